package activeset

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// cholesky is a system solved through a factor that follows each drop.
type cholesky struct {
	ctx    context.Context
	matrix *Matrix
	free   []int
	lower  [][]float64

	values, step, push, cos, sin []float64
}

var errIndefinite = errors.New("the curvature is not finite: scale down the largest values")

func (c *cholesky) open(free []int, diagonal []float64) error {
	n := len(free)
	if c.step == nil {
		vectors(c.matrix.Size, &c.step, &c.push, &c.cos, &c.sin)
	}
	c.free = append(c.free[:0], free...)
	c.values = slices.Grow(c.values[:0], n*(n+1)/2)[:n*(n+1)/2]
	c.lower = slices.Grow(c.lower[:0], n)[:n]
	for i := range c.lower {
		c.lower[i] = c.values[i*(i+1)/2:][:i+1]
	}
	// Rounding can leave a singular matrix a little indefinite.
	for extra := 0.0; extra < 1; extra = max(100*extra, 100*leastDamping) {
		if c.factor(diagonal, extra) || c.ctx.Err() != nil {
			return c.ctx.Err()
		}
	}
	return errIndefinite
}

func (c *cholesky) factor(diagonal []float64, extra float64) bool {
	for i, row := range c.lower {
		source := c.matrix.Row(c.free[i])
		for j, above := range c.lower[:i] {
			row[j] = (source[c.free[j]] - floats.Dot(row[:j], above[:j])) / above[j]
		}
		whole := diagonal[c.free[i]] * (1 + extra)
		pivot := whole - floats.Dot(row[:i], row[:i])
		if !(pivot > whole*leastDamping/4) || i%32 == 31 && c.ctx.Err() != nil {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// drop removes a row of the factor, and rotates the later rows back into a triangle.
func (c *cholesky) drop(position int) {
	c.free = slices.Delete(c.free, position, position+1)
	c.lower = slices.Delete(c.lower, position, position+1)
	for i := position; i < len(c.lower); i++ {
		row := c.lower[i]
		for j := position; j < i; j++ {
			row[j], row[j+1] = c.cos[j]*row[j]+c.sin[j]*row[j+1], c.cos[j]*row[j+1]-c.sin[j]*row[j]
		}
		length := math.Hypot(row[i], row[i+1])
		c.cos[i], c.sin[i] = row[i]/length, row[i+1]/length
		row[i], c.lower[i] = length, row[:i+1]
	}
}

func (c *cholesky) solve(d, g, normal []float64) error {
	step := c.forward(c.step, g)
	if normal != nil {
		push := c.forward(c.push, normal)
		kernel.AddScaled(step, -floats.Dot(step, push)/floats.Dot(push, push), push)
	}
	clear(d)
	for i, row := range slices.Backward(c.lower) {
		value := step[i] / row[i]
		kernel.AddScaled(step[:i], -value, row)
		d[c.free[i]] = -value
	}
	return nil
}

// forward solves L·out = the free entries of v.
func (c *cholesky) forward(out, v []float64) []float64 {
	for i, row := range c.lower {
		out[i] = (v[c.free[i]] - floats.Dot(row[:i], out[:i])) / row[i]
	}
	return out[:len(c.lower)]
}
