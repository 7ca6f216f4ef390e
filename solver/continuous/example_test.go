package continuous_test

import (
	"context"
	"fmt"
	"log"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/continuous"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// The mix of two assets that has the least variance and earns at least 5%.
func ExampleMinimize() {
	ctx := context.Background()
	variance, err := continuous.NewQuadratic(ctx, 2, []continuous.Term{{I: 0, J: 0, Coefficient: 0.01}, {I: 1, J: 1, Coefficient: 0.04}})
	if err != nil {
		log.Fatal(err)
	}
	earns := solver.Constraint{Name: "return", Variables: []int{0, 1}, Coefficients: []float64{0.03, 0.08}, Sense: solver.AtLeast, RHS: 0.05}
	region := continuous.Region{Domain: continuous.Simplex, Constraints: []solver.Constraint{earns}}
	result, err := continuous.Minimize(ctx, variance, region, continuous.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f %.4f %s\n", result.X, result.Value, result.Status)
	// Output: [0.60 0.40] 0.0100 converged
}

// Five spots on two channels, each of which reaches one of two people.
func ExampleAllocate() {
	ctx := context.Background()
	audience, err := continuous.NewAudience(ctx, &ratings.Table{Users: 2, Items: 2,
		Blocks: []ratings.Block{{User: []int32{0, 1}, Item: []int32{0, 1}, Value: []float64{0.5, 0.75}}}})
	if err != nil {
		log.Fatal(err)
	}
	budget := solver.Constraint{Name: "budget", Variables: []int{0, 1}, Coefficients: []float64{1, 1}, Sense: solver.AtMost, RHS: 5}
	result, err := continuous.Allocate(ctx, audience, continuous.Limits{Constraints: []solver.Constraint{budget}}, continuous.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f %.3f\n", result.X, result.Value)
	// Output: [3.00 2.00] 0.906
}
