package selection

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// auto runs two searches side by side, one from greedy's set and one from the
// paper's solver, and keeps the better. If the first proves its set optimal the
// second is dropped, so the answer never depends on which finishes first.
func (r *run) auto() (polish.Answer, error) {
	second, drop := context.WithCancel(r.ctx)
	defer drop()
	var (
		fromGreedy, fromSolver polish.Answer
		settled                bool
		solverErr              error
	)
	err := parallel.All(r.ctx,
		func() error {
			fromGreedy = r.searchFromGreedy()
			if settled = r.prover.Settles(fromGreedy.Value); settled {
				drop()
			}
			return nil
		},
		func() error {
			fromSolver, solverErr = r.searchFromSolver(second)
			return nil
		})
	r.result.Iterations = r.settings.Iterations
	switch {
	case err != nil || settled:
		return fromGreedy, err
	case fromSolver.Beats(fromGreedy):
		return fromSolver, solverErr
	}
	return fromGreedy, solverErr
}

func (r *run) continuousMethod() Method {
	if r.traits.Monotone || len(r.limits.Witness) > 0 { // NMSCG needs limits that the empty set meets
		return SCG
	}
	return NMSCG
}

// effort is the work allowed for each stage of a search: one pass over a
// large problem, and more over a small one, where they are cheap.
func (r *run) effort() int {
	const (
		mostPasses  = 1000      // beyond which a search of a small problem seldom gains
		instantWork = 8_000_000 // ratings read in a few hundredths of a second, which nobody waits for
	)
	pass := r.traits.PassWork
	return max(pass, min(r.taper(mostPasses)*pass, instantWork))
}

// taper cuts an allowance down, to a tenth at most, for a tiny problem with no
// limit but k, or of vectors. Those are easy, and come by the thousand as groups.
func (r *run) taper(allowance int) int {
	const tiny = 4000
	if _, dense := r.f.(objective.Pacer); !dense && (!r.limits.Uniform() || !r.traits.Monotone) {
		return allowance
	}
	return allowance * min(tiny, max(tiny/10, r.traits.PassWork)) / tiny
}

// patience is how many kicks in a row may fail.
func (r *run) patience() int { return 20 + 2*r.traits.Items }

func (r *run) searchFromGreedy() polish.Answer {
	s := polish.NewSearch(r.ctx, r.f, r.limits)
	r.greedy(s, false)
	if r.prover.ByGains(s); r.prover.Settles(s.Answer().Value) {
		return s.Answer()
	}
	s.Descend(s.Work() + r.effort())
	if r.proveQuickly(s); r.prover.Settles(s.Answer().Value) {
		return s.Answer()
	}
	return r.proveAndExplore(s)
}

// proveAndExplore lowers the bound, and looks beyond the search's local optimum.
func (r *run) proveAndExplore(s *polish.Search) polish.Answer {
	best, start := s.Answer(), s.Work()
	r.prover.ByRelaxation(r.ctx, best, max(3*r.effort()/2, 4*r.traits.PassWork), func(proposal []int, spent int) float64 {
		// Polish keeps pace with the relaxation, whose late proposals are its best.
		if s.Work()-start <= spent/4 {
			s.Repair(proposal)
			if s.Descend(s.Work() + r.effort()/4); s.Answer().Beats(best) {
				best = s.Answer()
			}
		}
		return best.Value
	})
	if r.prover.Settles(best.Value) {
		return best
	}
	s.MoveTo(best.Items)
	r.explore(s, firstSearchStream, start+r.effort()/2, r.prover.Bound())
	return s.Answer()
}

func (r *run) searchFromSolver(ctx context.Context) (best polish.Answer, err error) {
	solving := ctx
	if r.settings.Details {
		solving = r.ctx // the trace is wanted even if the answer is not
	}
	if err := solving.Err(); err != nil {
		return best, err
	}
	round, err := r.relax(solving, r.continuousMethod())
	if err != nil {
		return best, err
	}

	// The first rounding is the named method's own answer, so auto is never below it.
	const roundings = 4
	s := polish.NewSearch(ctx, r.f, r.limits)
	until := 0
	for i := 0; i == 0 || i < roundings && s.Work() < until; i++ {
		if s.Repair(round()); i == 0 {
			until = s.Work() + r.effort()
		}
		if s.Descend(until); i == 0 || s.Answer().Beats(best) {
			best = s.Answer()
		}
	}
	s.MoveTo(best.Items)
	r.explore(s, secondSearchStream, until, math.Inf(1))
	return s.Answer(), nil
}

// explore leaves a local optimum for a better one, if it finds one.
func (r *run) explore(s *polish.Search, stream uint64, until int, target float64) {
	rng := r.random(stream)
	if s.Anneal(rng, s.Work()+4*r.effort()) {
		until = s.Work() + r.effort()
		s.Descend(until)
	}
	s.Iterate(rng, r.patience(), until, target)
}
