package quadform

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Convexity is what is known of a form's shape.
type Convexity int

// Undecided is for a form too large to factor, in which a search found no fault.
const (
	Convex Convexity = iota
	NotConvex
	Undecided
)

// The largest factorisation to attempt: about a dense matrix of 5,000 variables.
const (
	mostFactorWork    = 2.1e10
	mostFactorEntries = 5e7
)

// Convexity tests whether H is positive semidefinite but for rounding. If it is
// not, variable takes part in a direction along which f curves downwards.
func (f *Form) Convexity(ctx context.Context) (shape Convexity, variable int, err error) {
	if variable = floats.MinIdx(f.diagonal); f.diagonal[variable] < 0 {
		return NotConvex, variable, nil
	}
	ones, shift := slices.Repeat([]float64{1}, f.Len()), make([]float64, f.Len())
	if f.dominance(shift, ones); floats.Max(shift) == 0 {
		return Convex, 0, nil
	}
	clear(shift)
	if e := newEnvelope(f); e.work <= mostFactorWork && e.entries <= mostFactorEntries {
		variable = e.fault(ctx, ones, shift)
	} else {
		shape, variable = Undecided, f.searchForFault(ctx)
	}
	if variable >= 0 {
		shape = NotConvex
	}
	return shape, variable, ctx.Err()
}

// dominance writes what each diagonal entry of S·H·S lacks to outweigh the rest
// of its row, where S is the diagonal matrix of scale.
func (f *Form) dominance(lack, scale []float64) {
	for i := range lack {
		index, value := f.row(i)
		rest := 0.0
		for k, j := range index {
			rest += math.Abs(value[k]) * scale[j]
		}
		lack[i] = scale[i] * max(0, rest*(1-1e-14)-f.diagonal[i]*scale[i])
	}
}

// envelope is a Cholesky factorisation that stores each row from its first
// entry on. In reverse breadth-first order, that is short for banded and
// block-diagonal matrices.
type envelope struct {
	*Form
	order, place  []int32
	first         []int
	entries, work float64
	rows          [][]float64
}

func newEnvelope(f *Form) *envelope {
	n := f.Len()
	e := &envelope{Form: f, place: make([]int32, n), first: make([]int, n)}
	seen := make([]bool, n)
	visit := func(j int32) {
		if !seen[j] {
			seen[j], e.order = true, append(e.order, j)
		}
	}
	for root, done := 0, 0; root < n; root++ {
		for visit(int32(root)); done < len(e.order); done++ {
			index, _ := f.row(int(e.order[done]))
			for _, j := range index {
				visit(j)
			}
		}
	}
	slices.Reverse(e.order)
	for p, i := range e.order {
		e.place[i] = int32(p)
	}
	for p, i := range e.order {
		e.first[p] = p
		index, _ := f.row(int(i))
		for _, j := range index {
			e.first[p] = min(e.first[p], int(e.place[j]))
		}
		e.entries += float64(p - e.first[p] + 1)
	}
	for p, first := range e.first {
		for q := first; q <= p && e.entries <= mostFactorEntries; q++ {
			e.work += float64(q - max(first, e.first[q]) + 1)
		}
	}
	return e
}

// fault factors S·H·S + diag(shift), and returns the variable at which that
// proves not to be semidefinite, or -1.
func (e *envelope) fault(ctx context.Context, scale, shift []float64) int {
	if e.rows == nil {
		for p, first := range e.first {
			e.rows = append(e.rows, make([]float64, p-first+1))
		}
	}
	// The allowance lets a singular matrix pass, such as a covariance of few rows.
	allowance := 1e-13 * float64(10+min(e.Len(), 5000))
	const block = 16 // rows made together, so that each earlier row is fetched once for all
	for from := 0; from < len(e.order); from += block {
		to := min(from+block, len(e.order))
		for p := from; p < to; p++ {
			e.load(p, scale)
		}
		for q := slices.Min(e.first[from:to]); q < to; q++ {
			if i, row := e.order[q], e.rows[q]; q >= from {
				last := len(row) - 1
				pivot := (e.diagonal[i]*scale[i]*scale[i]+shift[i])*(1+allowance) - floats.Dot(row[:last], row[:last])
				if !(pivot >= 0) || ctx.Err() != nil {
					return int(i)
				}
				row[last] = math.Sqrt(pivot)
			}
			for p := max(from, q+1); p < to; p++ {
				e.eliminate(p, q)
			}
		}
	}
	return -1
}

// load fills row p of the factor with that of S·H·S, left of the diagonal.
func (e *envelope) load(p int, scale []float64) {
	clear(e.rows[p])
	i := int(e.order[p])
	index, value := e.row(i)
	for k, j := range index {
		if q := int(e.place[j]); q < p {
			e.rows[p][q-e.first[p]] = value[k] * scale[i] * scale[j]
		}
	}
}

// eliminate finishes the entry (p, q). Anything but 0 over a pivot of 0 becomes
// infinite, and so fails row p.
func (e *envelope) eliminate(p, q int) {
	first := e.first[p]
	if q < first {
		return
	}
	row, other, from := e.rows[p], e.rows[q], max(first, e.first[q])
	last := len(other) - 1
	if row[q-first] -= floats.Dot(row[from-first:q-first], other[from-e.first[q]:last]); row[q-first] != 0 {
		row[q-first] /= other[last]
	}
}

// searchForFault runs conjugate gradients from a random start, which meet a
// direction of clearly negative curvature if there is one. It returns that
// direction's main variable, or -1.
func (f *Form) searchForFault(ctx context.Context) int {
	n, rng := f.Len(), rand.New(rand.NewPCG(0, 0))
	scale, residual := make([]float64, n), make([]float64, n)
	for i, h := range f.diagonal {
		if h > 0 {
			scale[i], residual[i] = 1/math.Sqrt(h), rng.NormFloat64()
		} else if f.start[i] < f.start[i+1] {
			return i
		}
	}
	direction, scaled, curved := slices.Clone(residual), make([]float64, n), make([]float64, n)
	size := floats.Dot(residual, residual)
	const mostProducts = 300 // a clear downward curve shows within far fewer
	for k := 0; k < mostProducts && size > 1e-20 && ctx.Err() == nil; k++ {
		f.Curve(curved, floats.MulTo(scaled, scale, direction))
		floats.Mul(curved, scale)
		floats.AddScaled(curved, 1e-9, direction)
		curvature := floats.Dot(direction, curved)
		if curvature <= 0 {
			return floats.MaxIdx(floats.MulTo(scaled, direction, direction))
		}
		floats.AddScaled(residual, -size/curvature, curved)
		next := floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, next/size, direction)
		size = next
	}
	return -1
}
