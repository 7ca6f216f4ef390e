package selection

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/duckwolfe/duckwolfe/solver/internal/branch"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// A tree settles small covers before the local searches are tried, so here they run alone, from the dearest cover.
func TestLocalSearchesFindTheCheapestCover(t *testing.T) {
	const items, trials, mostMissed = 12, 40, 2
	missed := 0
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 7))
		in := randomInstance(rng, Coverage, items)
		in.limits = Limits{Include: []int{3}}
		goal, target := Goal{Cost: slices.Repeat([]float64{1}, items)}, in.value(1<<items-1)
		if seed%2 == 0 {
			goal.Cost = costs(rng, items)
		}
		if seed%4 < 2 {
			target *= 0.81
			goal.Target = &target
		}
		least := math.Inf(1)
		for set := range uint(1) << items {
			if in.feasible(set) && in.value(set) >= target-1e-12 {
				least = min(least, sumOver(set, goal.Cost))
			}
		}

		r, err := newRun(t.Context(), Problem{Function: in.function(t), Limits: in.limits}, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		cover, _, err := r.coverProblem(goal)
		if err != nil {
			t.Fatal(err)
		}
		found := r.limits.FreeItems()
		if objective.Pairs(cover.F) != nil {
			found = r.reweigh(cover, found, -least, branch.Settings{})
		} else {
			found = r.squeeze(cover, found, -least)
		}
		if set := maskOf(found) | 1<<3; in.value(set) < target-1e-12 {
			t.Errorf("seed %d: %b reaches %v of the target %v", seed, set, in.value(set), target)
		} else if sumOver(set, goal.Cost) > least {
			missed++
		}
	}
	if missed > mostMissed {
		t.Errorf("%d of %d covers are not the cheapest", missed, trials)
	}
}

func sumOver(set uint, amounts []float64) (sum float64) {
	for item, amount := range amounts {
		sum += amount * float64(set>>item&1)
	}
	return sum
}
