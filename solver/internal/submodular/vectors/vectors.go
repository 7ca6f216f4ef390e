// Package vectors holds vectors for quick squared distances of many to many.
package vectors

import (
	"context"
	"math"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Space is numbered vectors, in float32 or float64. It is never changed.
type Space struct {
	Len, Dimension int
	// All is the numbers from 0 to Len − 1.
	All []int
	// One of these points at the first coordinate of each vector. Slices would take three times the memory.
	narrow []*float32
	wide   []*float64
	// matrix, if set, has every distance, in rows of whole panels.
	matrix []float32
}

func (s *Space) narrowRow(row int) []float32 { return unsafe.Slice(s.narrow[row], s.Dimension) }
func (s *Space) wideRow(row int) []float64   { return unsafe.Slice(s.wide[row], s.Dimension) }

// fetchedAhead is how many scattered vectors are on their way to the cache while one is read.
const fetchedAhead = 6

// Mean writes the weighted mean of every step-th of some rows, and reports whether they have any weight.
func (s *Space) Mean(mean, weights []float64, rows []int, step int) bool {
	total := 0.0
	clear(mean)
	for i := 0; i < len(rows); i += step {
		row := rows[i]
		if total += weights[row]; s.wide != nil {
			kernel.AddScaled(mean, weights[row], s.wideRow(row))
		} else {
			kernel.AddWidened(mean, weights[row], s.narrowRow(row), s.narrow[rows[min(i+fetchedAhead*step, len(rows)-1)]])
		}
	}
	for i := range mean {
		mean[i] /= total
	}
	return total > 0
}

// Around writes the squared distance of each of some rows from a point. scratch is as long as the point.
func (s *Space) Around(costs []float32, point, scratch []float64, rows []int) {
	if s.wide != nil {
		for i, row := range rows {
			costs[i] = float32(kernel.Dot(floats.SubTo(scratch, s.wideRow(row), point), scratch))
		}
		return
	}
	var starts [Stretch]*float32 // a loop of their own lets the processor wait for many at once
	for from := 0; from < len(rows); from += Stretch {
		some := starts[:min(Stretch, len(rows)-from)]
		for i := range some {
			some[i] = s.narrow[rows[from+i]]
		}
		for i, start := range some {
			costs[from+i] = float32(kernel.OffPoint(point, unsafe.Slice(start, s.Dimension), some[min(i+fetchedAhead, len(some)-1)]))
		}
	}
}

// Hash is the same for equal vectors.
func (s *Space) Hash(row int) uint64 {
	if s.wide != nil {
		return hash(s.wideRow(row))
	}
	return hash(s.narrowRow(row))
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
	defer all.Release()
	stride := all.Padded()
	with.matrix = hugepages.Make[float32](s.Len * stride)
	return &with, s.Scan(ctx, s.All, all, func(t *Tile) {
		for i, row := range t.Rows {
			copy(with.matrix[row*stride+t.Column(0):], t.Costs[i])
		}
	})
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
