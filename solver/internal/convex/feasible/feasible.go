// Package feasible turns the description of a feasible set, a [solver.Region], into the set itself.
package feasible

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/domain"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

// Set is a region on a number of variables.
type Set struct {
	// Simple is the domain alone. Cut is the whole set, or nil if that is no less than Simple.
	Simple domain.Domain
	Cut    *polytope.Set

	region solver.Region
	outer  polytope.Domain
}

// Checked fills in a region's defaults, and reports what is wrong with it on any number of variables.
func Checked(r solver.Region) (solver.Region, error) {
	if r.Domain = cmp.Or(r.Domain, solver.Box); r.Domain == solver.Simplex {
		r.Radius = cmp.Or(r.Radius, 1)
	}
	switch {
	case !slices.Contains([]solver.Domain{solver.L1, solver.L2, solver.Box, solver.Simplex}, r.Domain):
		return r, fmt.Errorf("unknown domain %q: choose one of l1, l2, box, simplex", r.Domain)
	case !(r.Radius >= 0 && r.Radius <= math.MaxFloat64):
		return r, fmt.Errorf("radius must be above 0, got %v", r.Radius)
	case r.Radius > 0 && r.Domain == solver.Box && r.Lower != nil && r.Upper != nil:
		return r, errors.New("radius does nothing to a box that has both lower and upper: leave it out")
	}
	return r, nil
}

// NoteIdleLower tells of a lower that was meant to allow negative amounts, and cannot.
func NoteIdleLower(ctx context.Context, r solver.Region) {
	if r.Domain == solver.Simplex && len(r.Lower) > 0 && floats.Min(r.Lower) < 0 {
		monitor.Noticef(ctx, "a negative lower does nothing on the simplex, which keeps every variable at 0 or above: to allow "+
			"negative ones, use domain := 'box' and a constraint with the rows ('sum', variable, 1, '=', %v)", r.Radius)
	}
}

// IsCut reports whether a region is less than its domain.
func IsCut(r solver.Region) bool {
	return len(r.Constraints) > 0 || r.Domain != solver.Box && (r.Lower != nil || r.Upper != nil)
}

// New builds a checked region on n variables.
func New(ctx context.Context, r solver.Region, n int) (Set, error) {
	s, err := Describe(r, n)
	if err != nil || !IsCut(r) {
		return s, err
	}
	outline, err := s.Outline()
	if err == nil {
		s.Cut, err = outline.Set(ctx)
	}
	return s, err
}

// Describe is [New] without Cut, whose making needs a set that is bounded and not empty.
func Describe(r solver.Region, n int) (s Set, err error) {
	lower, upper, err := Sides(r, n)
	if err != nil {
		return s, err
	}
	switch s.region = r; r.Domain {
	case solver.Box:
		s.Simple, s.outer = domain.Box{Lower: lower, Upper: upper}, polytope.Box(lower, upper)
	case solver.Simplex:
		s.Simple, s.outer = domain.Simplex{Radius: r.Radius}, polytope.Simplex(n, r.Radius)
	case solver.L1:
		s.Simple, s.outer = domain.L1{Radius: r.Radius}, polytope.L1(n, r.Radius)
	case solver.L2:
		s.Simple, s.outer = domain.L2{Radius: r.Radius}, polytope.L2(n, r.Radius)
	}
	s.outer = s.outer.Within(lower, upper)
	return s, nil
}

// Sides gives each of n variables its lower and upper, which are infinite where the region has none.
func Sides(r solver.Region, n int) (lower, upper []float64, err error) {
	open := math.Inf(1)
	if r.Domain == solver.Box && r.Radius != 0 {
		open = r.Radius
	}
	side := func(name string, given []float64, open float64) []float64 {
		switch {
		case floats.HasNaN(given):
			err = fmt.Errorf("%s holds NaN", name)
		case given == nil:
			return slices.Repeat([]float64{open}, n)
		case len(given) == 1:
			return slices.Repeat(given, n)
		case len(given) != n:
			err = fmt.Errorf("%s lists %d numbers for %d variables: give one number, or one for each in order", name, len(given), n)
		}
		return given
	}
	upper, lower = side("upper", r.Upper, open), side("lower", r.Lower, -open)
	return lower, upper, err
}

// Outline is the set in its general form, even if it is not cut.
func (s *Set) Outline() (*polytope.Outline, error) {
	return polytope.NewOutline(s.outer, s.region.Constraints, s.region.Names)
}

// Oracle is the quickest form of the set.
func (s *Set) Oracle() solver.Set {
	if s.Cut != nil {
		return s.Cut
	}
	return s.Simple
}
