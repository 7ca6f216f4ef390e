package exemplars

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/branch"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/bound"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exact"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// mostRatings is the largest sketch with every candidate in it that is made for a bound.
const mostRatings = 1_500_000

// sketchable reports whether such a sketch is better than passes over all pairs. With few picks it is hardly
// sparse, and only worth making if the passes would be few, and it can still keep hundreds of ratings for each row.
func (s *Search) sketchable() bool {
	const fewPicks, fewRatings, fewPasses, fewRows = 32, 200_000, 30, 4096
	ratings := s.f.space.Len * len(s.free) * depth / max(depth, len(s.best.picks))
	return ratings <= fewRatings || ratings <= mostRatings && len(s.best.picks) >= fewPicks || s.Passes() < fewPasses && s.f.space.Len <= fewRows
}

// Tiny reports whether Prove alone searches as well as Improve would.
func (s *Search) Tiny() bool {
	const mostRows = 256
	return s.f.space.Len <= mostRows && s.limits.Uniform() && s.f.traits.Monotone
}

// Passes is how many times a usual effort can compare all pairs; perhaps not once.
func (s *Search) Passes() int {
	const effort, most = 12 << 30, 60
	return min(most, effort/max(1, s.f.space.Len*len(s.free)*s.f.space.PairWork()))
}

// Prove returns a value that no feasible set exceeds, by Lagrangian relaxation: on a sketch with every
// candidate if that is small, and otherwise in its Passes. The sets
// that the relaxation likes often improve the best.
func (s *Search) Prove() (float64, error) {
	const nearEnough = 1e-4
	passes := s.Passes()
	switch {
	case s.best.cost == 0 || len(s.free) == 0:
		return s.valueAt(s.best.cost), nil
	case passes == 0:
		return s.valueAt(0), nil
	case s.sketchable():
		return s.proveOnSketch()
	}
	return s.proveByPasses(passes, func(bound float64) bool { return bound-s.Value() <= nearEnough*s.best.cost })
}

// valueAt is the value of a cost, rounded up.
func (s *Search) valueAt(cost float64) float64 { return s.f.traits.Ceiling - cost*(1-rounding) }

// Tighten goes on from a bound until the best set is within a share of it, or the deadline, if there is one,
// has passed. Up to mostPairs it searches a tree, which always gets there. Beyond, it makes passes over
// all pairs, and gives up when they no longer lower the bound.
func (s *Search) Tighten(bound, tol float64, deadline time.Time) (lower float64, err error) {
	const mostPairs, mostPasses = 4096 * 4096, 400
	if s.unchecked != nil {
		s.Offer(s.unchecked)
	}
	late := func() bool { return !deadline.IsZero() && time.Now().After(deadline) }
	if s.Within(bound, tol) || late() {
		return bound, nil
	}
	if s.f.space.Len*len(s.free) > mostPairs {
		return s.proveByPasses(mostPasses, func(bound float64) bool { return s.Within(bound, tol) || late() })
	}
	sketch, err := s.sketch(s.users(s.f.space.Len), s.others(s.free), s.f.space.Len, whole)
	if err != nil {
		return bound, err
	}
	// The sketch's values have another origin, so the share becomes an amount.
	offset, start := s.f.traits.Ceiling-sketch.fallback, s.f.space.All[len(s.limits.Forced):len(s.best.picks)]
	slack := max(0, tol*min(math.Abs(s.Value()), math.Abs(bound))*indicator(s.Value()*bound > 0)-3*s.f.traits.Error)
	problem := exact.Problem{F: sketch.function, Limits: sketch.limits}
	result, err := problem.Search(s.ctx, [][]int{start}, bound-offset, branch.Settings{Slack: slack, Deadline: deadline})
	if err != nil || len(result.Best) == 0 {
		return bound, err
	}
	s.Offer(vectors.Gather(sketch.candidates, result.Best[0].Solution))
	return offset + max(result.Bound, result.Best[0].Value), nil
}

