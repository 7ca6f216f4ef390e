package fit

import (
	"math"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Loss is the cost of predicting ŷ for the target y.
type Loss string

// The losses. The zero value means Squared.
const (
	Squared      Loss = "squared"       // ½(y − ŷ)²
	Logistic     Loss = "logistic"      // log(1 + e^(−yŷ))
	SquaredHinge Loss = "squared_hinge" // max(0, 1 − yŷ)²
	Huber        Loss = "huber"         // ½(y − ŷ)² up to |y − ŷ| = δ, then δ(|y − ŷ| − δ/2)
	// Softmax is log Σ e^ŷₖ − ŷ_y. Its targets are the classes 0, 1, 2, ..., and each class k has weights and a score ŷₖ.
	Softmax Loss = "softmax"
)

// Classifies reports whether the targets are the classes −1 and 1.
func (l Loss) Classifies() bool { return l == Logistic || l == SquaredHinge }

// Predict turns ŷ into a prediction: the probability of class 1 for
// [Logistic], and ŷ itself for the rest.
func (l Loss) Predict(score float64) float64 {
	if l == Logistic {
		return 1 / (1 + math.Exp(-score))
	}
	return score
}

// criterion is a loss with its parameters.
type criterion struct {
	loss  Loss
	delta float64
	// caution lends the flat parts of a loss some curvature. At 1 the quadratic
	// model lies about above the loss, and at 0 it is Newton's.
	caution float64
}

// criterion is cautious only with Huber's loss, which may be linear at every row.
func (p *Problem) criterion() criterion {
	if p.Loss == Huber {
		return criterion{p.Loss, p.Delta, 1}
	}
	return criterion{loss: p.Loss}
}

// block is how many rows are worked on at once: they stay in the cache.
const block = 128

// terms hold the loss and its first two derivatives in ŷ, each times the row's weight.
type terms struct{ value, slope, curvature []float64 }

func newTerms(rows int) terms {
	n := min(rows, block)
	all := make([]float64, 3*n)
	return terms{all[:n:n], all[n : 2*n : 2*n], all[2*n:]}
}

// evaluate fills t for the rows that start at from, given their scores ŷ.
func (c criterion) evaluate(t *terms, scores []float64, rows *Rows, from int) {
	n := len(scores)
	value, slope, curvature, target := t.value[:n], t.slope[:n], t.curvature[:n], rows.Target[from:][:n]
	t.value, t.slope, t.curvature = value, slope, curvature
	switch c.loss {
	case Squared:
		for i, score := range scores {
			miss := score - target[i]
			value[i], slope[i], curvature[i] = miss*miss/2, miss, 1
		}
	case SquaredHinge:
		for i, score := range scores {
			if short := 1 - target[i]*score; short <= 0 {
				value[i], slope[i], curvature[i] = 0, 0, 2*c.caution/(1-short)
			} else {
				value[i], slope[i], curvature[i] = short*short, -2*target[i]*short, 2
			}
		}
	case Huber:
		for i, score := range scores {
			miss := score - target[i]
			value[i], slope[i], curvature[i] = miss*miss/2, miss, 1
			if size := math.Abs(miss); size > c.delta {
				value[i], slope[i], curvature[i] = c.delta*(size-c.delta/2), math.Copysign(c.delta, miss), c.caution*c.delta/size
			}
		}
	case Logistic:
		const leastCurvature = 1e-8 // relative to the slope, so that Newton's step is finite
		kernel.Logistic(value, slope, curvature, scores, target, leastCurvature)
		for i := 0; i < n && c.caution > 0; i++ {
			curvature[i] += c.caution / (4 + 2*math.Abs(scores[i]))
		}
	}
	for i, weight := range cut(rows.Weight, from, from+n) {
		value[i] *= weight
		slope[i] *= weight
		curvature[i] *= weight
	}
}

// room is how readily a row's slope may change: not at all at the ends of its range.
func (c criterion) room(slope, weight float64) float64 {
	switch size := math.Abs(slope); c.loss {
	case Logistic:
		return size * max(0, 1-size/weight)
	case SquaredHinge:
		return size
	case Huber:
		return max(0, c.delta*weight-size)
	}
	return weight
}

// steepest bounds the loss's curvature in the scores.
func (c criterion) steepest() float64 {
	switch c.loss {
	case Logistic:
		return 0.25
	case Softmax:
		return 0.5
	case SquaredHinge:
		return 2
	}
	return 1
}
