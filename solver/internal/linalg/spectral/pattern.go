// Package spectral finds and bounds the lowest eigenvalues of a sparse symmetric
// matrix. A rectangular G is handled as [0 G; Gᵀ 0], whose lowest eigenvalue is
// minus the largest singular value of G.
package spectral

import (
	"context"
	"sync"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Pattern lists the cells (i, j), i ≤ j, of a matrix B, row by row. With one value
// for each cell it stands for the symmetric matrix A = B + Bᵀ.
type Pattern struct {
	// N is the order of the matrix.
	N int
	// Split, if not 0, says that every cell has i < Split ≤ j.
	Split int
	// The cells of row i are Start[i] to Start[i+1], by increasing Column.
	Start, Column []int32

	mirrorOnce sync.Once
	mirror     mirror
}

// mirror lists the cells column by column.
type mirror struct{ start, row, cell []int32 }

func (p *Pattern) mirrored() *mirror {
	p.mirrorOnce.Do(func() {
		m := mirror{make([]int32, p.N+2), make([]int32, len(p.Column)), make([]int32, len(p.Column))}
		for _, j := range p.Column {
			m.start[j+2]++
		}
		for j := range p.N {
			m.start[j+2] += m.start[j+1]
		}
		for i := range p.N {
			for cell := p.Start[i]; cell < p.Start[i+1]; cell++ {
				next := &m.start[p.Column[cell]+1]
				m.row[*next], m.cell[*next] = int32(i), cell
				*next++
			}
		}
		p.mirror = m
	})
	return &p.mirror
}

// Row gives the range of row i's cells, and their columns.
func (p *Pattern) Row(i int) (from, to int, columns []int32) {
	from, to = int(p.Start[i]), int(p.Start[i+1])
	return from, to, p.Column[from:to]
}

// ShortSide is the largest rank that a matrix on the pattern can have, counting
// a rectangular one as G.
func (p *Pattern) ShortSide() int {
	if p.Split == 0 {
		return p.N
	}
	return min(p.Split, p.N-p.Split)
}

// EachRow calls run for every row, in parallel pieces sized for work of the
// given width on each cell.
func (p *Pattern) EachRow(ctx context.Context, width int, run func(i int)) error {
	const workPerPiece = 1 << 20
	size := max(1, workPerPiece/(width*(1+len(p.Column)/p.ShortSide())))
	return parallel.Ranges(ctx, p.N, size, func(_, from, to int) {
		for i := from; i < to; i++ {
			run(i)
		}
	})
}

// AddMirrored adds row i of Bᵀ × w to dst, where w is row-major and as wide as dst.
func (p *Pattern) AddMirrored(dst []float64, i int, values, w []float64) {
	var weights [128]float64
	m := p.mirrored()
	for from, end := int(m.start[i]), int(m.start[i+1]); from < end; from += len(weights) {
		to := min(end, from+len(weights))
		for k, cell := range m.cell[from:to] {
			weights[k] = values[cell]
		}
		kernel.AddPicked(dst, weights[:], w, m.row[from:to])
	}
}
