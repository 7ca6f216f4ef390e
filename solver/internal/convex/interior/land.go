package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// land holds some variables exactly at their bounds, and moves the others and the
// prices by the least amount that makes the point optimal on that face. While
// the guess at the face proves wrong it holds or frees more, for some rounds.
func (r *run) land(k *system, from []float64, held []int8, rounds int) error {
	from = slices.Clone(from)
	w, theta := make([]float64, len(from)), make([]float64, k.n)
	for round := 0; round < rounds && !r.converged() && r.spent < r.Work; round++ {
		const rigid = 1e100
		copy(w, from)
		for z, side := range held {
			if theta[z] = 0; side != 0 {
				theta[z], w[z] = rigid, k.bound(z, side)
			}
		}
		if err := k.update(r.ctx, theta); err != nil {
			return err
		}
		k.settle(w, held)
		if k.holdBlocking(from, w, held) {
			continue
		}
		if k.meetsRows(w) {
			r.judge(k.original(w, held), true)
			copy(from, w)
		}
		if !k.freePulling(w, held) {
			break
		}
	}
	return nil
}

func (s *standard) bound(z int, side int8) float64 {
	if side < 0 {
		return s.lower[z]
	}
	return s.upper[z]
}

// settle solves the equations of a face, from w and to the last digits.
func (k *system) settle(w []float64, held []int8) {
	miss, step := make([]float64, len(w)), make([]float64, len(w))
	for pass, before := 0, infinity; pass < 4; pass++ {
		k.residual(miss, w)
		for z, side := range held {
			if side != 0 {
				miss[z] = 0
			}
		}
		left := floats.Norm(miss, infinity)
		if !(left < before/4) || left <= epsilon*min(floats.Norm(w[:k.n], infinity), k.steepest(w)) {
			return
		}
		before = left
		k.solve(step, miss, 1e-9)
		for i, change := range step {
			if i >= k.n || held[i] == 0 {
				if w[i] -= change; math.Abs(w[i]) <= 1e-9*math.Abs(change) { // what is left is the step's error
					w[i] = 0
				}
			}
		}
	}
}

// holdBlocking holds the variables that cross a bound first on the way to w, and
// reports whether there were any. Those at a bound but for rounding are just put on it.
func (s *standard) holdBlocking(from, w []float64, held []int8) (blocked bool) {
	noise := 4 * epsilon * min(1e3, floats.Norm(w[:s.n], infinity))
	shares, first := make([]float64, s.n), infinity
	for z := range s.n {
		shares[z] = infinity
		for _, at := range []float64{s.lower[z], s.upper[z]} {
			if finite(at) && math.Abs(w[z]-at) <= noise+8*epsilon*math.Abs(at) {
				w[z] = at
			}
		}
		if at := clamp(w[z], s.lower[z], s.upper[z]); at != w[z] {
			start := clamp(from[z], s.lower[z], s.upper[z])
			shares[z] = (at - start) / (w[z] - start)
			first = min(first, shares[z])
		}
	}
	for z, share := range shares {
		if share <= 30*first && finite(share) {
			if held[z], blocked = 1, true; w[z] < s.lower[z] {
				held[z] = -1
			}
		}
	}
	return blocked
}

// meetsRows is stricter than the caller's test, since it knows the variables' sizes.
func (s *standard) meetsRows(w []float64) bool {
	floor := 1e-12 * floats.Norm(w[:len(s.variables)], infinity)
	for i := s.n; i < len(w); i++ {
		if sum, size := s.rowSum(i, w); !(math.Abs(sum) <= holdsWithin*size+floor) {
			return false
		}
	}
	return true
}

// freePulling frees the held variables that would rather leave their bounds, and reports whether there were any.
func (s *standard) freePulling(w []float64, held []int8) (freed bool) {
	floor := faint * s.steepest(w)
	for z, side := range held {
		if side != 0 {
			if slope, size := s.rowSum(z, w); float64(side)*slope > (flat*size+floor)/2 {
				held[z], freed = 0, true
			}
		}
	}
	return freed
}
