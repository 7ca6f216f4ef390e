// Package lowrank keeps a positive semidefinite matrix as W·Wᵀ. A rectangular
// U·Vᵀ is the corner of such a matrix, with the rows of U above those of V in W,
// and its nuclear norm is at most half the trace.
package lowrank

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/spectral"
)

// Factors is W, row by row, with each row padded with zeros for the kernels.
type Factors struct {
	N, Rank int
	Values  []float64
}

// New returns n rows of zeros.
func New(n, rank int) Factors { return Factors{n, rank, make([]float64, n*kernel.PaddedWidth(rank))} }

// Width is the length of a row with its padding.
func (w Factors) Width() int { return kernel.PaddedWidth(w.Rank) }

// Row is row i with its padding.
func (w Factors) Row(i int) []float64 {
	width := w.Width()
	return w.Values[i*width : (i+1)*width]
}

// Rows is a view of rows [from, to).
func (w Factors) Rows(from, to int) Factors {
	return Factors{to - from, w.Rank, w.Values[from*w.Width() : to*w.Width()]}
}

// Trace is the trace of W·Wᵀ.
func (w Factors) Trace() float64 { return floats.Dot(w.Values, w.Values) }

// Scale multiplies W·Wᵀ by a factor that is not negative.
func (w Factors) Scale(factor float64) { kernel.Scale(w.Values, math.Sqrt(factor)) }

// SetColumn makes column k the vector v times factor.
func (w Factors) SetColumn(k int, factor float64, v []float64) {
	for i, value := range v {
		w.Row(i)[k] = factor * value
	}
}

// Plus returns the factors of the sum of the two matrices.
func (w Factors) Plus(other Factors) Factors {
	sum := New(w.N, w.Rank+other.Rank)
	for i := range w.N {
		copy(sum.Row(i), w.Row(i)[:w.Rank])
		copy(sum.Row(i)[w.Rank:], other.Row(i)[:other.Rank])
	}
	return sum
}

// At returns W·Wᵀ at the cells of a pattern.
func (w Factors) At(ctx context.Context, p *spectral.Pattern) ([]float64, error) {
	x := make([]float64, len(p.Column))
	return x, p.EachRow(ctx, w.Width(), func(i int) {
		from, to, columns := p.Row(i)
		kernel.PickedDots(x[from:to], w.Row(i), w.Values, columns)
	})
}

// Leading returns a copy of the first columns, at most the given number.
func (w Factors) Leading(rank int) Factors {
	out := New(w.N, min(rank, w.Rank))
	for i := range w.N {
		copy(out.Row(i), w.Row(i)[:out.Rank])
	}
	return out
}

// ColumnDots returns the dot product of each column with the same column of other.
func (w Factors) ColumnDots(other Factors) []float64 {
	dots := make([]float64, w.Rank)
	for i := range w.N {
		a, b := w.Row(i)[:len(dots)], other.Row(i)[:len(dots)]
		for k := range dots {
			dots[k] += a[k] * b[k]
		}
	}
	return dots
}

// Snap projects v onto the span of the columns if that keeps at least the given
// squared length. The columns must be orthogonal and have the squared lengths.
func (w Factors) Snap(v, lengths []float64, least float64) {
	const block = 64
	overlaps, picks := make([]float64, w.Width()), kernel.FirstRows(block)
	for from := 0; from < w.N; from += block {
		kernel.AddPicked(overlaps, v[from:], w.Values[from*w.Width():], picks[:min(block, w.N-from)])
	}
	kept := 0.0
	for k, length := range lengths {
		kept += overlaps[k] * overlaps[k] / length
		overlaps[k] /= length
	}
	for from := 0; from < w.N && kept >= least; from += block {
		kernel.PickedDots(v[from:], overlaps, w.Values[from*w.Width():], picks[:min(block, w.N-from)])
	}
}
