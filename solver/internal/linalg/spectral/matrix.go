package spectral

import (
	"cmp"
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Matrix multiplies vectors by the symmetric matrix of a pattern. Where the
// pattern is well filled it keeps a dense copy, which is many times quicker.
type Matrix struct {
	pattern *Pattern
	factor  float64
	values  []float64
	parts   []part // without a dense copy
	strips  []strip
	dense   []float64
	places  []int32 // of each cell in dense
}

// strip holds kernel.StripHeight rows, from their first cell to the right edge.
type strip struct{ row, column, offset int }

// denseRatio bounds the dense copy's size by the number of cells.
const denseRatio = 5

// NewMatrix returns a matrix whose values are yet to be set.
func NewMatrix(p *Pattern) *Matrix {
	const height = kernel.StripHeight
	var strips []strip
	size, width := 0, kernel.PaddedWidth(p.N)
	for row := 0; row < p.N; row += height {
		if p.Start[row] < p.Start[min(p.N, row+height)] {
			first := max(row, p.Split) / height * height
			strips = append(strips, strip{row, first, size})
			size += height * (width - first)
		}
	}
	const mostDense = 1 << 30 // places are int32
	if size > min(denseRatio*len(p.Column), mostDense) {
		return &Matrix{pattern: p, parts: newParts(p)}
	}
	m := &Matrix{pattern: p, strips: strips, dense: make([]float64, size), places: make([]int32, len(p.Column))}
	for _, s := range strips {
		for i := s.row; i < min(p.N, s.row+height); i++ {
			from, _, columns := p.Row(i)
			for k, j := range columns {
				m.places[from+k] = int32(s.offset + kernel.StripIndex(i-s.row, int(j)-s.column))
			}
		}
	}
	return m
}

// Set gives each cell its value times factor. The matrix may borrow the slice.
func (m *Matrix) Set(factor float64, values []float64) {
	m.factor, m.values = factor, values
	dense, places := m.dense, m.places
	for cell, value := range values[:len(places)] {
		dense[places[cell]] = value
	}
}

// multiply writes A × x to y. Both are padded with zeros to kernel.PaddedWidth.
func (m *Matrix) multiply(ctx context.Context, y, x []float64) (err error) {
	clear(y)
	for _, s := range m.strips {
		kernel.MirroredStrip(y[s.row:], y[s.column:], m.dense[s.offset:], x[s.row:], x[s.column:])
	}
	if m.dense == nil {
		err = parallel.Do(ctx, len(m.parts), func(_, k int) error {
			m.parts[k].multiply(m, x)
			return nil
		})
		for _, part := range m.parts {
			kernel.AddScaled(y, 1, part.y)
		}
	}
	kernel.Scale(y, m.factor)
	return cmp.Or(err, ctx.Err())
}

// part is rows [from, to) of a sparse matrix, with its own share of a product.
type part struct {
	from, to int
	y        []float64
}

// newParts cuts the rows into parts with about equal numbers of cells, few
// enough that adding up their products costs little.
func newParts(p *Pattern) []part {
	const leastCells = 1 << 17 // enough to be worth handing to another core
	parts, from := make([]part, max(1, len(p.Column)/max(leastCells, 16*p.N))), 0
	for k := range parts {
		to, _ := slices.BinarySearch(p.Start, int32((k+1)*len(p.Column)/len(parts)))
		parts[k], from = part{from, to, make([]float64, kernel.PaddedWidth(p.N))}, to
	}
	return parts
}

func (p part) multiply(m *Matrix, x []float64) {
	y := p.y[:len(x)]
	clear(y)
	for i := p.from; i < p.to; i++ {
		from, to, columns := m.pattern.Row(i)
		sum, weight, values := 0.0, x[i], m.values[from:to][:len(columns)]
		for k, j := range columns {
			sum += values[k] * x[j]
			y[j] += values[k] * weight
		}
		y[i] += sum
	}
}
