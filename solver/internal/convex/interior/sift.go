package interior

import (
	"cmp"
	"math"
	"slices"
)

// sift solves from a nearby answer. It keeps at 0 the variables that were 0
// there, and lets in those whose slopes ask for it, so its work follows the
// number of variables in use. It may leave the run unconverged.
func (r *run) sift() error {
	const mostRounds, landings = 20, 12
	p, x, y := r.problem, r.Near.X, r.Near.Prices
	lower, upper := slices.Clone(p.Lower), slices.Clone(p.Upper)
	var parked []int
	for j, amount := range x {
		if amount == 0 && lower[j] <= 0 && upper[j] >= 0 && lower[j] < upper[j] {
			lower[j], upper[j], parked = 0, 0, append(parked, j)
		}
	}
	for range mostRounds {
		part := newRun(r.ctx, p.withBounds(lower, upper), Goal{Tolerance: r.Tolerance, Work: r.Work}, r.spent)
		s := newStandard(part.problem, nil)
		k := newSystem(r.ctx, s, usualTrace, r.Work/leastSteps, &part.spent)
		if k == nil {
			return r.ctx.Err()
		}
		r.usual, part.usual = s, s
		w := s.scaled(x, y)
		err := part.land(k, w, s.faceOf(w), landings)
		if err == nil && !part.converged() {
			_, err = part.follow(s, usualTrace)
		}
		if r.spent = part.spent; err != nil {
			return err
		}
		if part.best == nil { // which is cheaper to blame on the rows than on the variables left out
			r.usual = newStandard(p, nil)
			return r.findConflict()
		}
		at := *part.best
		at.y = part.prover.y
		x, y = at.x, at.y
		slope := r.judge(&at, part.landed).slope
		wanted := slices.DeleteFunc(slices.Clone(parked), func(j int) bool {
			return lower[j] < upper[j] || !(slope[j] < 0 && p.Upper[j] > 0 || slope[j] > 0 && p.Lower[j] < 0)
		})
		if r.converged() || len(wanted) == 0 {
			return nil
		}
		slices.SortStableFunc(wanted, func(a, b int) int { return cmp.Compare(math.Abs(slope[b]), math.Abs(slope[a])) })
		for _, j := range wanted[:min(len(wanted), 8+len(s.variables)/2)] {
			lower[j], upper[j] = p.Lower[j], p.Upper[j]
		}
	}
	return nil
}

// faceOf holds the variables that are at a bound, but for those at 0, which have just been let in.
func (s *standard) faceOf(w []float64) []int8 {
	held := make([]int8, s.n)
	for z := range held {
		switch {
		case w[z] == 0 && z < len(s.variables):
		case w[z] == s.lower[z]:
			held[z] = -1
		case w[z] == s.upper[z]:
			held[z] = 1
		}
	}
	return held
}
