package selection

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/branch"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exact"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// coverWork is the usual effort of each search for a cover. Its bound needs more steps than that of a selection.
func (r *run) coverWork() int {
	const passes, most = 1000, 600_000_000
	return max(r.proofWork(), min(passes*r.traits.PassWork, most))
}

// searchCovers tries a short tree search, which settles most small covers. If that fails
// the bound is weak, and a local search finds far better covers than a tree would.
func (r *run) searchCovers(cover exact.Problem, start []int, settings branch.Settings) (exact.Result, error) {
	const shortShare, leastPasses = 8, 100
	bound, short := 0.0, settings
	if short.Work = r.proofWork() / shortShare; short.Work >= leastPasses*r.traits.PassWork {
		result, err := cover.Search(r.ctx, [][]int{start}, bound, short)
		if err != nil || result.Complete || result.TimedOut {
			return result, err
		}
		if bound = result.Bound; len(result.Best) > 0 {
			start = result.Best[0].Solution
		}
	}
	inTime, improved := *r, start
	if !settings.Deadline.IsZero() {
		var cancel context.CancelFunc
		inTime.ctx, cancel = context.WithDeadline(r.ctx, settings.Deadline)
		defer cancel()
	}
	if objective.Pairs(cover.F) != nil {
		improved = inTime.reweigh(cover, start, bound, settings)
	} else if _, allowed := cover.Value(r.ctx, start); allowed {
		improved = inTime.squeeze(cover, start, bound)
	}
	if settings.Work > 0 {
		settings.Work = max(settings.Work, r.coverWork())
	}
	return cover.Search(r.ctx, [][]int{improved, start}, bound, settings)
}

// reweigh improves a cover of every user. If the limits allow none that is known, it starts from one that breaks them.
func (r *run) reweigh(cover exact.Problem, start []int, bound float64, settings branch.Settings) []int {
	if objective.Value(r.ctx, cover.F, slices.Concat(r.limits.Forced, start)) < cover.Goal.Target {
		loose := &limits.Limits{Forced: r.limits.Forced, Free: r.limits.Free, GroupOf: make([]int32, r.traits.Items),
			Groups: []limits.Group{{Parent: -1, Quota: r.traits.Items}}}
		s := polish.NewSearch(r.ctx, cover.F, loose)
		if !s.Cover(cover.Goal, start) {
			return start
		}
		start = s.Answer().Items
	}
	enough := -bound - cover.Goal.CostOf(r.limits.Forced)
	if math.IsInf(settings.Slack, 1) && r.limits.Uniform() { // any cover that the size allows will do
		enough = float64(r.limits.Groups[0].Quota)
	}
	return polish.Reweigh(r.ctx, objective.Pairs(cover.F), r.limits, cover.Goal.Cost, start, enough, r.coverWork()/2, r.random(firstSearchStream))
}

// squeeze looks for the most valuable set that is cheaper than the best cover, for as long as that is a cover too.
func (r *run) squeeze(cover exact.Problem, best []int, bound float64) []int {
	if r.limits.Rows != nil || r.limits.Independent != nil {
		return best
	}
	goal, rng := cover.Goal, r.random(firstSearchStream)
	equal, forced := slices.Min(goal.Cost) == slices.Max(goal.Cost), goal.CostOf(r.limits.Forced)
	for work := r.coverWork() / 2; work > 0 && len(best) > 0 && forced+goal.CostOf(best) > max(forced, -bound) && r.ctx.Err() == nil; {
		tighter := *r.limits
		if tighter.Groups = slices.Clone(tighter.Groups); equal {
			tighter.Groups[0].Quota = len(best) - 1
		} else {
			tighter.Cost, tighter.Budget = goal.Cost, goal.CostOf(best)*(1-1e-9)
		}
		s := polish.NewSearch(r.ctx, cover.F, &tighter)
		for s.MoveTo(best); !tighter.Allows(s.Answer().Items); {
			s.Shed()
		}
		s.Descend(work)
		s.Iterate(rng, r.patience(), work, goal.Target)
		found := s.Answer().Items
		if _, allowed := cover.Value(r.ctx, found); !allowed || goal.CostOf(found) >= goal.CostOf(best) {
			break
		}
		best, work = found, work-s.Work()-r.traits.PassWork
	}
	return best
}
