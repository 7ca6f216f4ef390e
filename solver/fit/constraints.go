package fit

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

// standardizedConstraints are the constraints rewritten for u.
func (s *space) standardizedConstraints() []solver.Constraint {
	constraints := slices.Clone(s.Constraints)
	for i, c := range constraints {
		constraints[i].Coefficients = slices.Clone(c.Coefficients)
		for k, feature := range c.Variables {
			if k < len(c.Coefficients) && 0 <= feature && feature < s.features { // polytope.New reports the rest
				constraints[i].Coefficients[k] /= s.deviation(feature)
			}
		}
	}
	return constraints
}

// admit fails unless a fit meets the constraints as they were given.
func (s *space) admit(u []float64) error {
	if s.Cut == nil {
		return nil
	}
	u = slices.Clone(u)
	s.Cut.Tidy(u)
	return s.Cut.Check(u)
}

// minimize moves x towards the minimum of the quadratic that has the gradient g
// there. In an uncut l1 ball or simplex, x may be the working features alone.
func (s *space) minimize(ctx context.Context, h activeset.Hessian, g, x []float64) error {
	if s.Cut == nil {
		return s.walker.Minimize(ctx, h, g, x, s.Simple)
	}
	q := &quadratic{hessian: h, origin: slices.Clone(x), slope: g, move: make([]float64, len(x))}
	// A product with an implicit Hessian is a pass over the rows, and the next Newton step goes on from here.
	// Beyond these the finish may spend one product on each column, to form the Hessian.
	const mostPasses, mostProducts = 300, 20_000
	goal := polytope.Goal{Tolerance: 1e-6, Calls: mostPasses, Quadratic: true}
	if _, cheap := h.(*activeset.Matrix); cheap {
		goal.Calls = mostProducts
	} else if len(x) <= largestMatrix {
		goal.Calls += len(x)
	}
	_, err := s.Cut.Finish(q, x, goal)
	if q.err != nil {
		return q.err
	}
	return err
}

// quadratic is a polytope.Smooth that is 0 at its origin.
type quadratic struct {
	hessian             activeset.Hessian
	origin, slope, move []float64
	err                 error
}

func (q *quadratic) Evaluate(gradient, x []float64) float64 {
	q.Curve(gradient, floats.SubTo(q.move, x, q.origin))
	value := floats.Dot(q.slope, q.move) + floats.Dot(gradient, q.move)/2
	floats.Add(gradient, q.slope)
	return value
}

func (q *quadratic) Diagonal(out, _ []float64) { copy(out, q.hessian.Diagonal()) }

func (q *quadratic) Curve(out, v []float64) {
	if q.err == nil {
		q.err = q.hessian.Times(out, v)
	}
}
