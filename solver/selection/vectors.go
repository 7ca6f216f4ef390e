package selection

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exemplars"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// Metric names a similarity of a row u to an exemplar j.
type Metric string

// The metrics.
const (
	Cosine    Metric = "cosine"    // max(0, cos(u, j)); 0 if either is the zero vector
	Euclidean Metric = "euclidean" // |u − mean|² − |u − j|², which makes the problem k-medoids
)

// Vectors are rows to be represented by a few of their own.
type Vectors struct {
	Rows, Dimension int
	// Read writes a row's coordinates. It may be called from several goroutines at once.
	Read func(row int, into []float64)
	// Reuse, if set, gives Dimension numbers of memory that the function may overwrite and keep for a
	// row, or nil. It is asked once the row has been read for the last time, and saves a copy of them all.
	Reuse func(row int) []float32
	// Weights has one weight for each row. Nil means that all are 1.
	Weights []float64
	// Metric is Cosine if empty.
	Metric Metric
	// Redundancy, if above 0, times the sum of the similarities of all pairs of
	// picks, over the number of rows, is taken off. The function is then not monotone.
	Redundancy float64
}

// FromVectors makes the function that is the weighted mean, over the rows, of
// the highest similarity to a pick. It copies the vectors, as float32 unless
// Euclidean ones would lose digits, and holds no matrix of similarities.
func FromVectors(ctx context.Context, v Vectors) (Function, error) {
	if v.Metric != "" && v.Metric != Cosine && v.Metric != Euclidean {
		return Function{}, fmt.Errorf("unknown metric %q", v.Metric)
	}
	rows := vectors.Source{Len: v.Rows, Dimension: v.Dimension, Read: v.Read, Reuse: v.Reuse}
	return wrap(exemplars.New(ctx, rows, v.Weights, v.Metric == Euclidean, v.Redundancy))
}

// AssignVectors finds each row's nearest of a set of distinct rows; of equal ones, the first. The Value is their
// cosine, or under Euclidean their squared distance. Weights and Redundancy make no difference.
func AssignVectors(ctx context.Context, v Vectors, set []int) ([]Service, error) {
	v.Weights = nil
	f, err := FromVectors(ctx, v)
	if err != nil {
		return nil, err
	} else if len(set) > 0 && (slices.Min(set) < 0 || slices.Max(set) >= v.Rows) {
		return nil, fmt.Errorf("the set names a row outside 0 to %d", v.Rows-1)
	}
	served := make([]Service, v.Rows)
	return served, f.f.(*exemplars.Function).Assign(ctx, set, func(row, pick int, value float64) {
		if served[row] = (Service{pick, value}); pick < 0 && v.Metric == Euclidean {
			served[row].Value = math.NaN()
		}
	})
}
