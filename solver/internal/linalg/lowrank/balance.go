package lowrank

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// MostBalanced is the largest rank to give Balanced, whose dense decompositions
// cannot be cancelled and grow with the cube of the rank.
const MostBalanced = 256

var errDecomposition = errors.New("the factors could not be decomposed")

// Balanced returns the same matrix with orthogonal columns, longest first, less
// those whose eigenvalue is below negligible times the largest. With split > 0
// the matrix is U·Vᵀ, U has that many rows, and the trace becomes the least possible.
func (w Factors) Balanced(ctx context.Context, split int, negligible float64) (Factors, error) {
	if w.Rank == 0 {
		return w, nil
	}
	if split == 0 {
		values, vectors, err := w.gramEigen(ctx)
		if err != nil {
			return w, err
		}
		out := New(w.N, countAbove(values, negligible))
		return out, w.times(ctx, out, vectors)
	}

	// With UᵀU = A·Aᵀ, VᵀV = B·Bᵀ and AᵀB = P·S·Qᵀ, take U·B·Q/√S and V·A·P/√S.
	u, v := w.Rows(0, split), w.Rows(split, w.N)
	a, errU := u.gramRoot(ctx)
	b, errV := v.gramRoot(ctx)
	if errU != nil || errV != nil {
		return w, errors.Join(errU, errV)
	}
	var core, p, q mat.Dense
	var svd mat.SVD
	if core.Mul(a.T(), b); !svd.Factorize(&core, mat.SVDThin) {
		return w, errDecomposition
	}
	svd.UTo(&p)
	svd.VTo(&q)
	values := svd.Values(nil)
	out := New(w.N, min(countAbove(values, negligible), u.N, v.N))
	turn := func(root, vectors *mat.Dense) *mat.Dense {
		var product mat.Dense
		product.Mul(root, vectors)
		product.Apply(func(_, k int, x float64) float64 { return x / math.Sqrt(values[k]) }, &product)
		return &product
	}
	if err := u.times(ctx, out.Rows(0, split), turn(b, &q)); err != nil {
		return w, err
	}
	return out, v.times(ctx, out.Rows(split, w.N), turn(a, &p))
}

func countAbove(descending []float64, share float64) int {
	return floats.Count(func(value float64) bool { return value > share*descending[0] }, descending)
}

// gramRoot returns A with A·Aᵀ = WᵀW.
func (w Factors) gramRoot(ctx context.Context) (*mat.Dense, error) {
	values, root, err := w.gramEigen(ctx)
	if err == nil {
		root.Apply(func(_, k int, x float64) float64 { return x * math.Sqrt(max(0, values[k])) }, root)
	}
	return root, err
}

// gramEigen decomposes WᵀW, largest eigenvalue first.
func (w Factors) gramEigen(ctx context.Context) ([]float64, *mat.Dense, error) {
	const block = 64
	gram, picks := New(w.Rank, w.Rank), kernel.FirstRows(block)
	for from := 0; from < w.N; from += block {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		var column [block]float64
		rows := w.Rows(from, min(w.N, from+block))
		for k := range w.Rank {
			for i := range rows.N {
				column[i] = rows.Row(i)[k]
			}
			kernel.AddPicked(gram.Row(k), column[:], rows.Values, picks[:rows.N])
		}
	}
	// gonum sorts upwards, so it is given the negated matrix.
	negated := mat.NewSymDense(w.Rank, nil)
	for k := range w.Rank {
		floats.ScaleTo(negated.RawSymmetric().Data[k*w.Rank:][:w.Rank], -1, gram.Row(k)[:w.Rank])
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(negated, true) {
		return nil, nil, errDecomposition
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	floats.Scale(-1, values)
	return values, &vectors, ctx.Err()
}

// times adds W times the first columns of m to out.
func (w Factors) times(ctx context.Context, out Factors, m *mat.Dense) error {
	padded, picks := New(w.Rank, out.Rank), kernel.FirstRows(w.Rank)
	for k := range w.Rank {
		copy(padded.Row(k), m.RawRowView(k)[:out.Rank])
	}
	const rowsPerTask = 512 // enough to be worth handing to another core
	return parallel.Ranges(ctx, w.N, rowsPerTask, func(_, from, to int) {
		for i := from; i < to; i++ {
			kernel.AddPicked(out.Row(i), w.Row(i), padded.Values, picks)
		}
	})
}
