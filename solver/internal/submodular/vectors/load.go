package vectors

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

// Source is vectors of one dimension. Its functions may be called from several goroutines.
type Source struct {
	Len, Dimension int
	Read           func(row int, into []float64)
	// Reuse, if set, gives memory for a row that has been read for the last time, or nil.
	Reuse func(row int) []float32
}

var errNotFinite = fmt.Errorf("every coordinate must be a finite number, of at most %g in size", sparse.MaxValue)

// piece is how many rows are loaded at a time.
func (from Source) piece() int { return 1 + (1<<20)/from.Dimension }

// each reads every row. keep gives the memory in which to store that row as float32.
func (from Source) each(ctx context.Context, visit func(row int, values []float64, keep func() []float32) error) error {
	size, slabs := from.piece(), make([]hugepages.Slab[float32], parallel.Workers(ctx))
	return parallel.Do(ctx, (from.Len+size-1)/size, func(worker, piece int) (err error) {
		row, values := piece*size, make([]float64, from.Dimension)
		keep := func() []float32 {
			if from.Reuse != nil {
				if memory := from.Reuse(row); len(memory) == from.Dimension {
					return memory
				}
			}
			return slabs[worker].Take(from.Dimension)
		}
		for ; row < min(from.Len, (piece+1)*size) && err == nil; row++ {
			from.Read(row, values)
			err = visit(row, values, keep)
		}
		return err
	})
}

func (from Source) space() *Space {
	return &Space{Len: from.Len, Dimension: from.Dimension, All: numbers(from.Len)}
}

// Normalise scales a vector to length 1, and reports whether it has a direction.
func Normalise(values []float64) (directed bool, err error) {
	length := math.Sqrt(kernel.Dot(values, values))
	if length < 1e-100 { // its squares may have vanished
		kernel.Scale(values, 0x1p600)
		length = math.Sqrt(kernel.Dot(values, values))
	}
	if !(length < math.Inf(1)) {
		return false, errNotFinite
	} else if length > 0 {
		kernel.Scale(values, 1/length)
	}
	return length > 0, nil
}

// Directions stores vectors at length 1, so that a squared distance is 2 − 2·cos.
// A zero vector is marked, and stored farther from them all than they are from one another.
func Directions(ctx context.Context, from Source) (s *Space, zero []bool, err error) {
	s, zero = from.space(), make([]bool, from.Len)
	s.narrow = make([]*float32, from.Len)
	return s, zero, from.each(ctx, func(row int, values []float64, keep func() []float32) error {
		directed, err := Normalise(values)
		if zero[row] = !directed; zero[row] {
			values[0] = 4
		}
		s.narrow[row] = narrowed(keep(), values)
		return err
	})
}

func narrowed(into []float32, values []float64) *float32 {
	for i, value := range values[:len(into)] {
		into[i] = float32(value)
	}
	return &into[0]
}

// Positions stores vectors with every digit, in float32 if that holds them all, times
// a power of two that leaves their squared distances the whole range of float32.
// It also gives each one's squared distance from the weighted mean, in those units.
func Positions(ctx context.Context, from Source, weights []float64) (s *Space, scale float64, fromMean []float64, err error) {
	mean, largest, exact, err := from.survey(ctx, weights)
	if err != nil {
		return nil, 0, nil, err
	}
	// Squared distances stay under 2^118, so a few can be added. The square of scale must be finite too.
	const longest, mostScaling = 57, 480
	_, exponent := math.Frexp(largest * math.Sqrt(float64(from.Dimension)))
	s, scale, fromMean = from.space(), math.Ldexp(1, min(longest-exponent, mostScaling)), make([]float64, from.Len)
	if kernel.Scale(mean, scale); exact {
		s.narrow = make([]*float32, from.Len)
	} else {
		s.wide = make([]*float64, from.Len)
	}
	return s, scale, fromMean, from.each(ctx, func(row int, values []float64, keep func() []float32) error {
		if kernel.Scale(values, scale); exact {
			s.narrow[row] = narrowed(keep(), values)
		} else {
			s.wide[row] = &slices.Clone(values)[0]
		}
		floats.Sub(values, mean)
		fromMean[row] = kernel.Dot(values, values)
		return nil
	})
}

// survey finds the weighted mean, the size of the largest coordinate, and whether float32 holds them all.
func (from Source) survey(ctx context.Context, weights []float64) (mean []float64, largest float64, exact bool, err error) {
	type part struct {
		sum     []float64
		largest float64
		inexact bool
	}
	size, total := from.piece(), floats.Sum(weights)
	parts, first := make([]part, (from.Len+size-1)/size), make([]float64, from.Dimension)
	from.Read(0, first) // from which equal rows differ by exactly 0
	err = from.each(ctx, func(row int, values []float64, _ func() []float32) error {
		p := parts[row/size]
		if p.sum == nil {
			p.sum = make([]float64, from.Dimension)
		}
		for _, value := range values {
			if size := math.Abs(value); !(size <= p.largest) {
				if p.largest = size; !(size <= sparse.MaxValue) {
					return errNotFinite
				}
			}
			p.inexact = p.inexact || float64(float32(value)) != value
		}
		floats.Sub(values, first)
		kernel.AddScaled(p.sum, weights[row]/total, values)
		parts[row/size] = p
		return nil
	})
	if err != nil {
		return nil, 0, false, err
	}
	mean, exact = make([]float64, from.Dimension), true
	for _, p := range parts {
		floats.Add(mean, p.sum)
		largest, exact = max(largest, p.largest), exact && !p.inexact
	}
	floats.Add(mean, first)
	return mean, largest, exact, nil
}
