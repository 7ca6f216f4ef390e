package activeset

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// conjugate is a system solved roughly, by conjugate gradients scaled by the diagonal.
type conjugate struct {
	h        Hessian
	free     []int
	diagonal []float64

	residual, scaled, direction, product []float64
}

const (
	conjugateSteps = 100
	// conjugateShrink is the share of the squared residual at which a solve ends.
	conjugateShrink = 3e-3
)

func (c *conjugate) open(free []int, diagonal []float64) error {
	if c.residual == nil {
		vectors(len(diagonal), &c.residual, &c.scaled, &c.direction, &c.product)
	}
	c.free, c.diagonal = append(c.free[:0], free...), diagonal
	return nil
}

// drop only marks the variable, since thousands may go at once. Positions must
// therefore fall from one drop to the next until the next solve.
func (c *conjugate) drop(position int) { c.free[position] = -1 }

func (c *conjugate) solve(d, g, normal []float64) error {
	c.free = slices.DeleteFunc(c.free, func(j int) bool { return j < 0 })
	clear(d)
	clear(c.scaled)
	copy(c.residual, g)
	size := c.precondition(normal)
	floats.ScaleTo(c.direction, -1, c.scaled)
	own := c.h.Diagonal()
	for step, goal := 0, size*conjugateShrink; step < conjugateSteps && size > goal; step++ {
		if err := c.h.Times(c.product, c.direction); err != nil {
			return err
		}
		for _, j := range c.free {
			c.product[j] += (c.diagonal[j] - own[j]) * c.direction[j]
		}
		curvature := floats.Dot(c.direction, c.product)
		if !(curvature > 0) {
			break
		}
		kernel.AddScaled(d, size/curvature, c.direction)
		kernel.AddScaled(c.residual, size/curvature, c.product)
		next := c.precondition(normal)
		kernel.Scale(c.direction, next/size)
		kernel.AddScaled(c.direction, -1, c.scaled)
		size = next
	}
	return nil
}

// precondition takes the normal out of the residual, scales it, and returns its squared size.
func (c *conjugate) precondition(normal []float64) (size float64) {
	if normal != nil {
		var along, length float64
		for _, j := range c.free {
			along += normal[j] * c.residual[j] / c.diagonal[j]
			length += 1 / c.diagonal[j]
		}
		kernel.AddScaled(c.residual, -along/length, normal)
	}
	for _, j := range c.free {
		c.scaled[j] = c.residual[j] / c.diagonal[j]
		size += c.scaled[j] * c.residual[j]
	}
	return size
}
