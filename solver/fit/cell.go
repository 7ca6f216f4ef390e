package fit

import "github.com/duckwolfe/duckwolfe/solver/internal/kernel"

type cell = kernel.Cell

func mergeCell(c, other *cell, scale float64) {
	c.Z, c.A = c.Z+scale*other.Z, c.A+scale*other.A
	c.Seen, c.Squares = c.Seen+scale*other.Seen, c.Squares+scale*other.Squares
	c.Slope, c.Curvature, c.Moment = c.Slope+scale*other.Slope, c.Curvature+scale*other.Curvature, c.Moment+scale*other.Moment
}

// meanOf is a feature's weight, averaged over its rows by their curvature.
func meanOf(c *cell) float64 {
	if c.Curvature == 0 {
		return 0
	}
	return c.Moment / c.Curvature
}

func forgetSums(c *cell) { c.Slope, c.Curvature, c.Moment = 0, 0, 0 }

func mirrorCell(c *cell) { c.Z, c.Slope, c.Moment = -c.Z, -c.Slope, -c.Moment }
