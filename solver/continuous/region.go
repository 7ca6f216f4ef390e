package continuous

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/domain"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

// Region is the feasible set of [Minimize]: the points of a domain that lie
// between Lower and Upper and meet the constraints. It must be bounded.
type Region struct {
	// Domain is Box if empty.
	Domain Domain
	// Radius is the size of the domain; zero means 1 for a Simplex. In a Box it
	// puts a side that is nil at ±Radius.
	Radius float64
	// Lower and Upper hold one number for all variables, or one for each, or are nil.
	Lower, Upper []float64
	Constraints  []solver.Constraint
	// Names, if set, stand for the variables in errors.
	Names []string
}

// Domain is the kind of set that holds the variables.
type Domain string

// The domains.
const (
	Box     Domain = "box"     // no limit of its own
	Simplex Domain = "simplex" // x ≥ 0 and Σx = Radius
	L1      Domain = "l1"      // Σ|x| ≤ Radius
	L2      Domain = "l2"      // √(Σx²) ≤ Radius
)

// Limits is the feasible set of [Maximize] and [Allocate]: the x from 0 to Upper
// that meet the constraints. It must be bounded.
type Limits struct {
	// Upper holds one number for all variables, or one for each, or is nil.
	Upper       []float64
	Constraints []solver.Constraint
	// Names, if set, stand for the variables in errors.
	Names []string
}

func (l Limits) region() Region {
	return Region{Lower: []float64{0}, Upper: l.Upper, Constraints: l.Constraints, Names: l.Names}
}

// feasible is a checked region.
type feasible struct {
	*polytope.Set
	Region
	// oracle is the set again, or a quicker form of it.
	oracle solver.Set
	// work is about the multiplications of one call of the oracle.
	work int
}

func (r Region) build(ctx context.Context, n int) (*feasible, error) {
	if r.Domain = cmp.Or(r.Domain, Box); r.Domain == Simplex {
		r.Radius = cmp.Or(r.Radius, 1)
	}
	missing := math.Inf(1)
	if r.Domain == Box && r.Radius != 0 {
		missing = r.Radius
	}
	lower, lowerErr := spread("lower", r.Lower, n, -missing)
	upper, upperErr := spread("upper", r.Upper, n, missing)
	if err := cmp.Or(r.validate(), lowerErr, upperErr); err != nil {
		return nil, err
	}

	f := &feasible{Region: r, work: 20 * n}
	var shape polytope.Domain
	switch r.Domain {
	case Box:
		shape, f.oracle = polytope.Box(lower, upper), domain.Box{Lower: lower, Upper: upper}
	case Simplex:
		shape, f.oracle = polytope.Simplex(n, r.Radius), domain.Simplex{Radius: r.Radius}
	case L1:
		shape, f.oracle = polytope.L1(n, r.Radius), domain.L1{Radius: r.Radius}
	case L2:
		shape, f.oracle = polytope.L2(n, r.Radius), domain.L2{Radius: r.Radius}
	default:
		return nil, fmt.Errorf("unknown domain %q: choose one of box, simplex, l1, l2", r.Domain)
	}
	var err error
	if f.Set, err = polytope.New(ctx, shape.Within(lower, upper), r.Constraints, r.Names); err != nil {
		return nil, err
	}
	if len(r.Constraints) > 0 || r.Domain != Box && (r.Lower != nil || r.Upper != nil) {
		f.oracle, f.work = f.Set, f.Work()
	}
	return f, nil
}

func (r Region) validate() error {
	switch {
	case r.Radius < 0 || !finite(r.Radius):
		return fmt.Errorf("radius must be above 0, got %v", r.Radius)
	case r.Radius == 0 && (r.Domain == L1 || r.Domain == L2):
		return fmt.Errorf("the domain '%s' needs a radius", r.Domain)
	case r.Radius > 0 && r.Domain == Box && r.Lower != nil && r.Upper != nil:
		return errors.New("radius does nothing to a box that has both lower and upper: leave it out")
	}
	return nil
}

// spread gives each of n variables its side of the box.
func spread(side string, values []float64, n int, missing float64) ([]float64, error) {
	switch {
	case floats.HasNaN(values):
		return nil, fmt.Errorf("%s holds NaN", side)
	case values == nil:
		return slices.Repeat([]float64{missing}, n), nil
	case len(values) == 1:
		return slices.Repeat(values, n), nil
	case len(values) == n:
		return values, nil
	}
	return nil, fmt.Errorf("%s lists %d numbers for %d variables: give one number, or one for each in order", side, len(values), n)
}

func (f *feasible) name(variable int) string { return polytope.Name(f.Names, variable) }

// tidy takes back the last bits by which rounding can carry x past a bound.
func (f *feasible) tidy(x []float64) {
	lower, upper := f.Extent()
	for j := range x {
		x[j] = max(lower[j], min(upper[j], x[j])) + 0 // adding 0 turns −0 into 0
	}
}
