package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/domain"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// space is the feasible set of a problem. Its points, called u, are the
// weights times the deviations.
type space struct {
	Problem
	features   int
	deviations []float64 // nil for all 1
	simple     domain.Domain
	cut        *polytope.Set // nil unless the problem is cut
	walker     activeset.Solver
	scratch    []float64
}

// resize builds the set for a radius.
func (s *space) resize(ctx context.Context, radius float64) (err error) {
	switch s.Radius = radius; s.Domain {
	case L1:
		s.simple = domain.L1{Radius: radius}
	case L2:
		s.simple = domain.L2{Radius: radius}
	case Simplex:
		s.simple = domain.Simplex{Radius: radius}
	case Box:
		s.simple, err = s.box(s.features)
	}
	if err == nil && s.isCut() {
		s.cut, err = s.intersect(ctx)
	}
	return err
}

func (p *Problem) box(features int) (box domain.Box, err error) {
	open := p.Radius
	if open == 0 || p.Domain != Box {
		open = math.Inf(1)
	}
	if box.Lower, err = side("lower", p.Lower, -open, features); err != nil {
		return box, err
	}
	if box.Upper, err = side("upper", p.Upper, open, features); err != nil {
		return box, err
	}
	for j, lower := range box.Lower {
		if lower > box.Upper[j] {
			where := ""
			if len(p.Lower) > 1 || len(p.Upper) > 1 {
				where = " for " + p.name(j)
			}
			return box, fmt.Errorf("lower is above upper%s: %v > %v", where, lower, box.Upper[j])
		}
	}
	return box, nil
}

func side(name string, given []float64, open float64, features int) ([]float64, error) {
	switch {
	case given == nil:
		return slices.Repeat([]float64{open}, features), nil
	case slices.ContainsFunc(given, func(x float64) bool { return !finite(x) }):
		return nil, fmt.Errorf("%s must be finite", name)
	case len(given) == 1:
		return slices.Repeat(given, features), nil
	case len(given) != features:
		return nil, fmt.Errorf("%s has %d numbers for %d features: give one for all, or one for each", name, len(given), features)
	}
	return given, nil
}

func (p *Problem) name(feature int) string {
	if feature < len(p.Names) {
		return fmt.Sprintf("the feature %q", p.Names[feature])
	}
	return fmt.Sprintf("feature %d", feature)
}

func (s *space) set() solver.Set {
	if s.cut != nil {
		return s.cut
	}
	return s.simple
}

// start is a point of the set near 0.
func (s *space) start() []float64 {
	if s.cut != nil {
		return s.cut.Start()
	}
	u := make([]float64, s.features)
	s.simple.Project(u)
	return u
}

// size is what a radius limits.
func (s *space) size(u []float64) float64 {
	if s.Domain == L2 {
		return floats.Norm(u, 2)
	}
	return floats.Norm(u, 1)
}

// divide turns u into weights, or a gradient in the weights into one in u, in place.
func (s *space) divide(x []float64) []float64 {
	if s.deviations != nil {
		floats.Div(x, s.deviations)
	}
	return x
}

// weights may return u itself.
func (s *space) weights(u []float64) []float64 {
	if s.deviations == nil {
		return u
	}
	return s.divide(slices.Clone(u))
}

func (s *space) standardized(w []float64) []float64 {
	u := slices.Clone(w)
	if s.deviations != nil {
		floats.Mul(u, s.deviations)
	}
	return u
}

// gap bounds how far the mean loss at u is above the least.
//
// Each row's loss lies above its tangent and above 0, and so above any share of
// its tangent. Trimming the tangents that slope the way of the total slope makes
// the sum level in the intercept, which leaves a linear function on the set.
func (s *space) gap(u []float64, sums *Sums) (float64, error) {
	if len(s.scratch) != 2*len(u) {
		s.scratch = make([]float64, 2*len(u))
	}
	descent, vertex := s.scratch[:len(u)], s.scratch[len(u):]
	floats.ScaleTo(descent, -1/sums.Weight, sums.Gradient)
	lost := 0.0
	if !s.NoIntercept && sums.Slope != 0 {
		trim := math.Abs(sums.Slope) / (sums.SignedSlope + math.Abs(sums.Slope)) / sums.Weight
		side := math.Copysign(1, sums.Slope)
		kernel.AddScaled(descent, trim, sums.Gradient)
		kernel.AddScaled(descent, trim*side, sums.SignedGradient)
		lost = trim * (sums.Loss + side*sums.SignedLoss)
	}
	s.divide(descent)
	var (
		best float64
		err  error
	)
	if s.cut != nil {
		best, err = s.cut.Bound(descent)
	} else {
		err = s.simple.Maximize(vertex, descent)
		best = floats.Dot(descent, vertex)
	}
	gap := lost + best - floats.Dot(descent, u)
	if err == nil && !finite(gap) {
		err = errOverflow
	}
	return max(0, gap), err
}