// Within reports whether a bound is within a share of the best set's value, or as near as rounding allows.
func (s *Search) Within(bound, tol float64) bool {
	return bound-s.Value() <= max(tol*math.Abs(s.Value())-s.f.traits.Error, s.f.traits.Error+2*rounding*s.best.cost)
}

func (s *Search) proveOnSketch() (float64, error) {
	if !s.best.exact {
		s.best = s.serve(s.best.picks, nil)
	}
	users := s.users(s.f.space.Len)
	sketch, err := s.sketch(users, s.others(s.free), 2*mostRatings/s.f.space.Len, hopeful)
	if err != nil {
		return 0, err
	}
	search := s.startOn(sketch)
	search.Descend(search.Work() + sketch.effort())
	prove := s.relaxAndExplore
	if s.Tiny() {
		prove = s.branch
	}
	items, most := prove(sketch, search)
	// The sketch flatters sets far from the one that it was made around. Their picks are still good candidates.
	if found := vectors.Gather(sketch.candidates, items); len(s.others(found)) > 0 && !s.Offer(found) {
		err = s.Improve(found)
	}
	return s.valueAt(sketch.fallback - most), cmp.Or(err, s.ctx.Err())
}

// branch returns the best set of a short tree search, and its bound. It takes about a millisecond for a hundred rows.
func (s *Search) branch(k *sketch, search *polish.Search) (items []int, most float64) {
	const passes, mostWork = 140, 4_000_000
	problem, traits, start := exact.Problem{F: k.function, Limits: k.limits}, k.function.Traits(), search.Answer().Items
	result, err := problem.Search(s.ctx, [][]int{start}, traits.Ceiling, branch.Settings{Work: min(passes*traits.PassWork, mostWork)})
	if err != nil || len(result.Best) == 0 { // the only error is the context's
		return start, traits.Ceiling
	}
	return result.Best[0].Solution, max(result.Bound, result.Best[0].Value)
}

// relaxAndExplore lowers the sketch's bound, and looks beyond the search's local optimum.
func (s *Search) relaxAndExplore(k *sketch, search *polish.Search) (items []int, most float64) {
	prover, best, start := bound.NewProver(k.plain, k.limits), search.Answer(), search.Work()
	prover.ByRelaxation(s.ctx, best, 2*k.effort(), func(proposal []int, spent int) float64 {
		if search.Work()-start <= spent/3 { // polish keeps pace with the relaxation, whose late proposals are its best
			search.Repair(proposal)
			if search.Descend(search.Work() + k.effort()/4); search.Answer().Beats(best) {
				best = search.Answer()
			}
		}
		return best.Value
	})
	if search.MoveTo(best.Items); !prover.Settles(best.Value) {
		search.Iterate(s.rng, len(k.candidates), search.Work()+k.effort()/2, prover.Bound())
	}
	return search.Answer().Items, prover.Bound()
}

// proveByPasses makes at most so many, and stops when the bound is enough.
func (s *Search) proveByPasses(passes int, enough func(bound float64) bool) (_ float64, err error) {
	ctx, stop := context.WithCancel(s.ctx)
	defer stop()
	f, made := relaxed{Function: s.f, ctx: s.ctx, search: s}, 0
	prover, hints := bound.NewProver(f, s.limits), []int(nil)
	prover.Watch = func(float64, []float64, float64) {
		if made++; made == passes || enough(prover.Bound()) {
			stop()
		}
		monitor.From(ctx).Progress("proving", float64(made)/float64(passes))
	}
	start := polish.Answer{Items: s.best.picks[len(s.limits.Forced):], Value: s.Value()}
	prover.ByRelaxation(ctx, start, passes*f.passWork(), func(proposal []int, _ int) float64 {
		hints = append(hints[max(0, len(hints)-2*len(proposal)):], proposal...)
		return start.Value
	})
	if len(hints) > 0 && !enough(prover.Bound()) {
		err = s.Improve(hints)
	}
	return s.valueAt(f.traits.Ceiling - prover.Bound()), err
}
