package completion

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/spectral"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// cells is a problem's entries on the upper half of one symmetric matrix. The
// columns of a rectangular problem follow its rows there, which turns it into a
// positive semidefinite problem whose trace is twice the radius.
type cells struct {
	*spectral.Pattern
	// unit, a power of 4, has been divided out of every value.
	unit        float64
	units       *units    // nil unless the values are standardized
	count, mean []float64 // of the entries in each cell
	// spread is the part of the objective that entries in one cell owe to each other.
	spread  float64
	squares float64
	entries []cellEntry // in order, each less its cell's mean
}

type cellEntry struct {
	cell  int32
	value float64
}

func newCells(ctx context.Context, p Problem) (*cells, error) {
	c := &cells{Pattern: &spectral.Pattern{N: p.Entries.Users}, unit: 1}
	if !p.PSD {
		c.N, c.Split = c.N+p.Entries.Items, c.N
	}
	if err := c.sort(ctx, p.Entries); err != nil {
		return nil, err
	}
	largest := 0.0
	for _, e := range c.entries {
		largest = max(largest, math.Abs(e.value))
	}
	_, exponent := math.Frexp(largest)
	c.unit = math.Ldexp(1, exponent&^1)
	return c, c.merge(ctx)
}

// sort fills entries and Start, row by row. Until merge, an entry's cell is its column.
func (c *cells) sort(ctx context.Context, entries *ratings.Table) error {
	place := func(row, column int32) (i, j int32) {
		column += int32(c.Split)
		return min(row, column), max(row, column)
	}
	next := make([]int32, c.N+2)
	for _, block := range entries.Blocks {
		for k, row := range block.User {
			i, _ := place(row, block.Item[k])
			next[i+2]++
		}
	}
	for i := range c.N {
		next[i+2] += next[i+1]
	}
	c.entries = make([]cellEntry, entries.Rows())
	for _, block := range entries.Blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		for k, row := range block.User {
			i, j := place(row, block.Item[k])
			c.entries[next[i+1]] = cellEntry{j, block.At(k)}
			next[i+1]++
		}
	}
	c.Start = next[:c.N+1]
	const sortWork = 1 << 6 // sorting an entry costs about so many multiplications
	return c.EachRow(ctx, sortWork, func(i int) {
		slices.SortFunc(c.entries[c.Start[i]:c.Start[i+1]], func(a, b cellEntry) int {
			if a.cell != b.cell {
				return int(a.cell - b.cell)
			}
			return cmp.Compare(a.value, b.value)
		})
	})
}

// merge makes one cell of each run of entries.
func (c *cells) merge(ctx context.Context) error {
	room := len(c.entries)
	c.Column, c.count, c.mean = make([]int32, 0, room), make([]float64, 0, room), make([]float64, 0, room)
	for i := 0; i < c.N && ctx.Err() == nil; i++ {
		row := c.entries[c.Start[i]:c.Start[i+1]]
		c.Start[i] = int32(len(c.Column))
		for k, e := range row {
			if k == 0 || e.cell != c.Column[len(c.Column)-1] {
				c.Column, c.count, c.mean = append(c.Column, e.cell), append(c.count, 0), append(c.mean, 0)
			}
			cell, value := len(c.Column)-1, e.value/c.unit
			row[k] = cellEntry{int32(cell), value}
			off := value - c.mean[cell]
			c.count[cell]++
			c.mean[cell] += off / c.count[cell]
			c.spread += off * (value - c.mean[cell]) / 2
			c.squares += value * value
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	c.Start[c.N] = int32(len(c.Column))
	for k, e := range c.entries {
		c.entries[k].value -= c.mean[e.cell]
	}
	return nil
}

// tracePerRadius converts a radius, in the user's units, to a trace.
func (c *cells) tracePerRadius() float64 {
	if c.Split > 0 {
		return 2 / c.unit
	}
	return 1 / c.unit
}

// each visits every cell in order.
func (c *cells) each(ctx context.Context, visit func(cell, i, j int)) {
	for i := 0; i < c.N && ctx.Err() == nil; i++ {
		from, _, columns := c.Row(i)
		for k, j := range columns {
			visit(from+k, i, int(j))
		}
	}
}
