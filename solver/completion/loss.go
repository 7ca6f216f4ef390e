package completion

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// loss is spread + ½ Σ weight·(x − target)² over the cells. A held-out cell has
// weight 0, and a target is a cell's mean less its biases.
type loss struct {
	*cells
	weight, target []float64
	bias           []float64
	atZero         float64 // the loss of the zero matrix
}

func newLoss(ctx context.Context, c *cells, weight []float64, center bool) *loss {
	l := &loss{cells: c, weight: weight, target: c.mean, bias: make([]float64, c.N)}
	if center {
		l.target = make([]float64, len(c.mean))
		l.fitBiases(ctx)
	}
	l.atZero = l.value(make([]float64, len(weight)), nil)
	return l
}

// value is the loss of the matrix that is x at the cells. If gradient is not
// nil, it receives the derivative for each cell, and may be x.
func (l *loss) value(x, gradient []float64) float64 {
	sum := 0.0
	for cell, target := range l.target {
		off := x[cell] - target
		sum += l.weight[cell] * off * off
		if gradient != nil {
			gradient[cell] = l.weight[cell] * off
		}
	}
	return l.spread + sum/2
}

// bestStep is the step in [0, most] that minimises the loss of x + step·direction
// plus slope·step.
func (l *loss) bestStep(x, direction []float64, slope, most float64) float64 {
	curvature := 0.0
	for cell, d := range direction {
		slope += l.weight[cell] * d * (x[cell] - l.target[cell])
		curvature += l.weight[cell] * d * d
	}
	if !(slope < 0 && curvature > 0) {
		return 0
	}
	return min(most, -slope/curvature)
}

// fitBiases fits mean + row bias + column bias, and sets the targets. Biases are
// random effects: each side's variance is estimated along with them, and
// decides how far the bias of an id with few entries is drawn towards 0.
// Exact copies of an entry count as one piece of evidence for that.
func (l *loss) fitBiases(ctx context.Context) {
	const sweeps = 12
	total := floats.Sum(l.weight)
	mean := floats.Dot(l.weight, l.mean) / total
	counts, sums := make([]float64, l.N), make([]float64, l.N)
	l.each(ctx, func(cell, i, j int) {
		counts[i] += l.weight[cell]
		counts[j] += l.weight[cell]
	})
	copies := l.copies()
	sides, priors := [2][2]int{{l.Split, l.N}, {0, l.Split}}, [2]float64{copies, copies}
	for turn := range 2 * sweeps {
		noise := 2 * l.spread
		clear(sums)
		l.each(ctx, func(cell, i, j int) {
			left := l.mean[cell] - mean - l.bias[i] - l.bias[j]
			sums[i] += l.weight[cell] * left
			sums[j] += l.weight[cell] * left
			noise += l.weight[cell] * left * left
		})
		if noise = noise * copies / total; noise == 0 {
			break
		}
		from, to, prior, variance := sides[turn%2][0], sides[turn%2][1], &priors[turn%2], 0.0
		for i := from; i < to; i++ {
			l.bias[i] = (sums[i] + counts[i]*l.bias[i]) / (counts[i] + *prior)
			variance += l.bias[i]*l.bias[i] + noise/(counts[i]+*prior)
		}
		*prior = max(1e-9, noise*float64(to-from)/variance)
	}
	floats.AddConst(mean, l.bias[l.Split:])
	l.each(ctx, func(cell, i, j int) { l.target[cell] = l.mean[cell] - l.bias[i] - l.bias[j] })
}
