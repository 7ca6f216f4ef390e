package polytope

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

var errNotFinite = errors.New("the gradient is NaN or infinite: rescale the data")

// solve writes to v the best point of the polytope for d, and returns a bound that duality proves.
func (s *Set) solve(v, d []float64, bounding bool) (bound float64, err error) {
	if !finite(floats.Norm(d, 1)) {
		return 0, errNotFinite
	}
	s.expandGradient(s.cost, d)
	for attempt := 0; attempt < 2 && !s.failed; attempt++ {
		if err = s.program.maximize(s.ctx, s.cost); !errors.Is(err, ErrInfeasible) && !errors.Is(err, errUnstable) {
			if s.collapse(v, s.program.z); bounding {
				bound = s.program.bound(s.cost)
			}
			return bound, err
		}
		// The set is known not to be empty, so the fault lies with the basis.
		s.program.reset()
	}
	s.failed = true
	q := interior.Quadratic{H: ldl.Diagonal(make([]float64, s.n)), Linear: floats.ScaleTo(make([]float64, s.n), -1, d)}
	out, err := s.solveInside(q, interior.Goal{Tolerance: 1e-10, Work: MostWork})
	copy(v, out.X)
	return -out.Bound, err
}

// Maximize implements [solver.Set].
func (s *Set) Maximize(v, d []float64) error {
	_, err := s.solve(v, d, false)
	if err == nil && s.domain.excludes(v) && !s.failed {
		_, err = s.maximizeInBall(v, d)
	}
	return err
}

// MaximizeBelow implements [solver.DownClosedSet], for a set cut from a box.
func (s *Set) MaximizeBelow(v, d, limit []float64) error {
	if s.domain.shape != box {
		return fmt.Errorf("%v is not down-closed", s.domain)
	}
	upper := s.upper
	defer func() { s.upper = upper }()
	s.upper = slices.Clone(upper)
	for j := range limit {
		s.upper[j] = clamp(limit[j], s.lower[j], upper[j])
	}
	return s.Maximize(v, d)
}

// Bound is at least ⟨d, x⟩ for every x in the set, and but for rounding equal
// to the largest. It comes from duality, so an inexact solve cannot make it wrong.
func (s *Set) Bound(d []float64) (float64, error) {
	v := make([]float64, s.n)
	bound, err := s.solve(v, d, true)
	if err != nil || !s.domain.excludes(v) || s.failed {
		return bound, err
	}
	inBall, err := s.boundInBall(d)
	return min(bound, inBall), err
}

// Gap is the Frank-Wolfe gap at x of a function to minimise, from its gradient
// there. If the function is convex, its value less the gap is at most the optimum.
func (s *Set) Gap(x, gradient []float64) (float64, error) {
	bound, err := s.Bound(floats.ScaleTo(make([]float64, s.n), -1, gradient))
	return max(0, bound+floats.Dot(gradient, x)), err
}
