package exemplars

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// effort is the work allowed for a stage of search on a sketch: a few passes
// over a large one, and more over a small one, where they are cheap.
func (k *sketch) effort() int {
	const fewPasses, manyPasses, ample = 4, 100, 12_000_000
	pass := k.plain.Traits().PassWork
	return max(fewPasses*pass, min(manyPasses*pass, ample))
}

// startOn is a search of a sketch, at the best set.
func (s *Search) startOn(k *sketch) *polish.Search {
	search := polish.NewSearch(s.ctx, k.function, k.limits)
	search.MoveTo(s.f.space.All[len(s.limits.Forced):len(s.best.picks)])
	return search
}

// rebudget tries what swaps of one pick cannot do under a budget: it gives up
// a share of the picks, those that earn least for their cost, and spends anew.
func (s *Search) rebudget(k *sketch, search *polish.Search) {
	if s.limits.Cost == nil {
		return
	}
	for _, try := range []struct {
		kept    float64
		thrifty bool
	}{{0, false}, {0, true}, {0.5, true}, {0.75, false}, {0.875, true}} {
		best, set := search.Answer(), k.plain.NewSet(s.ctx, false)
		for _, item := range slices.Concat(k.limits.Forced, best.Items) {
			set.Add(item)
		}
		rates := make([]float64, len(k.candidates))
		for _, item := range best.Items {
			rates[item] = s.forCost(-set.Remove(item), k.candidates[item])
			set.Add(item)
		}
		ranked := slices.SortedStableFunc(slices.Values(best.Items), func(a, b int) int { return cmp.Compare(rates[b], rates[a]) })
		search.MoveTo(ranked[:int(math.Floor(try.kept*float64(len(ranked))))])
		search.Fill(try.thrifty, nil)
		if search.Descend(search.Work() + k.effort()); !search.Answer().Beats(best) {
			search.MoveTo(best.Items)
		}
	}
}

// runnersUp lists the rows that greedy would add to a set if it could be half as large again.
// With many picks their cells are small, and the rounds try most of their rows anyway.
func (k *sketch) runnersUp(ctx context.Context, items []int) (rows []int) {
	if len(items) > mostCompared {
		return nil
	}
	set := k.plain.NewSet(ctx, true)
	set.(objective.Starter).StartWith(slices.Concat(k.limits.Forced, items))
	gains := set.(objective.Tracker).Gains()
	for range 1 + len(items)/2 {
		next := floats.MaxIdx(gains)
		if gains[next] <= 0 {
			break
		}
		set.Add(next)
		rows = append(rows, k.candidates[next])
	}
	return rows
}
