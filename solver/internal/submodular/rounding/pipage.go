// Package rounding turns a point of a matroid's polytope into a random
// independent set, keeping each item's chance and losing no expected value.
package rounding

import (
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// noise is how far from 0 or 1 a sum of T steps of 1/T may land.
const noise = 1e-7

// Pipage is randomised pipage rounding for the size and nested quotas, in linear
// time. Pairing items within the innermost group first keeps each group's sum
// between its floor and its ceiling. The set may overspend a budget.
func Pipage(l *limits.Limits, x []float64, rng *rand.Rand) []int {
	type part struct {
		item   int
		amount float64
	}
	var set []int
	open := make([]part, len(l.Groups)) // each group's one fractional item
	pour := func(group int32, next part) {
		held := &open[group]
		sum := held.amount + next.amount
		if sum < 1-noise { // one takes all, and the other drops to 0
			if rng.Float64()*sum < next.amount {
				held.item = next.item
			}
			held.amount = sum
			return
		}
		// One rises to 1, and the other keeps the rest.
		if rng.Float64()*(2-sum) < 1-next.amount {
			set, held.item = append(set, held.item), next.item
		} else {
			set = append(set, next.item)
		}
		if held.amount = sum - 1; held.amount < noise {
			held.amount = 0
		}
	}
	for item, amount := range x {
		if amount >= 1-noise {
			set = append(set, item)
		} else if amount > 0 {
			pour(l.GroupOf[item], part{item, amount})
		}
	}
	for group, g := range slices.Backward(l.Groups) {
		if held := open[group]; held.amount > 0 && group > 0 {
			pour(g.Parent, held)
		}
	}
	if rng.Float64() < open[0].amount {
		set = append(set, open[0].item)
	}
	return set
}
