package continuous

import (
	"context"
	"fmt"
	"math"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/feasible"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

// Region is the feasible set of [Minimize].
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

// space is a checked region.
type space struct {
	Region
	described feasible.Set
	outline   *polytope.Outline

	// The rest is set by build.
	*polytope.Set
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
	feasible.NoteIdleLower(ctx, r)
	f := &space{Region: r, work: 20 * n}
	if f.described, err = feasible.Describe(r, n); err == nil {
		f.outline, err = f.described.Outline()
	}
	return f, err
}

// build readies the set for the paper's methods, which need it to be bounded.
func (f *space) build(ctx context.Context) (err error) {
	f.Set, err = f.outline.Set(ctx)
	if f.oracle = f.described.Simple; err == nil && feasible.IsCut(f.Region) {
		f.oracle, f.work = f.Set, f.Work()
	}
	return err
}

// diameter is the most by which two points of the domain differ.
func (f *space) diameter() float64 {
	if f.Domain == Box {
		return math.Inf(1)
	}
	return 2 * f.Radius
}

func (f *space) name(variable int) string { return polytope.Name(f.Names, variable) }

// holds tidies x, and reports whether it is then in the set.
func (f *space) holds(x []float64) bool {
	f.Tidy(x)
	return f.Check(x) == nil
}
