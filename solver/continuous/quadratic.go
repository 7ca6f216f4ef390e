package continuous

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/quadform"
)

// Term is Coefficient·x[I]·x[J], or Coefficient·x[I] if J is [Linear].
// Scenarios are numbered from 0.
type Term struct {
	I, J, Scenario int32
	Coefficient    float64
}

// Linear is the J of a linear [Term].
const Linear = -1

// Quadratic is the mean over scenarios of the sum of their terms. Several
// solves may use it at once.
type Quadratic struct{ form *quadform.Form }

const largestCoefficient = 1e100

var errOverflow = errors.New("the objective overflows: rescale the coefficients, or tighten the bounds")

// NewQuadratic sums terms on n variables. Their order does not matter.
func NewQuadratic(ctx context.Context, n int, terms []Term) (Quadratic, error) {
	if n < 1 || n >= math.MaxInt32 {
		return Quadratic{}, fmt.Errorf("a quadratic cannot have %d variables", n)
	}
	copied, scenarios := make([]quadform.Term, len(terms)), 1
	for k, t := range terms {
		switch {
		case k%(1<<16) == 0 && ctx.Err() != nil:
			return Quadratic{}, ctx.Err()
		case t.I < 0 || t.J < Linear || int(max(t.I, t.J)) >= n:
			return Quadratic{}, fmt.Errorf("term %d uses the variables %d and %d, but there are only %d", k, t.I, t.J, n)
		case t.Scenario < 0 || int(t.Scenario) >= len(terms):
			return Quadratic{}, fmt.Errorf("term %d is in scenario %d: number the scenarios from 0, with no gaps", k, t.Scenario)
		case !(math.Abs(t.Coefficient) <= largestCoefficient):
			return Quadratic{}, fmt.Errorf("term %d has the coefficient %v, which is not within ±%v", k, t.Coefficient, largestCoefficient)
		}
		copied[k], scenarios = quadform.Term(t), max(scenarios, int(t.Scenario)+1)
	}
	form, err := quadform.New(ctx, n, scenarios, copied)
	return Quadratic{form}, err
}

func (q Quadratic) over(ctx context.Context, region Region) (*space, error) {
	if q.form == nil {
		return nil, errors.New("the quadratic is empty: make it with NewQuadratic")
	}
	return newSpace(ctx, region, q.form.Len())
}
