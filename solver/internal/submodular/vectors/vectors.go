// Package vectors stores vectors for quick dot products of many with many.
package vectors

import (
	"context"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Store holds vectors in the panels of kernel.Dots.
type Store struct {
	Len, Dimension int
	panels         []float32
}

// NewStore returns n zero vectors.
func NewStore(n, dimension int) *Store {
	return &Store{n, dimension, make([]float32, roundUp(n, kernel.PanelWidth)*dimension)}
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// strided starts at a vector's first coordinate; the others follow PanelWidth apart.
func (s *Store) strided(vector int) []float32 {
	return s.panels[vector/kernel.PanelWidth*kernel.PanelWidth*s.Dimension+vector%kernel.PanelWidth:]
}

// Set writes a vector.
func (s *Store) Set(vector int, values []float32) {
	to := s.strided(vector)
	for i, value := range values {
		to[i*kernel.PanelWidth] = value
	}
}

// Get reads a vector.
func (s *Store) Get(vector int, values []float32) {
	from := s.strided(vector)
	for i := range values {
		values[i] = from[i*kernel.PanelWidth]
	}
}

// Queries are vectors in the groups of kernel.Dots.
type Queries struct {
	Len    int
	groups [][]float32
}

// NewQueries makes n queries, each written by fill.
func NewQueries(n, dimension int, fill func(query int, values []float32)) Queries {
	q, values := Queries{Len: n}, make([]float32, dimension)
	for query := range n {
		if query%kernel.TileQueries == 0 {
			q.groups = append(q.groups, make([]float32, dimension*kernel.TileQueries))
		}
		fill(query, values)
		for i, value := range values {
			q.groups[len(q.groups)-1][i*kernel.TileQueries+query%kernel.TileQueries] = value
		}
	}
	return q
}

// Stretch is how many stored vectors Scan takes at a time: few enough to stay
// in the cache while every query passes over them.
const Stretch = 256

// Stretches is the number of stretches in the store.
func (s *Store) Stretches() int { return (s.Len + Stretch - 1) / Stretch }

// Scan shows visit the dot products of each query with each stretch of the
// store, which starts at the vector from. One goroutine sees all of a stretch,
// query by query; different stretches are visited at once.
func (s *Store) Scan(ctx context.Context, q Queries, visit func(query, from int, dots []float32)) error {
	const leastShared = 1 << 22 // multiplications that are worth waking another core for
	if s.Len*s.Dimension*len(q.groups)*kernel.TileQueries < leastShared {
		ctx = parallel.WithWorkers(ctx, 1)
	}
	tiles := make([][]float32, parallel.Workers(ctx))
	return parallel.Ranges(ctx, s.Len, Stretch, func(worker, from, to int) {
		if tiles[worker] == nil {
			tiles[worker] = make([]float32, kernel.TileQueries*Stretch)
		}
		tile, panels := tiles[worker], s.panels[from*s.Dimension:roundUp(to, kernel.PanelWidth)*s.Dimension]
		for query := 0; query < q.Len; query++ {
			row := query % kernel.TileQueries
			if row == 0 {
				if ctx.Err() != nil {
					return
				}
				kernel.Dots(tile, Stretch, q.groups[query/kernel.TileQueries], panels)
			}
			visit(query, from, tile[row*Stretch:][:to-from])
		}
	})
}
