package polytope

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var errNotFinite = errors.New("the gradient is NaN or infinite: rescale the data")

func (s *Set) solve(d []float64) error {
	if !finite(floats.Norm(d, 1)) {
		return errNotFinite
	}
	s.expandGradient(s.cost, d)
	err := s.program.maximize(s.ctx, s.cost)
	if errors.Is(err, ErrInfeasible) || errors.Is(err, errUnstable) {
		// The set is known not to be empty, so the fault lies with the basis.
		s.program.reset()
		if err = s.program.maximize(s.ctx, s.cost); errors.Is(err, ErrInfeasible) {
			return errUnstable
		}
	}
	return err
}

// Maximize implements [solver.Set].
func (s *Set) Maximize(v, d []float64) error {
	err := s.solve(d)
	if s.collapse(v, s.program.z); err == nil && s.outsideBall(v) {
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
	bound, err := s.boundInPolytope(d)
	if err != nil || !s.outsideBall(s.program.z[:s.n]) {
		return bound, err
	}
	inBall, err := s.boundInBall(d)
	return min(bound, inBall), err
}

func (s *Set) boundInPolytope(d []float64) (float64, error) {
	err := s.solve(d)
	return s.program.bound(s.cost), err
}

// Gap is the Frank-Wolfe gap at x of a function to minimise, from its gradient
// there. If the function is convex, its value less the gap is at most the optimum.
func (s *Set) Gap(x, gradient []float64) (float64, error) {
	bound, err := s.Bound(floats.ScaleTo(make([]float64, s.n), -1, gradient))
	return max(0, bound+floats.Dot(gradient, x)), err
}
