package kernel

import "math"

//go:generate go run -C asm ./cells -out ../cells_amd64.s -stubs ../cells_amd64.go -pkg kernel

// Cell is what a one-pass learner knows of one feature. It fills a cache line, and the assembly relies on its layout.
type Cell struct {
	Z, A float64 // of the parabola ½·A·w² − Z·w, whose least point is the feature's weight
	// Squares and Seen are Σ weight·x² and Σ weight over the rows that have it. A is renewed when Squares passes Due.
	Squares, Due, Seen float64
	// The summed model has the gradient Slope at the weight Moment/Curvature.
	Slope, Curvature, Moment float64
}

// IsDue reports whether one more row would take Squares past Due.
func (c *Cell) IsDue(x, weight float64) bool { return c.Squares+weight*(x*x) > c.Due }

// Lesson is what a row teaches each of its cells: its weight, the step in its score, and the derivatives of its loss there.
type Lesson struct{ Weight, Step, Slope, Curvature float64 }

// Add teaches a cell whose feature had the value x and the weight w.
func (c *Cell) Add(x, w float64, l Lesson) {
	c.Z -= l.Step * x
	c.Seen += l.Weight
	c.Squares += l.Weight * (x * x)
	c.Slope += l.Slope * x
	c.Curvature += l.Curvature * (x * x)
	c.Moment += l.Curvature * (x * x) * w
}

// ScoreCells writes the weights of a row's features, whose cells must exist, under the penalty toll·|w| + ½·ridge·w².
// It gives Σ w·x, Σ x²/(A + ridge), and whether any cell is due. The two forms agree to rounding.
func ScoreCells(w []float64, cells []Cell, features []int32, x []float64, weight, toll, ridge float64) (score, reach float64, due bool) {
	w, x, ridge = w[:len(features)], x[:len(features)], ridge+1e-300 // A is 0 until a value is not
	if vectorised && len(features) >= 4 {
		score, reach, lanes := scoreCellsAVX2(w, &cells[0].Z, features, x, weight, toll, ridge)
		return score, reach, lanes != 0
	}
	for k, feature := range features {
		c := &cells[feature]
		give, beyond := 1/(c.A+ridge), math.Abs(c.Z)-toll
		w[k] = give * math.Copysign(0.5*(beyond+math.Abs(beyond)), c.Z)
		score, reach, due = score+w[k]*x[k], reach+give*(x[k]*x[k]), due || c.IsDue(x[k], weight)
	}
	return score, reach, due
}

// AddToCells is [Cell.Add] for each of a row's features, whose cells must exist.
func AddToCells(cells []Cell, features []int32, x, w []float64, l Lesson) {
	w, x = w[:len(features)], x[:len(features)]
	if vectorised && len(features) > 0 {
		addToCellsAVX2(&cells[0].Z, features, x, w, l.Weight, l.Step, l.Slope, l.Curvature)
		return
	}
	for k, feature := range features {
		cells[feature].Add(x[k], w[k], l)
	}
}
