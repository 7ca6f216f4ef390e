package completion_test

import (
	"context"
	"fmt"
	"log"

	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// A multiplication table of 1 to 3 with its middle cell missing.
func ExampleSolve() {
	entries := &ratings.Table{Users: 3, Items: 3, Blocks: []ratings.Block{{
		User:  []int32{0, 0, 0, 1, 1, 2, 2, 2},
		Item:  []int32{0, 1, 2, 0, 2, 0, 1, 2},
		Value: []float64{1, 2, 3, 2, 6, 3, 6, 9},
	}}}
	result, err := completion.Solve(context.Background(), completion.Problem{Entries: entries, Radius: 14}, completion.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, %s\n", completion.Predict(result.Model.Rows[1], result.Model.Columns[1]), result.Status)
	// Output: 4.00, converged
}
