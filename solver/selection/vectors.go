package selection

import (
	"context"
	"fmt"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// Metric names a similarity of a row u to an exemplar j.
type Metric string

// The metrics.
const (
	Cosine    Metric = "cosine"    // max(0, cos(u, j)); 0 if either is the zero vector
	Euclidean Metric = "euclidean" // max(0, |u − mean|² − |u − j|²)
)

// Vectors are rows to be represented by a few of their own.
type Vectors struct {
	Rows, Dimension int
	// Read writes a row's coordinates. It may be called from several goroutines at once.
	Read func(row int, into []float64)
	// Weights has one weight for each row. Nil means that all are 1.
	Weights []float64
	// Metric is Cosine if empty.
	Metric Metric
	// Redundancy, if above 0, times the sum of the similarities of all pairs of
	// picks, over the number of rows, is taken off. The function is then not monotone.
	Redundancy float64
}

// FromVectors makes the function that is the weighted mean, over the rows, of
// the highest similarity to a pick. It copies the vectors, as float32, and holds
// no matrix of similarities.
func FromVectors(ctx context.Context, v Vectors) (Function, error) {
	if v.Metric != "" && v.Metric != Cosine && v.Metric != Euclidean {
		return Function{}, fmt.Errorf("unknown metric %q", v.Metric)
	}
	rows := objective.Rows{Len: v.Rows, Dimension: v.Dimension, Read: v.Read, Weights: v.Weights}
	return wrap(objective.Exemplars(ctx, rows, v.Metric == Euclidean, v.Redundancy))
}
