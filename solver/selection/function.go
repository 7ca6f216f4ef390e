package selection

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Function is a submodular set function that is 0 on the empty set. Any number
// of solves may share one.
type Function struct{ f objective.Function }

// Value is the function's value at a set of distinct items.
func (f Function) Value(set []int) float64 {
	picked, total := f.f.NewSet(context.Background(), false), 0.0
	for _, item := range set {
		total += picked.Add(item)
	}
	return total / f.f.Traits().Divisor
}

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
)

// Objective is a kind of function with its parameter.
type Objective struct {
	// Kind is FacilityLocation if empty.
	Kind Kind
	// Power is in (0, 1]; 0 means 0.5.
	Power float64
	// Cap is above 0; 0 means 1.
	Cap float64
}

// FromRatings makes a function of a table whose values are at least 0. It takes
// the table's blocks away, so that the rows are not held twice.
func FromRatings(ctx context.Context, table *ratings.Table, o Objective) (Function, error) {
	if !(o.Power >= 0 && o.Power <= 1 && o.Cap >= 0) {
		return Function{}, fmt.Errorf("power must be in (0, 1] and cap above 0, got %v and %v", o.Power, o.Cap)
	}
	if o.Power == 0 {
		o.Power = 0.5
	}
	if o.Cap == 0 {
		o.Cap = 1
	}
	switch o.Kind {
	case FacilityLocation, "":
		return wrap(objective.FacilityLocation(ctx, table))
	case Concave:
		return wrap(objective.Concave(ctx, table, o.Power))
	case Coverage:
		return wrap(objective.Coverage(ctx, table))
	case Probabilistic:
		return wrap(objective.Probabilistic(ctx, table))
	case Saturated:
		return wrap(objective.Saturated(ctx, table, o.Cap))
	case Cut:
		return wrap(objective.Cut(ctx, table))
	}
	return Function{}, fmt.Errorf("unknown objective %q", o.Kind)
}

func wrap(f objective.Function, err error) (Function, error) {
	if err != nil {
		return Function{}, err
	}
	return Function{f}, nil
}

// Stochastic is a set function that is the mean over random scenarios, and is
// known by its values alone. Only the mean has to be submodular.
type Stochastic struct {
	Items int
	// Draw returns the set function of a random scenario. That may be called
	// from several goroutines at once, and must not change or keep its argument.
	Draw func(rng *rand.Rand) func(set []int) float64
	// Monotone says that adding an item never lowers the mean.
	Monotone bool
	// Scenarios is how many draws value a set, for greedy, polish and the
	// result; 0 means 100. Gradients use fresh draws. Seed fixes the former.
	Scenarios int
	Seed      uint64
}

// FromStochastic makes a function whose values are estimates, less that of the
// empty set. A solve can prove no bound for it.
func FromStochastic(ctx context.Context, s Stochastic) (Function, error) {
	if s.Items < 1 || s.Draw == nil || s.Scenarios < 0 {
		return Function{}, errors.New("selection: a stochastic function needs Items above 0, Draw, and Scenarios of at least 0")
	}
	if s.Scenarios == 0 {
		s.Scenarios = 100
	}
	return wrap(objective.BlackBox(ctx, s.Items, s.Scenarios, s.Monotone, s.Seed, s.Draw))
}
