package polish

import (
	"math"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// Anneal runs simulated annealing on single flips, and on swaps where a limit is
// tight, if the set knows what each flip is worth. Objectives such as a cut have
// local optima far below the best, which Iterate's small kicks cannot leave.
func (s *Search) Anneal(rng *rand.Rand, until int) (ran bool) {
	if _, ok := s.set.(objective.FlipTracker); !ok || len(s.members) == 0 || s.limits.Rows != nil {
		return false
	}
	// The temperature falls from where the members are loosely held to where they freeze.
	const hottest, coldest, trialWork = 0.4, 0.02, 8
	typical := 0.0
	for _, item := range s.members {
		typical += math.Abs(s.gains[item]) / float64(len(s.members))
	}
	n := len(s.gains)
	sweeps := min(10*n, (until-s.Work())/(trialWork*n+s.traits.PassWork/4))

	best := s.Answer()
	for sweep := 0; sweep < sweeps && !s.spent(until); sweep++ {
		temperature := typical * (hottest + (coldest-hottest)*float64(sweep+1)/float64(sweeps))
		for item, free := range s.limits.Free {
			if free {
				s.tryFlip(item, -temperature*rng.ExpFloat64(), rng)
			}
		}
		if s.work += trialWork * n; improves(s.value, best.Value) {
			best = s.Answer()
		}
	}
	s.MoveTo(best.Items)
	return true
}

// tryFlip moves an item in or out if that changes the value by more than least.
func (s *Search) tryFlip(item int, least float64, rng *rand.Rand) {
	switch {
	case s.has(item):
		if -s.gains[item] > least {
			s.remove(item)
		}
	case s.room.Fits(item):
		if s.gains[item] > least {
			s.Add(item)
		}
	case len(s.members) > 0:
		// The gain before the removal is a low estimate, and saves most removals.
		if out := s.members[rng.IntN(len(s.members))]; s.gains[item]-s.gains[out] > least {
			if s.remove(out); s.room.Fits(item) {
				out = item
			}
			s.Add(out)
		}
	}
}
