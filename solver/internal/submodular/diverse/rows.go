// Package diverse picks rows that are relevant and unlike one another: by a log
// determinant, which is submodular, or by maximal marginal relevance.
package diverse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// Rows are vectors, each with a relevance. Diversity, from 0 to 1, is how little that counts.
type Rows struct {
	vectors.Source
	Relevance []float64 // nil if all are 0
	Diversity float64
}

func (r Rows) check() error {
	switch {
	case r.Len < 1 || r.Dimension < 1 || r.Read == nil:
		return errors.New("diversifying needs at least one row and one dimension")
	case !(r.Diversity >= 0 && r.Diversity <= 1):
		return fmt.Errorf("diversity must be from 0 to 1, got %v", r.Diversity)
	case r.Relevance != nil && len(r.Relevance) != r.Len, slices.ContainsFunc(r.Relevance, func(x float64) bool { return !(math.Abs(x) <= sparse.MaxValue) }):
		return errors.New("each row needs one finite relevance")
	}
	return nil
}

func (r Rows) relevance(row int) float64 {
	if r.Relevance == nil {
		return 0
	}
	return r.Relevance[row]
}

// directions are vectors of length 1 or 0, one after another.
type directions struct {
	dimension int
	values    []float64
}

// spare saves a small call most of its time, which would go to fresh memory.
var spare = sync.Pool{New: func() any { return new(directions) }}

// load reuses the memory of the directions that it replaces.
func (d *directions) load(ctx context.Context, from vectors.Source) error {
	d.dimension, d.values = from.Dimension, slices.Grow(d.values[:0], from.Len*from.Dimension)[:from.Len*from.Dimension]
	return d.eachPiece(ctx, func(first, end int) (err error) {
		for row := first; row < end && err == nil; row++ {
			from.Read(row, d.of(row))
			_, err = vectors.Normalise(d.of(row))
		}
		return err
	})
}

func (d *directions) of(row int) []float64 { return d.values[row*d.dimension:][:d.dimension] }

func (d *directions) eachPiece(ctx context.Context, run func(first, end int) error) error {
	const valuesInPiece = 1 << 19 // worth waking another core for
	rows, size := len(d.values)/d.dimension, 1+valuesInPiece/d.dimension
	return parallel.Do(ctx, (rows+size-1)/size, func(_, piece int) error { return run(piece*size, min(rows, (piece+1)*size)) })
}

// cosines writes every row's cosine to one of them.
func (d *directions) cosines(ctx context.Context, out []float64, to int) error {
	return d.eachPiece(ctx, func(first, end int) error {
		for row := first; row < end; row++ {
			out[row] = kernel.Dot(d.of(row), d.of(to))
		}
		return nil
	})
}
