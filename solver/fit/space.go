package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/domain"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/feasible"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// space is the feasible set of a problem. Its points, called u, are the
// weights times the deviations.
type space struct {
	Problem
	features   int
	deviations []float64 // nil for all 1
	feasible.Set
	walker  activeset.Solver
	scratch []float64
}

// resize builds the set for a radius.
func (s *space) resize(ctx context.Context, radius float64) (err error) {
	if s.Radius = radius; s.Domain == L1 && !s.isCut() { // a path comes here too often to lay out sides that are not there
		s.Set = feasible.Set{Simple: domain.L1{Radius: radius}}
		return nil
	}
	if s.isOpen() && !s.isCut() {
		return errOpen
	}
	if err = s.checkSides(s.features); err == nil {
		region := s.region()
		region.Constraints = s.standardizedConstraints()
		s.Set, err = feasible.New(ctx, region, s.features)
	}
	return err
}

// checkSides finds the faults of lower and upper, and speaks of them in a fit's words.
func (p *Problem) checkSides(features int) error {
	for i, given := range [][]float64{p.Lower, p.Upper} {
		switch name := [...]string{"lower", "upper"}[i]; {
		case slices.ContainsFunc(given, math.IsNaN) || slices.Contains(given, math.Inf(1-2*i)):
			return fmt.Errorf("%s must be finite, or %v for none", name, math.Inf(2*i-1))
		case given != nil && len(given) != 1 && len(given) != features:
			return fmt.Errorf("%s has %d numbers for %d features: give one for all, or one for each", name, len(given), features)
		}
	}
	lower, upper, err := feasible.Sides(p.region(), features)
	for j := range lower {
		if lower[j] > upper[j] {
			where := ""
			if len(p.Lower) > 1 || len(p.Upper) > 1 {
				where = " for " + p.name(j)
			}
			return fmt.Errorf("lower is above upper%s: %v > %v", where, lower[j], upper[j])
		}
	}
	return err
}

func (p *Problem) name(feature int) string {
	if feature < len(p.Names) {
		return fmt.Sprintf("the feature %q", p.Names[feature])
	}
	return fmt.Sprintf("feature %d", feature)
}

// start is a point of the set near 0.
func (s *space) start() []float64 {
	if s.Cut != nil {
		return s.Cut.Start()
	}
	u := make([]float64, s.features)
	s.Simple.Project(u)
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
	if s.Cut != nil {
		best, err = s.Cut.Bound(descent)
	} else {
		err = s.Simple.Maximize(vertex, descent)
		best = floats.Dot(descent, vertex)
	}
	gap := lost + best - floats.Dot(descent, u)
	if err == nil && !finite(gap) {
		err = errOverflow
	}
	return max(0, gap), err
}
