package fit

import "math"

// cell is what is known of one feature. It fills one cache line.
type cell struct {
	z, a          float64 // of its parabola
	seen, squares float64 // Σ weight and Σ weight·x², over the rows that have it
	due           float64 // the squares at which a is renewed
	// The summed model has the gradient slope at the weight moment/curvature.
	slope, curvature, moment float64
}

// count reports whether the parabola is due.
func (c *cell) count(x, weight float64) bool {
	c.seen += weight
	c.squares += weight * (x * x)
	return c.squares > c.due
}

func (c *cell) add(w, x, step, slope, curvature float64) {
	c.z -= step * x
	c.slope += slope * x
	c.curvature += curvature * (x * x)
	c.moment += curvature * (x * x) * w
}

func (c *cell) forget() { c.slope, c.curvature, c.moment = 0, 0, 0 }

func (c *cell) merge(other *cell, scale float64) {
	c.z, c.a = c.z+scale*other.z, c.a+scale*other.a
	c.seen, c.squares = c.seen+scale*other.seen, c.squares+scale*other.squares
	c.slope, c.curvature, c.moment = c.slope+scale*other.slope, c.curvature+scale*other.curvature, c.moment+scale*other.moment
}

// mean is the feature's weight, averaged over its rows by their curvature.
func (c *cell) mean() float64 {
	if c.curvature == 0 {
		return 0
	}
	return c.moment / c.curvature
}

// The loops over a row's entries are kept apart and free of calls, so that they stay in registers.

// countInBall is [cell.count] and [fence.least] for the usual domains.
//
//go:noinline
func countInBall(w []float64, cells []cell, features []int32, x []float64, weight, toll, ridge float64) (score, reach float64, due bool) {
	w, x, ridge = w[:len(features)], x[:len(features)], ridge+1e-300 // a is 0 until a value is not
	for k, feature := range features {
		c, x := &cells[feature], x[k]
		if c.count(x, weight) {
			due = true
		}
		give := 1 / (c.a + ridge)
		w[k] = give * (c.z + 0.5*(math.Abs(c.z-toll)-math.Abs(c.z+toll)))
		score, reach = score+w[k]*x, reach+give*(x*x)
	}
	return score, reach, due
}

//go:noinline
func update(cells []cell, features []int32, x, w []float64, step, slope, curvature float64) {
	w, x = w[:len(features)], x[:len(features)]
	for k, feature := range features {
		cells[feature].add(w[k], x[k], step, slope, curvature)
	}
}
