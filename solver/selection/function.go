package selection

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// Function is a submodular set function, or for Distance minus one. Any number
// of solves may share one.
type Function struct{ f objective.Function }

// Value is the function's value at a set of distinct items; NaN if it leaves a user out of reach.
func (f Function) Value(set []int) float64 {
	return reported(f.f.Traits(), objective.Value(context.Background(), f.f, set))
}

// Unreached is the first user whom a set leaves out of reach, or -1. Only Distance without a Cap has any.
func (f Function) Unreached(set []int) int { return objective.Unreached(f.f, set) }

// reported is a function's own value as a caller sees it.
func reported(traits objective.Traits, value float64) float64 {
	switch {
	case traits.Strict && value < traits.Worst:
		return math.NaN()
	case traits.Negated:
		return 0 - value/traits.Divisor // never −0
	}
	return value / traits.Divisor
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
