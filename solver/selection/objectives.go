package selection

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Kind names a function of ratings.
type Kind string

// The kinds. All but Cut are a weighted mean over users, of what is given here.
const (
	FacilityLocation Kind = "facility_location" // the largest rating in the set
	Concave          Kind = "concave"           // (the sum of the ratings)^Power
	Coverage         Kind = "coverage"          // 1 if some rating is above 0
	Probabilistic    Kind = "probabilistic"     // 1 − the product of (1 − rating)
	Saturated        Kind = "saturated"         // min(the sum of the ratings, Cap)
	// Cut reads rows as undirected edges, and is the total weight of those with
	// exactly one end in the set. It is not monotone.
	Cut Kind = "cut"
	// Distance reads values as distances, and is the least in the set, or Cap if that is less. Less is better.
	// A missing pair is out of reach, and without a Cap a set must reach every user.
	Distance Kind = "distance"
)

// objectives lists every kind, the default first. SQL, its checks and the cluster follow from it.
var objectives = []struct {
	kind  Kind
	needs Needs
	build constructor
}{
	{FacilityLocation, Needs{}, plain(objective.FacilityLocation)},
	{Concave, Needs{Parameter: "power"}, objective.Concave},
	{Coverage, Needs{}, plain(objective.Coverage)},
	{Probabilistic, Needs{Most: 1}, plain(objective.Probabilistic)},
	{Saturated, Needs{Parameter: "cap", Required: true}, objective.Saturated},
	{Cut, Needs{Graph: true}, plain(objective.Cut)},
	{Distance, Needs{Parameter: "cap"}, objective.Distance},
}

// Needs is what a kind asks of its input. It may gain fields.
type Needs struct {
	// Parameter is "power" or "cap" if the kind reads that of an [Objective]. Required says that SQL has no default for it.
	Parameter string
	Required  bool
	// Most is the largest value allowed, or 0 for any.
	Most float64
	// Graph says that users and items are the same nodes, which can be neither sampled nor weighted.
	Graph bool
}

// Kinds lists the kinds, the default first.
func Kinds() (kinds []Kind) {
	for _, entry := range objectives {
		kinds = append(kinds, entry.kind)
	}
	return kinds
}

// Needs is zero for an unknown kind.
func (k Kind) Needs() Needs {
	needs, _ := k.lookUp()
	return needs
}

type constructor func(ctx context.Context, table *ratings.Table, parameter float64) (objective.Function, error)

func plain(build func(context.Context, *ratings.Table) (objective.Function, error)) constructor {
	return func(ctx context.Context, table *ratings.Table, _ float64) (objective.Function, error) {
		return build(ctx, table)
	}
}

func (k Kind) lookUp() (Needs, constructor) {
	for _, entry := range objectives {
		if entry.kind == k || k == "" {
			return entry.needs, entry.build
		}
	}
	return Needs{}, nil
}

// Objective is a kind of function with its parameter.
type Objective struct {
	// Kind is FacilityLocation if empty.
	Kind Kind
	// Power is in (0, 1]; 0 means 0.5.
	Power float64
	// Cap is above 0; 0 means 1, or for Distance none.
	Cap float64
}

// FromRatings makes a function of a table whose values are at least 0. It takes
// the table's blocks away, so that the rows are not held twice.
func FromRatings(ctx context.Context, table *ratings.Table, o Objective) (Function, error) {
	needs, build := o.Kind.lookUp()
	switch {
	case !(o.Power >= 0 && o.Power <= 1 && o.Cap >= 0):
		return Function{}, fmt.Errorf("power must be in (0, 1] and cap above 0, got %v and %v", o.Power, o.Cap)
	case build == nil:
		return Function{}, fmt.Errorf("unknown objective %q", o.Kind)
	case needs.Parameter == "power":
		return wrap(build(ctx, table, cmp.Or(o.Power, 0.5)))
	case o.Kind == Distance:
		return wrap(build(ctx, table, cmp.Or(o.Cap, math.Inf(1))))
	}
	return wrap(build(ctx, table, cmp.Or(o.Cap, 1)))
}
