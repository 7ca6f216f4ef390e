package continuous

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/reach"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Audience holds the probability p that one unit of an item reaches a user.
// Several solves may use it at once.
type Audience struct{ rates *reach.Rates }

// NewAudience takes over a table of probabilities, and empties it. A pair that
// is repeated counts as independent trials.
func NewAudience(ctx context.Context, table *ratings.Table) (Audience, error) {
	rates, err := reach.New(ctx, table)
	return Audience{rates}, err
}

// Allocate chooses an amount x ≥ 0 of each item so as to maximise the weighted
// mean over users of 1 − ∏ (1 − p)^x. A budget is one of the constraints.
func Allocate(ctx context.Context, audience Audience, limits Limits, settings Settings) (*Result, error) {
	given := settings
	settings, err := settings.checkedForAscent()
	if err != nil {
		return nil, err
	}
	rates := audience.rates
	if rates == nil || rates.Len() == 0 {
		return nil, errors.New("the audience has no items: make it with NewAudience")
	}
	set, err := newSpace(ctx, limits.region(), rates.Len())
	if err == nil {
		err = set.build(ctx)
	}
	if err != nil {
		return nil, err
	}
	r := newRun(ctx, rates, rates.Loss(ctx, nil), -1, set, settings)
	r.result.Monotone, r.steered = true, given.steer(rates.Population())
	skipped := r.skipsSteps()
	if !skipped {
		if err := r.ascend(); err != nil {
			return nil, err
		}
	}

	// The objective is concave, so its optimum and a tight bound come from one
	// convex solve. That leaves out the users whom a trace of an item reaches.
	trace, err := touchCertain(set, rates)
	if err != nil {
		return nil, err
	}
	x, best := r.result.X, slices.Clone(r.result.X)
	out, status, err := r.finish(set.Finish, rates.Loss(ctx, trace), best, finishWork, r.Method == Auto)
	if err != nil {
		return nil, err
	}
	if r.Method == Auto {
		if copy(x, best); trace != nil {
			floats.AddScaled(x, 1e-9, floats.SubTo(trace, trace, x))
		}
		set.Tidy(x)
	}
	r.result.Value = rates.Loss(ctx, x).Reach(x)
	r.result.Gap = max(0, min(1, out.Gap-out.Value)-r.result.Value)
	if share := r.monotoneGuarantee(); skipped && r.result.Value >= share*(r.result.Value+r.result.Gap)-1e-15 {
		r.result.Guarantee = share // which the bound has proved
	}
	return r.conclude(status, 0)
}

// touchCertain returns a feasible point with an amount of each item that has
// p = 1 for some user and can have an amount, or nil if none has p = 1.
func touchCertain(set *space, rates *reach.Rates) ([]float64, error) {
	n := rates.Len()
	wanted := make([]float64, n)
	for item := range wanted {
		if rates.IsCertain(item) {
			wanted[item] = 1
		}
	}
	if floats.Max(wanted) == 0 {
		return nil, nil
	}
	// As a rule the first guess will do: a little of each.
	_, upper := set.Extent()
	x, vertex := floats.MulTo(make([]float64, n), upper, wanted), make([]float64, n)
	floats.Scale(0.5/float64(n), x)
	if err := set.Project(x); err != nil {
		return nil, err
	}
	for points, last := 1.0, x; ; points, last = points+1, vertex {
		before := floats.Sum(wanted)
		for item, amount := range last {
			if amount > 0 {
				wanted[item] = 0
			}
		}
		if left := floats.Sum(wanted); left == 0 || left == before && points > 1 {
			floats.Scale(1/points, x)
			return x, nil
		}
		if err := set.Maximize(vertex, wanted); err != nil {
			return nil, err
		}
		floats.Add(x, vertex)
	}
}
