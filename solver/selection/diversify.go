package selection

import (
	"context"
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/diverse"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// Relevant are rows of which a few are wanted that are relevant, and unlike one another by their cosines.
type Relevant struct {
	Rows, Dimension int
	// Read writes a row's coordinates. It may be called from several goroutines at once.
	Read func(row int, into []float64)
	// Relevance has one number for each row. Nil means that all are 0.
	Relevance []float64
	// Diversity, d, is from 0, where only relevance counts, to 1, where it does not.
	Diversity float64
}

func (r Relevant) rows() diverse.Rows {
	return diverse.Rows{Source: vectors.Source{Len: r.Rows, Dimension: r.Dimension, Read: r.Read}, Relevance: r.Relevance, Diversity: r.Diversity}
}

// FromRelevant makes the function (1 − d)·Σ relevance + d·log det(I + 100·C) / log 101, where C is the
// picks' cosines. It is monotone unless a relevance is below 0. A solve holds rows × picks numbers.
func FromRelevant(ctx context.Context, r Relevant) (Function, error) {
	return wrap(diverse.LogDet(ctx, r.rows()))
}

// MMR picks by maximal marginal relevance: the included rows, the most relevant one first, and then
// each time the row with the highest (1 − d)·relevance − d·(its greatest cosine to a pick). That score
// is the pick's Gain, and Value adds them up. It maximises nothing, so Bound is NaN. name may be nil.
func MMR(ctx context.Context, r Relevant, within Limits, name func(item int) string) (*Result, error) {
	started := time.Now()
	if name == nil {
		name = strconv.Itoa
	}
	l, err := within.checked(max(0, r.Rows), name)
	if err != nil {
		return nil, err
	} else if l.Rows != nil {
		return nil, errors.New("mmr picks one row at a time, and cannot meet constraints or overlapping quotas: use logdet")
	}
	items, scores, err := diverse.MMR(ctx, r.rows(), l)
	if err != nil {
		return nil, err
	}
	result := &Result{Iterations: len(items), Bound: math.NaN(), Curvature: math.NaN(), Guarantee: math.NaN()}
	for rank, item := range items {
		result.Value += scores[rank]
		result.Picks = append(result.Picks, Pick{item, scores[rank], result.Value})
	}
	result.Elapsed = time.Since(started)
	return result, nil
}
