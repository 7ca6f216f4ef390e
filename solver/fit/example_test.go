package fit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// The target is 3a + b + 10, but the weights may only sum to 2.5 in size.
func ExampleSolve() {
	rows := fit.Rows{
		Features: 2,
		Dense:    [][]float64{{-1, -1}, {-1, 1}, {1, -1}, {1, 1}},
		Target:   []float64{6, 8, 12, 14},
	}
	model, err := fit.Solve(context.Background(), rows, fit.Problem{Radius: 2.5}, fit.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f + %.2f, loss %.4f, %s\n", model.Weights, model.Intercept, model.Objective, model.Status)
	// Output: [2.25 0.25] + 10.00, loss 0.5625, converged
}

// A model fitted to one shard is judged on two, which need never be in one place.
func ExampleProblem_Gap() {
	ctx, problem := context.Background(), fit.Problem{Radius: 5, NoIntercept: true}
	shards := []fit.Rows{
		{Features: 1, Dense: [][]float64{{1}}, Target: []float64{2}},
		{Features: 1, Dense: [][]float64{{1}}, Target: []float64{4}},
	}
	model, err := fit.Solve(ctx, shards[0], problem, fit.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	var total fit.Sums
	for _, shard := range shards {
		sums, err := problem.Sum(ctx, shard, model)
		if err != nil {
			log.Fatal(err)
		}
		total.Add(sums)
	}
	gap, err := problem.Gap(ctx, model, total)
	fmt.Printf("loss %.2f, gap %.2f, error %v\n", total.Loss/total.Weight, gap, err)
	// Output: loss 1.00, gap 3.00, error <nil>
}

// The rows of y = 2x + 1 pass by in batches, and only a buffer of them is kept.
func ExampleStream() {
	ctx := context.Background()
	stream, err := fit.NewStream(fit.Problem{Radius: 5}, fit.Settings{})
	for batch := 0; batch < 200 && err == nil; batch++ {
		rows := fit.Rows{Features: 1}
		for i := range 1000 {
			x := float64((batch + i) % 10)
			rows.Dense, rows.Target = append(rows.Dense, []float64{x}), append(rows.Target, 2*x+1)
		}
		err = stream.Add(ctx, rows)
	}
	if err != nil {
		log.Fatal(err)
	}
	model, err := stream.Result(ctx)
	fmt.Printf("%.3f + %.3f from %d rows held, error %v\n", model.Weights, model.Intercept, stream.Held(), err)
	// Output: [2.000] + 1.000 from 131072 rows held, error <nil>
}
