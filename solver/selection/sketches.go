package selection

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/bound"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// mostCompared is the most items of a costly function that are all compared with
// one another. Beyond it, time has to grow no faster than the items do.
const mostCompared = 4096

// costly reports whether finding every item's gain takes too long.
func (r *run) costly() bool {
	_, sketched := r.f.(objective.Sketcher)
	return sketched && r.traits.Items > mostCompared
}

// autoOnSketches is auto for a function that is too slow to search: it starts
// from the paper's solver, and from greedy where that is affordable, and
// searches sparse sketches of the function around the best set so far.
func (r *run) autoOnSketches(f objective.Sketcher) (polish.Answer, error) {
	round, err := r.relax(r.ctx, r.continuousMethod())
	if err != nil {
		return polish.Answer{}, err
	}
	best := polish.Answer{Items: round(), Value: math.Inf(-1)} // it may not even be feasible yet
	if !r.costly() {
		s := polish.NewSearch(r.ctx, r.f, r.limits)
		r.greedy(s, false)
		greedy := s.Answer()
		s.Repair(best.Items)
		if best = s.Answer(); !best.Beats(greedy) {
			best = greedy
		}
	}

	const rounds, leastProgress = 10, 1e-3
	rng := r.random(sketchStream)
	for i := 0; i < rounds && !r.prover.Settles(best.Value); i++ {
		monitor.From(r.ctx).Progress("polishing", float64(i)/rounds)
		set := slices.Concat(r.limits.Forced, best.Items)
		candidates := r.freeItems()
		if r.costly() {
			if candidates, err = f.Suggest(r.ctx, set, r.limits.Free, rng); err != nil {
				return best, err
			}
		}
		before := best.Value
		if best, err = r.searchSketch(f, best, slices.Compact(slices.Sorted(slices.Values(slices.Concat(set, candidates))))); err != nil {
			return best, err
		}
		if best.Value <= before+leastProgress*math.Abs(best.Value) {
			break
		}
	}
	return best, nil
}

func (r *run) freeItems() (items []int) {
	for item, free := range r.limits.Free {
		if free {
			items = append(items, item)
		}
	}
	return items
}

// searchSketch searches among the candidates. A sketch flatters sets far from
// the one that it was made around, so the function itself has the last word.
func (r *run) searchSketch(f objective.Sketcher, best polish.Answer, candidates []int) (polish.Answer, error) {
	sketch, offset, err := f.Sketch(r.ctx, slices.Concat(r.limits.Forced, best.Items), candidates)
	if err != nil {
		return best, err
	}
	on := &run{ctx: r.ctx, f: sketch, traits: sketch.Traits(), limits: r.limits, settings: r.settings, prover: bound.NewProver(sketch, r.limits)}
	s := polish.NewSearch(r.ctx, sketch, r.limits)
	s.Repair(best.Items)
	var found [][]int
	if math.IsInf(best.Value, -1) {
		found = append(found, s.Answer().Items)
	}
	s.Descend(s.Work() + 2*on.effort())
	found = append(found, s.Answer().Items)
	if !r.costly() {
		found = append(found, on.proveAndExplore(s).Items)
		r.prover.Offer(offset + on.prover.Bound())
	}
	for _, items := range found {
		value, err := f.Value(r.ctx, slices.Concat(r.limits.Forced, items), r.traits.Terms)
		if err != nil {
			return best, err
		}
		if value > best.Value {
			best = polish.Answer{Items: items, Value: value}
		}
	}
	return best, nil
}
