package continuous

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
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

// Minimize finds the least value of a convex quadratic in a region. Single
// scenarios need not be convex. Result.Gap is the Frank-Wolfe gap.
func Minimize(ctx context.Context, q Quadratic, region Region, settings Settings) (*Result, error) {
	settings, err := settings.checked(1e-8, Auto, SFW, MinibatchFW, GrowingFW, FW)
	if err != nil {
		return nil, err
	}
	set, err := q.over(ctx, region)
	if err != nil {
		return nil, err
	}
	shape, variable, err := q.form.Convexity(ctx)
	if err != nil {
		return nil, err
	}
	if shape == quadform.NotConvex {
		return nil, fmt.Errorf("the quadratic is not convex: it curves downwards in a direction that involves %s. "+
			"Check the signs; a covariance that was rounded, or taken over different rows for each pair, needs a little added to each square",
			set.name(variable))
	}

	if q.form.Population() > 1 { // the paper's experiments average for longer than its theory does
		settings.Rho = cmp.Or(settings.Rho, solver.Schedule{Scale: 1, Offset: 1, Power: 2.0 / 3})
	}
	r := newRun(ctx, q.form, q.form, 1, set, settings)
	status, err := r.descend()
	if err != nil {
		return nil, err
	}
	x := r.result.X
	set.tidy(x)
	r.result.Value = r.lossAt(x)
	if r.result.Gap, err = set.Gap(x, r.gradient); err != nil {
		return nil, err
	}
	if shape == quadform.Undecided {
		r.result.Gap, status = math.NaN(), Unproved
	}
	lower, upper := set.Extent()
	return r.conclude(status, q.form.Noise(x, lower, upper))
}

// descend runs the method, and returns the status for a gap that stays open.
func (r *run) descend() (Status, error) {
	x := r.result.X
	start := slices.Clone(x)
	if err := solver.SFW(r.ctx, r, r.set.oracle, x, r.loop()); err != nil || r.Method != Auto {
		return IterationLimit, err
	}
	if !(r.lossAt(x) < r.lossAt(start)) {
		copy(x, start)
	}
	_, status, err := r.finish(r.loss, x, true)
	return status, err
}
