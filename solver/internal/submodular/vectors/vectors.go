// Package vectors holds vectors for quick squared distances of many to many.
package vectors

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Space is numbered vectors, in float32 or float64. It is never changed.
type Space struct {
	Len, Dimension int
	// All is the numbers from 0 to Len − 1.
	All    []int
	narrow [][]float32
	wide   [][]float64
	// matrix, if set, has every distance, in rows of whole panels.
	matrix []float32
}

// AddTo adds weight × a vector to sum.
func (s *Space) AddTo(sum []float64, weight float64, row int) {
	if s.wide != nil {
		kernel.AddScaled(sum, weight, s.wide[row])
		return
	}
	for i, value := range s.narrow[row][:len(sum)] {
		sum[i] += float64(weight * float64(value))
	}
}

// Hash is the same for equal vectors.
func (s *Space) Hash(row int) uint64 {
	if s.wide != nil {
		return hash(s.wide[row])
	}
	return hash(s.narrow[row])
}

func hash[V kernel.Real](values []V) (h uint64) {
	for _, value := range values {
		h = (h ^ math.Float64bits(float64(value)+0)) * 0x9e3779b97f4a7c15
		h ^= h >> 32
	}
	return h
}

// Remembering returns the space with all its distances found once, if they are few enough to stay in the cache.
func (s *Space) Remembering(ctx context.Context) (*Space, error) {
	const mostRows = 2048
	if s.Len > mostRows || s.matrix != nil {
		return s, nil
	}
	all, with := s.Pack(s.All), *s
	stride := all.Padded()
	with.matrix = hugepages.Make[float32](s.Len * stride)
	return &with, s.Scan(ctx, s.All, all, func(t *Tile) {
		for i, row := range t.Rows {
			copy(with.matrix[row*stride+t.Column(0):], t.Costs[i])
		}
	})
}

// Columns are vectors in the panels of kernel.Distances. The last panel is
// filled up with vectors that are infinitely far from every row.
type Columns struct {
	// Rows says which vector each column is.
	Rows []int
	// Panels is the numbers of all the panels.
	Panels []int32
	narrow []float32
	wide   []float64
	// whole says that the columns are the space's rows in their order.
	whole bool
}

// Padded is the number of columns in all the panels.
func (c *Columns) Padded() int { return len(c.Panels) * kernel.PanelWidth }

func panelsFor(columns int) []int32 {
	return kernel.FirstRows((columns + kernel.PanelWidth - 1) / kernel.PanelWidth)
}

// Pack copies some of the vectors.
func (s *Space) Pack(rows []int) *Columns {
	// Looking a distance up is quicker than finding it again, unless the rows are many for their coordinates.
	const rowsPerCoordinate = 12
	c := &Columns{Rows: rows, Panels: panelsFor(len(rows)), whole: len(rows) == s.Len && &rows[0] == &s.All[0]}
	switch {
	case s.matrix != nil && (c.whole || s.Len < rowsPerCoordinate*s.Dimension):
	case s.wide != nil:
		c.wide = pack[float64](len(rows), s.Dimension, func(i int) []float64 { return s.wide[rows[i]] })
	default:
		c.narrow = pack[float32](len(rows), s.Dimension, func(i int) []float32 { return s.narrow[rows[i]] })
	}
	return c
}

// Point makes one column of any point.
func (s *Space) Point(point []float64) *Columns {
	c, only := &Columns{Panels: panelsFor(1)}, func(int) []float64 { return point }
	if s.wide != nil {
		c.wide = pack[float64](1, s.Dimension, only)
	} else {
		c.narrow = pack[float32](1, s.Dimension, only)
	}
	return c
}

func pack[To, From kernel.Real](columns, dimension int, vector func(column int) []From) []To {
	const width = kernel.PanelWidth
	padded := (columns + width - 1) / width * width
	panels := make([]To, padded*dimension)
	for column := range padded {
		lane := panels[column/width*width*dimension+column%width:]
		if column >= columns {
			lane[0] = To(math.Inf(1))
			continue
		}
		for i, value := range vector(column) {
			lane[i*width] = To(value)
		}
	}
	return panels
}

// Subset is some of the vectors, numbered anew. It shares their memory.
func (s *Space) Subset(rows []int) *Space {
	return &Space{Len: len(rows), Dimension: s.Dimension, All: numbers(len(rows)), narrow: Gather(s.narrow, rows), wide: Gather(s.wide, rows)}
}

// Gather is the values at some places, or nil if there are no values.
func Gather[T any](values []T, places []int) []T {
	if values == nil {
		return nil
	}
	gathered := hugepages.Make[T](len(places))
	for i, place := range places {
		gathered[i] = values[place]
	}
	return gathered
}

func numbers(n int) []int {
	all := hugepages.Make[int](n)
	for i := range all {
		all[i] = i
	}
	return all
}

// Filled is n copies of a value. Fresh memory is far quicker to fill in huge pages.
func Filled[T any](n int, value T) []T {
	values := hugepages.Make[T](n)
	for i := range values {
		values[i] = value
	}
	return values
}
