package selection_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/solver/ratings"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// Any matroid can limit a selection. Here the items are roads between four
// towns, and the roads that are built may not form a cycle.
func Example_spanningForest() {
	roads := [][2]int{{0, 1}, {1, 2}, {0, 2}, {2, 3}}
	isForest := func(set []int) bool {
		parent := []int{0, 1, 2, 3}
		root := func(town int) int {
			for parent[town] != town {
				town = parent[town]
			}
			return town
		}
		for _, road := range set {
			a, b := root(roads[road][0]), root(roads[road][1])
			if a == b {
				return false
			}
			parent[a] = b
		}
		return true
	}

	// Each traveller takes the best road for them that is built.
	ctx := context.Background()
	use, err := selection.FromRatings(ctx, &ratings.Table{Users: 4, Items: len(roads), Blocks: []ratings.Block{{
		User:  []int32{0, 0, 1, 2, 3},
		Item:  []int32{0, 1, 1, 2, 3},
		Value: []float64{9, 8, 4, 6, 2},
	}}}, selection.Objective{Kind: selection.FacilityLocation})
	if err != nil {
		log.Fatal(err)
	}
	result, err := selection.Solve(ctx, selection.Problem{Function: use, Limits: selection.Limits{Independent: isForest}}, selection.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, pick := range result.Picks {
		fmt.Println("road", roads[pick.Item], "gains", pick.Gain)
	}
	fmt.Println("value", result.Value, "of at most", result.Bound)
	// Output:
	// road [1 2] gains 3
	// road [0 2] gains 1.5
	// road [2 3] gains 0.5
	// value 5 of at most 5
}

// A stochastic set function needs only its values. Here a leak appears near one
// of two spots on a pipe, and a sensor within 1 of it finds it.
func ExampleFromStochastic() {
	ctx := context.Background()
	found, err := selection.FromStochastic(ctx, selection.Stochastic{
		Items:    10, // a sensor can stand at 0, 1, ..., 9
		Monotone: true,
		Draw: func(rng *rand.Rand) func(sensors []int) float64 {
			leak := []float64{2, 2, 7}[rng.IntN(3)] + 0.5*rng.NormFloat64()
			return func(sensors []int) float64 {
				for _, sensor := range sensors {
					if distance := float64(sensor) - leak; distance*distance <= 1 {
						return 1
					}
				}
				return 0
			}
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := selection.Solve(ctx, selection.Problem{Function: found, Limits: selection.Limits{K: 2}}, selection.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("sensors at", result.Picks[0].Item, "and", result.Picks[1].Item)
	// Output: sensors at 2 and 7
}
