package polytope

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// mostFormed is the most variables whose Hessian is formed in full.
const mostFormed = 2500

// Finish is [Set.Minimize] for a convex f, made sure: where that is slow or
// stops short, it takes Newton steps by the interior-point method. x need not be
// in the set at first, and always is after a success.
func (s *Set) Finish(f Smooth, x []float64, goal Goal) (out Outcome, err error) {
	s.admit(x)
	formable := s.n <= mostFormed && s.n < goal.Calls
	quick, start := goal, slices.Clone(x)
	if formable { // about what the other way would take
		quick.Calls, quick.Work = min(goal.Calls-s.n, 1000+10*s.n), 1e8+s.n*s.n*s.n
	}
	if out, err = s.Minimize(f, x, quick); err == nil {
		s.Tidy(x)
		err = s.Check(x)
	}
	if !formable || s.ctx.Err() != nil || err == nil && out.Meets(goal.Tolerance) {
		return out, err
	}
	if err != nil {
		copy(x, start)
	}
	return s.newtonSteps(f, x, goal, out.Calls)
}

// admit replaces a point that rounding has carried out of the set.
func (s *Set) admit(x []float64) {
	if s.Tidy(x); s.Check(x) != nil {
		copy(x, s.start)
	}
}

// Tidy takes back the last bits by which rounding can carry x past a bound.
func (s *Set) Tidy(x []float64) {
	lower, upper := s.Extent()
	for j := range x {
		x[j] = clamp(x[j], lower[j], upper[j]) + 0 // adding 0 turns −0 into 0
	}
}

func (s *Set) newtonSteps(f Smooth, x []float64, goal Goal, calls int) (Outcome, error) {
	const mostSteps = 60 // an exponential's tail takes one for each factor of e
	gradient, trial := make([]float64, s.n), make([]float64, s.n)
	out, work := Outcome{Value: f.Evaluate(gradient, x), Gap: infinity, Calls: calls + 1}, MostWork
	var near *interior.Result
	for step := 0; step < mostSteps && (step == 0 || out.Calls+s.n <= goal.Calls); step++ {
		q, err := s.model(f, x, gradient)
		if err != nil {
			return out, err
		}
		target, err := s.solveInside(q, interior.Goal{Tolerance: 1e-11, Work: work, Near: near})
		if out.Calls, work, near = out.Calls+s.n, work-target.Work, &target; errors.Is(err, errUnstable) || errors.Is(err, interior.ErrTooLarge) {
			break
		} else if err != nil {
			return out, err
		}
		before, share := out.Value, 1.0
		for copy(trial, target.X); share > epsilon; share /= 4 {
			if out.Calls++; f.Evaluate(gradient, trial) <= before+rounding*math.Abs(before) && s.Check(trial) == nil {
				copy(x, trial)
				break
			}
			floats.AddScaledTo(trial, x, 0.25, floats.SubTo(trial, trial, x))
		}
		out.Value = f.Evaluate(gradient, x)
		if out.Gap, err = s.Gap(x, gradient); err != nil {
			return out, err
		}
		if out.size = termSize(gradient, x); goal.Observe != nil {
			goal.Observe(out)
		}
		if goal.Quadratic || out.Meets(goal.Tolerance) || out.Value >= before-epsilon*math.Abs(before) {
			return out, nil
		}
	}
	var err error
	out.Gap, err = s.Gap(x, gradient)
	return out, err
}

// model is the quadratic that has f's slope and curvature at x.
func (s *Set) model(f Smooth, x, gradient []float64) (interior.Quadratic, error) {
	q := interior.Quadratic{H: ldl.Symmetric{Start: []int{0}}, Linear: make([]float64, s.n)}
	unit, column := make([]float64, s.n), make([]float64, s.n)
	f.Diagonal(column, x)
	columns := make([][]float64, s.n)
	for j := 0; j < s.n && s.ctx.Err() == nil; j++ {
		unit[j] = 1
		f.Curve(column, unit)
		unit[j], columns[j] = 0, slices.Clone(column[:j+1])
	}
	if err := s.ctx.Err(); err != nil {
		return q, err
	}
	for j := range s.n {
		for i := range s.n {
			if value := columns[max(i, j)][min(i, j)]; i != j && value != 0 {
				q.H.Add(i, value)
			}
		}
		q.H.EndRow(columns[j][j])
	}
	q.H.Times(q.Linear, x)
	if floats.SubTo(q.Linear, gradient, q.Linear); !finite(floats.Norm(q.Linear, 1)) {
		return q, errNotFinite
	}
	return q, nil
}
