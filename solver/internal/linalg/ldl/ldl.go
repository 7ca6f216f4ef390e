// Package ldl factors a sparse symmetric matrix as L·D·Lᵀ, in an order that is
// chosen once and keeps L sparse. That suits the matrices that need no pivoting:
// the positive definite and the quasi-definite.
package ldl

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Factor holds the first columns of L sparsely, and its last rows and columns in full.
type Factor struct {
	// Work is about the multiplications of one Compute.
	Work float64

	matrix       *Symmetric
	order, place []int32
	pivot, size  []float64 // D, and the sum of the sizes of the terms of each

	start    []int // of the sparse columns
	index    []int32
	value    []float64
	updaters [][]int32   // for each row, the sparse columns that have an entry in it
	dense    [][]float64 // rows of the lower triangle, with the diagonal

	next    []int
	scratch []float64
}

// Plan prepares to factor matrices that differ from m on the diagonal alone. It
// returns nil if that would take more than mostWork multiplications, or ctx is done.
func Plan(ctx context.Context, m *Symmetric, mostWork float64) *Factor {
	n := m.Len()
	f := &Factor{matrix: m, start: []int{0}}
	if !f.chooseOrder(ctx, mostWork) {
		return nil
	}
	f.place, f.updaters, f.value = make([]int32, n), make([][]int32, n), make([]float64, len(f.index))
	f.pivot, f.size, f.scratch, f.next = make([]float64, n), make([]float64, n), make([]float64, n), make([]int, f.sparse())
	for p, i := range f.order {
		f.place[i] = int32(p)
	}
	for k, i := range f.index {
		f.index[k] = f.place[i]
	}
	for column := range f.sparse() {
		index, _ := f.column(column)
		slices.Sort(index)
		for _, i := range index {
			f.updaters[i] = append(f.updaters[i], int32(column))
		}
	}
	return f
}

func (f *Factor) sparse() int { return len(f.start) - 1 }

func (f *Factor) column(j int) ([]int32, []float64) {
	return f.index[f.start[j]:f.start[j+1]], f.value[f.start[j]:f.start[j+1]]
}

// Entries is the size of L.
func (f *Factor) Entries() int {
	rest := len(f.order) - f.sparse()
	return len(f.index) + rest*rest/2
}

// Mend sees the pivot of a row, and the size of the terms that it was summed
// from. It returns the pivot to use, or 0 to give up.
type Mend func(row int, pivot, size float64) float64

// Compute factors the matrix with the given diagonal. It returns the row at
// which mend gave up or ctx was done, or -1.
func (f *Factor) Compute(ctx context.Context, diagonal []float64, mend Mend) (fault int) {
	sparse, w := f.sparse(), f.scratch
	if rest := len(f.order) - sparse; f.dense == nil {
		all := make([]float64, rest*(rest+1)/2)
		f.dense = make([][]float64, 0, rest)
		for i := range rest {
			f.dense = append(f.dense, all[i*(i+1)/2:][:i+1])
		}
	}
	clear(w)
	copy(f.next, f.start)
	for j, row := range f.order {
		if j%256 == 255 && ctx.Err() != nil {
			return int(row)
		}
		f.gather(j, diagonal[row])
		if j >= sparse {
			for i, below := range f.dense[j-sparse:] {
				below[j-sparse], w[j+i] = w[j+i], 0
			}
			continue
		}
		pivot := mend(int(row), w[j], f.size[j])
		if f.pivot[j], w[j] = pivot, 0; pivot == 0 {
			return int(row)
		}
		index, value := f.column(j)
		for k, i := range index {
			value[k], w[i] = w[i]/pivot, 0
		}
	}
	return f.finishDense(ctx, mend)
}

// gather leaves in scratch column j, less what the sparse columns before it take off.
func (f *Factor) gather(j int, diagonal float64) {
	w, size := f.scratch, math.Abs(diagonal)
	index, value := f.matrix.Row(int(f.order[j]))
	for k, i := range index {
		if p := f.place[i]; int(p) > j {
			w[p] = value[k]
		}
	}
	w[j] = diagonal
	for _, column := range f.updaters[j] {
		from, to := f.next[column], f.start[column+1]
		f.next[column]++
		index, value := f.index[from:to], f.value[from:to]
		factor := value[0] * f.pivot[column]
		size += math.Abs(factor * value[0])
		if first := int(index[0]); len(index) >= 16 && int(index[len(index)-1])-first == len(index)-1 { // no holes
			kernel.AddScaled(w[first:first+len(index)], -factor, value)
			continue
		}
		for k, i := range index {
			w[i] -= factor * value[k]
		}
	}
	f.size[j] = size
}

// finishDense makes some rows together, so that each earlier row is fetched once
// for all. Until its turn comes a row holds L·D.
func (f *Factor) finishDense(ctx context.Context, mend Mend) (fault int) {
	const block = 24
	var dots [block]float64
	sparse := f.sparse()
	pivots := f.pivot[sparse:]
	for from := 0; from < len(f.dense); from += block {
		to := min(from+block, len(f.dense))
		for j, row := range f.dense[:to] {
			if j >= from {
				pivot, size := row[j], f.size[sparse+j]
				for k, scaled := range row[:j] {
					row[k] = scaled / pivots[k]
					pivot, size = pivot-row[k]*scaled, size+math.Abs(row[k]*scaled)
				}
				if pivots[j] = mend(int(f.order[sparse+j]), pivot, size); pivots[j] == 0 || j == from && ctx.Err() != nil {
					return int(f.order[sparse+j])
				}
			}
			later := f.dense[max(from, j+1):to]
			kernel.RowDots(dots[:len(later)], later, row[:j])
			for k, below := range later {
				below[j] -= dots[k]
			}
		}
	}
	return -1
}

// Solve writes to x the solution for the right-hand side b.
func (f *Factor) Solve(x, b []float64) {
	w, sparse := f.scratch, f.sparse()
	for p, i := range f.order {
		w[p] = b[i]
	}
	for j := range sparse {
		index, value := f.column(j)
		known := w[j]
		for k, i := range index {
			w[i] -= value[k] * known
		}
	}
	rest := w[sparse:]
	for i, row := range f.dense {
		rest[i] -= floats.Dot(row[:i], rest[:i])
	}
	floats.Div(w, f.pivot)
	for i, row := range slices.Backward(f.dense) {
		kernel.AddScaled(rest[:i], -rest[i], row)
	}
	for j := sparse - 1; j >= 0; j-- {
		index, value := f.column(j)
		sum := w[j]
		for k, i := range index {
			sum -= value[k] * w[i]
		}
		w[j] = sum
	}
	for p, i := range f.order {
		x[i] = w[p]
	}
}
