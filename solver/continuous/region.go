package continuous

import (
	"context"
	"fmt"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/feasible"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

// Region is the feasible set of [Minimize]. It must be bounded.
type Region = solver.Region

// Domain is the kind of set that holds the variables.
type Domain = solver.Domain

// The domains.
const (
	Box     = solver.Box
	Simplex = solver.Simplex
	L1      = solver.L1
	L2      = solver.L2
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

// space is a region, built.
type space struct {
	*polytope.Set
	Region
	// oracle is the set again, or a quicker form of it.
	oracle solver.Set
	// work is about the multiplications of one call of the oracle.
	work int
}

func newSpace(ctx context.Context, r Region, n int) (*space, error) {
	r, err := feasible.Checked(r)
	if err != nil {
		return nil, err
	}
	if r.Radius == 0 && (r.Domain == L1 || r.Domain == L2) {
		return nil, fmt.Errorf("the domain '%s' needs a radius", r.Domain)
	}
	set, err := feasible.New(ctx, r, n)
	if err != nil {
		return nil, err
	}
	f := &space{Region: r, oracle: set.Oracle(), work: 20 * n}
	if set.Cut != nil {
		f.work = set.Cut.Work()
	}
	f.Set, err = set.Polytope(ctx)
	return f, err
}

func (f *space) name(variable int) string { return polytope.Name(f.Names, variable) }

// tidy takes back the last bits by which rounding can carry x past a bound.
func (f *space) tidy(x []float64) {
	lower, upper := f.Extent()
	for j := range x {
		x[j] = max(lower[j], min(upper[j], x[j])) + 0 // adding 0 turns −0 into 0
	}
}
