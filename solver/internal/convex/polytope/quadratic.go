package polytope

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// MostWork is what one solve by the interior-point method may spend: about half a minute.
const MostWork = 2e11

// Quadratic is a convex quadratic over an outline, ready for the interior-point
// method. The caller may narrow its bounds and add rows. In the l1 ball the
// variables are x, its positive part and its negative part.
type Quadratic struct {
	interior.Problem
	domain Domain
}

// Quadratic fails with ErrInfeasible if the constraints on single variables conflict.
func (o *Outline) Quadratic(q interior.Quadratic) (Quadratic, error) {
	d, n := o.domain, len(o.domain.lower)
	lower, upper := slices.Clone(d.lower), slices.Clone(d.upper)
	rows, err := absorb(o.stated, lower, upper)
	switch d.shape {
	case simplex:
		rows = append(rows, total(0, n, d.radius, d.radius))
	case l1Ball:
		for j := range n {
			rows = append(rows, row{Entries: []entry{{Index: j, Value: 1}, {Index: n + j, Value: -1}, {Index: 2*n + j, Value: 1}}, Unit: 1})
		}
		rows = append(rows, total(n, 3*n, -infinity, d.radius))
		zeros := make([]float64, 2*n)
		lower, upper = append(lower, zeros...), append(upper, slices.Repeat([]float64{2 * d.radius}, 2*n)...)
		q.Linear, q.H.Diagonal = slices.Concat(q.Linear, zeros), slices.Concat(q.H.Diagonal, zeros)
		q.H.Start = slices.Concat(q.H.Start, slices.Repeat(q.H.Start[n:], 2*n))
	}
	p := interior.Problem{Quadratic: q, Rows: rows, Lower: lower, Upper: upper, HullLower: slices.Clone(lower), HullUpper: slices.Clone(upper)}
	tighten(rows, p.HullLower, p.HullUpper, 0.01)
	p.Longest = d.radius
	return Quadratic{p, d}, err
}

// Solve minimises. The first variables of its answer are x.
func (q *Quadratic) Solve(ctx context.Context, goal interior.Goal) (interior.Result, error) {
	out, err := q.Problem.Solve(ctx, goal)
	switch n := len(q.domain.lower); {
	case err != nil:
	case q.domain.shape == l1Ball:
		for j := range n {
			if out.X[n+j] == out.X[2*n+j] {
				out.X[j] = clamp(0, q.Lower[j], q.Upper[j])
			}
		}
	case q.domain.excludes(out.X):
		return q.solveOnSphere(ctx, goal, out)
	}
	return out, err
}

// squares is ‖x‖²/2.
func squares(n int) interior.Quadratic {
	return interior.Quadratic{H: ldl.Diagonal(slices.Repeat([]float64{1}, n)), Linear: make([]float64, n), Stiffness: 1}
}

// nearestInBall is the feasible point of least length.
func (q *Quadratic) nearestInBall(ctx context.Context, work float64) (interior.Result, error) {
	p := q.Problem
	p.Quadratic = squares(len(q.Lower))
	out, err := p.Solve(ctx, interior.Goal{Tolerance: 1e-12, Work: work})
	if err == nil && floats.Norm(out.X, 2) > q.domain.radius*(1+feasibleWithin) {
		if err = errUnstable; 2*out.Bound > q.domain.radius*q.domain.radius {
			err = ErrInfeasible
		}
	}
	return out, err
}

// solveOnSphere follows an answer that lies outside the l2 ball. Each penalty gives a bound, by weak duality.
func (q *Quadratic) solveOnSphere(ctx context.Context, goal interior.Goal, last interior.Result) (interior.Result, error) {
	inner, err := q.nearestInBall(ctx, goal.Work)
	out := last
	if out.X, out.Work = slices.Clone(inner.X), out.Work+inner.Work; err != nil {
		return out, err
	}
	radius, gradient := q.domain.radius, make([]float64, len(out.X))
	value := func(x []float64) float64 {
		q.H.Times(gradient, x)
		sum := floats.Dot(gradient, x)/2 + floats.Dot(q.Linear, x)
		floats.Add(gradient, q.Linear)
		return sum
	}
	value(inner.X)
	penalised, size := q.Problem, 0.0
	_, err = followPath(out.X, inner.X, radius, radius/max(floats.Norm(gradient, 2), 1e-300), 1e17, func(t float64) (err error) {
		penalised.H.Diagonal = slices.Clone(q.H.Diagonal)
		floats.AddConst(1/t, penalised.H.Diagonal)
		near := last
		last, err = penalised.Solve(ctx, interior.Goal{Tolerance: 1e-12, Work: goal.Work - out.Work, Near: &near})
		if out.Work += last.Work; err == nil && last.Bound-radius*radius/(2*t) > out.Bound {
			out.Bound, out.Prices, size = last.Bound-radius*radius/(2*t), last.Prices, radius*radius/t
		}
		copy(out.X, last.X)
		return err
	})
	for j, x := range out.X {
		out.X[j] = clamp(x, q.Lower[j], q.Upper[j])
	}
	out.Value, out.Status = value(out.X), solver.Stalled
	if out.Bound = min(out.Bound, out.Value); out.Value-out.Bound <= goal.Tolerance*math.Abs(out.Value)+1e-11*size {
		out.Status = solver.Converged
	}
	return out, err
}

// anyPoint finds a point of the set near 0, or why there is none.
func (o *Outline) anyPoint(ctx context.Context, work float64) ([]float64, error) {
	n := len(o.domain.lower)
	q, err := o.Quadratic(squares(n))
	if err != nil {
		return nil, err
	}
	find := q.Nearest
	if o.domain.shape == l2Ball {
		find = q.nearestInBall
	}
	out, err := find(ctx, work)
	if err != nil {
		return nil, err
	}
	return out.X[:n], nil
}

// solveInside minimises over the set within its present extent. It is the way out when a quicker method fails.
func (s *Set) solveInside(q interior.Quadratic, goal interior.Goal) (interior.Result, error) {
	part := *s.Outline
	part.domain = part.domain.Within(s.Extent())
	whole, err := part.Quadratic(q)
	if err != nil {
		return interior.Result{}, errUnstable
	}
	out, err := whole.Solve(s.ctx, goal)
	if s.spent += int(out.Work / workPerMultiplication); errors.Is(err, ErrInfeasible) { // but the set has a point
		err = errUnstable
	}
	return out, err
}

// workPerMultiplication converts the interior-point method's work, which is mostly vectorised, to this package's.
const workPerMultiplication = 8
