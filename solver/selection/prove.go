package selection

import (
	"cmp"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/branch"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exact"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// quickProofWork is what branch and bound gets before any other search, since it settles most small problems sooner than they would.
func (r *run) quickProofWork() int {
	const (
		usual, mostPasses = 5_000_000, 3000 // a few milliseconds, and less for the tiny problems that come by the thousand
		fewItems, forFew  = 24, 40_000_000  // with so few, a longer search nearly always ends in a proof
		leastPasses       = 50              // fewer would not finish a root
	)
	work := min(usual, mostPasses*r.traits.PassWork)
	if r.traits.Items <= fewItems {
		work = forFew
	} else if _, dense := r.f.(objective.Pacer); dense { // its nodes are dear, and have only their gains for a bound
		return 0
	}
	if r.traits.Estimated || work < leastPasses*r.traits.PassWork {
		return 0
	}
	return work
}

// proofWork is the usual effort of branch and bound where polish alone is weak: a tenth of a second or so.
func (r *run) proofWork() int {
	const usual, mostPasses, leastPasses = 150_000_000, 30_000, 30
	return max(leastPasses*r.traits.PassWork, min(usual, mostPasses*r.traits.PassWork))
}

// proveQuickly moves a search to the best set that a short tree search finds.
func (r *run) proveQuickly(s *polish.Search) {
	work, start := r.quickProofWork(), s.Answer()
	if work == 0 {
		return
	}
	// The only error is the context's, which Solve reports.
	best, _ := r.searchTree(exact.Problem{F: r.f, Limits: r.limits}, [][]int{start.Items}, branch.Settings{Work: work})
	if len(best) > 0 && best[0].Beats(start) {
		s.Repair(best[0].Items)
	}
}

// searchTree runs branch and bound on the function, and keeps its bound.
func (r *run) searchTree(problem exact.Problem, start [][]int, settings branch.Settings) (best []polish.Answer, err error) {
	result, err := problem.Search(r.ctx, start, r.prover.Bound(), settings)
	if err != nil || len(result.Best) == 0 {
		return nil, err
	}
	r.prover.Offer(max(result.Best[0].Value, result.Bound-r.traits.Error))
	r.noteTimeLimit(result)
	for _, found := range result.Best {
		best = append(best, polish.Answer{Items: found.Solution, Value: found.Value})
	}
	return best, nil
}

func (r *run) noteTimeLimit(result exact.Result) {
	if result.TimedOut {
		monitor.Noticef(r.ctx, "stopped at the time_limit of %v seconds: the answer is the best found so far, and its bound still holds",
			r.settings.TimeLimit.Seconds())
	}
}

// asked is the tree search that the settings ask for.
func (r *run) asked() branch.Settings {
	s := branch.Settings{Keep: r.settings.Alternatives}
	if r.settings.Tol != nil {
		s.Tol = *r.settings.Tol
	}
	if r.settings.TimeLimit > 0 {
		s.Deadline = r.started.Add(r.settings.TimeLimit)
	} else if r.settings.Tol == nil {
		s.Work = r.proofWork()
	}
	return s
}

// finish takes a method's answer on by branch and bound, where that is asked for or usual, and returns the best sets.
func (r *run) finish(answer polish.Answer) ([]polish.Answer, error) {
	answer, err := r.reachEveryone(answer)
	if err != nil {
		return nil, err
	}
	const largestPass = 2_000_000 // beyond it the usual work would not finish a root
	settings := r.asked()
	usual := r.settings.Method == Auto && !r.traits.Estimated && r.traits.PassWork <= largestPass &&
		(r.traits.Negated || r.hasBonus || r.limits.Rows != nil)
	if settings.Keep <= 1 && (settings.Work > 0 && !usual || r.prover.Settles(answer.Value)) {
		return []polish.Answer{answer}, nil
	}

	problem, start := exact.Problem{F: r.f, Limits: r.limits}, [][]int{answer.Items}
	s := polish.NewSearch(r.ctx, r.f, r.limits)
	if settings.Keep > 1 {
		if r.traits.Monotone && r.limits.Matroid() && !r.hasBonus {
			problem.Size = len(answer.Items) // or the runners-up would be the winner less an item
		}
		s.MoveTo(answer.Items)
		start = append(start, neighbours(s, settings.Keep, problem.Size)...)
	}
	best, err := r.searchTree(problem, start, settings)
	switch {
	case len(best) == 0:
		return []polish.Answer{answer}, err
	case settings.Keep > 1:
		return best, nil
	case !best[0].Beats(answer):
		return []polish.Answer{answer}, nil
	}
	s.Repair(best[0].Items)
	return []polish.Answer{s.Answer()}, nil
}

// neighbours lists the n best sets that are one move from a search's, and of the given size if that is not 0.
func neighbours(s *polish.Search, n, size int) (sets [][]int) {
	var best []polish.Answer
	least := math.Inf(-1)
	prune := func() {
		slices.SortStableFunc(best, func(a, b polish.Answer) int { return cmp.Compare(b.Value, a.Value) })
		if len(best) >= n {
			best, least = best[:n], best[n-1].Value
		}
	}
	s.Neighbours(n, func(items []int, value float64) {
		if value > least && (size == 0 || len(items) == size) {
			if best = append(best, polish.Answer{Items: slices.Clone(items), Value: value}); len(best) >= 2*n {
				prune()
			}
		}
	})
	prune()
	for _, answer := range best {
		sets = append(sets, answer.Items)
	}
	return sets
}
