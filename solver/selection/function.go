package selection

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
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
