package lowrank

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Sum is a Frank-Wolfe iterate: a weighted sum of atoms v·vᵀ, kept exactly. Once
// there are more atoms than the matrix can have rank, the matrix itself is the
// smaller form, so memory never exceeds rank × order.
type Sum struct {
	n, split int
	atoms    [][]float64
	weights  []float64
	decay    float64 // multiplies whole

	// whole holds the atoms that were folded in, with one column for each
	// index of the short side, [short, short+whole.Rank).
	whole       Factors
	short, long int
}

// foldEvery is how many atoms go into the whole matrix in one pass.
const foldEvery = 64

// NewSum returns the zero matrix of order n, for at most the given number of
// atoms. split is as in Balanced.
func NewSum(n, split, atoms int) *Sum {
	s := &Sum{n: n, split: split, decay: 1}
	rows, columns := n, n
	if split > 0 {
		rows, columns, s.short = split, n-split, split
		if rows < columns {
			rows, columns, s.short, s.long = columns, rows, 0, split
		}
	}
	if atoms > columns {
		s.whole = New(rows, columns)
	}
	return s
}

// Step replaces the sum X with (1 − step)·X + step·weight·v·vᵀ.
func (s *Sum) Step(ctx context.Context, step, weight float64, v []float64) error {
	s.decay *= 1 - step
	kernel.Scale(s.weights, 1-step)
	if weight > 0 {
		at := len(s.weights)
		if at == len(s.atoms) {
			s.atoms = append(s.atoms, make([]float64, s.n))
		}
		copy(s.atoms[at], v)
		s.weights = append(s.weights, step*weight)
	}
	if s.whole.N > 0 && len(s.weights) == foldEvery {
		return s.fold(ctx)
	}
	return nil
}

func (s *Sum) fold(ctx context.Context) error {
	scaled, picks := New(len(s.weights), s.whole.Rank), kernel.FirstRows(len(s.weights))
	for k, weight := range s.weights {
		floats.ScaleTo(scaled.Row(k)[:scaled.Rank], weight, s.atoms[k][s.short:][:scaled.Rank])
	}
	const valuesPerTask = 1 << 16 // enough to be worth handing to another core
	err := parallel.Ranges(ctx, s.whole.N, 1+valuesPerTask/scaled.Rank, func(_, from, to int) {
		var column [foldEvery]float64
		for i := from; i < to; i++ {
			for k := range picks {
				column[k] = s.atoms[k][s.long+i]
			}
			kernel.Scale(s.whole.Row(i), s.decay)
			kernel.AddPicked(s.whole.Row(i), column[:], scaled.Values, picks)
		}
	})
	s.weights, s.decay = s.weights[:0], 1
	return err
}

// Factors returns the sum, which must not be used afterwards.
func (s *Sum) Factors(ctx context.Context) (Factors, error) {
	if s.whole.N == 0 {
		w := New(s.n, len(s.weights))
		for k := 0; k < w.Rank && ctx.Err() == nil; k++ {
			w.SetColumn(k, math.Sqrt(s.weights[k]), s.atoms[k])
		}
		return w, ctx.Err()
	}
	if err := s.fold(ctx); err != nil {
		return Factors{}, err
	}
	if s.split == 0 {
		return squareRoot(ctx, s.whole)
	}
	w := New(s.n, s.whole.Rank)
	copy(w.Rows(s.long, s.long+s.whole.N).Values, s.whole.Values)
	for k := range w.Rank {
		w.Row(s.short + k)[k] = 1
	}
	return w, nil
}

// squareRoot factors a positive semidefinite matrix by Cholesky's method with
// pivoting. Unlike LAPACK's, it can be cancelled.
func squareRoot(ctx context.Context, x Factors) (Factors, error) {
	columns, picks := New(x.N, x.N), kernel.FirstRows(x.N)
	left, weights := make([]float64, x.N), make([]float64, x.N)
	for i := range left {
		left[i] = x.Row(i)[i]
	}
	rank, rounding := 0, 1e-13*floats.Max(left)
	for ; rank < x.N && floats.Max(left) > rounding && ctx.Err() == nil; rank++ {
		pivot, column := floats.MaxIdx(left), columns.Row(rank)
		for k := range rank {
			weights[k] = -columns.Row(k)[pivot]
		}
		copy(column, x.Row(pivot))
		kernel.AddPicked(column, weights, columns.Values, picks[:rank])
		kernel.Scale(column, 1/math.Sqrt(left[pivot]))
		for i := range left {
			left[i] -= column[i] * column[i]
		}
		left[pivot] = 0
	}
	w := New(x.N, rank)
	for k := 0; k < rank && ctx.Err() == nil; k++ {
		w.SetColumn(k, 1, columns.Row(k)[:x.N])
	}
	return w, ctx.Err()
}
