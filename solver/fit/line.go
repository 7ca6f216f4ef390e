package fit

import "math"

// line is the loss as every score moves by t times its change.
type line struct {
	*sweeper
	criterion
	rows    *Rows
	scores  []float64
	changes []float64 // nil for all 1
}

// at gives the loss and its derivatives in t.
func (l line) at(t float64) (total Sums, err error) {
	const rowCost = 16
	l.caution = 0
	err = l.sweep(&total, 0, l.rows.len(), rowCost*len(l.scores)/l.rows.len(), func(p *part, from int) {
		if l.loss == Softmax {
			l.addSoftmax(p, from, t)
			return
		}
		changes := cut(l.changes, from, from+len(p.scores))
		for i := range p.scores {
			if p.scores[i] = l.scores[from+i] + t; changes != nil {
				p.scores[i] = l.scores[from+i] + t*changes[i]
			}
		}
		l.evaluate(&p.terms, p.scores, l.rows, from)
		for i, change := range changes {
			p.slope[i] *= change
			p.curvature[i] *= change * change
		}
		p.addTerms(&p.terms)
	})
	if err == nil && !finite(total.Loss) {
		err = errOverflow
	}
	return total, err
}

// bestShift is the best amount to add to every score.
func (l line) bestShift() (float64, error) { return l.minimum(math.Inf(-1), math.Inf(1), 1e-13) }

// minimum searches [low, high] from 0 until the slope is at most precision times
// the sum of its terms' sizes. It takes Newton's step unless that is out of the
// bracket or slow, and otherwise halves the bracket or, if it is open, widens the search.
func (l line) minimum(low, high, precision float64) (t float64, err error) {
	const mostSteps, vanished = 200, 1e-15
	lastMove, stride := math.Inf(1), 1.0
	for range mostSteps {
		at, err := l.at(t)
		if err != nil || math.Abs(at.Slope) <= precision*at.SignedSlope ||
			(l.loss == Logistic || l.loss == Softmax) && at.Loss <= vanished*l.rows.totalWeight() {
			return t, err
		}
		if at.Slope < 0 {
			low = t
		} else {
			high = t
		}
		next := t - at.Slope/at.Curvature
		switch open := math.IsInf(high-low, 0); {
		case next == t:
		case open && !finite(next):
			next, stride = t-math.Copysign(stride, at.Slope), 8*stride
		case !open && !(low < next && next < high && math.Abs(next-t) < 0.7*lastMove):
			next = low + (high-low)/2
		}
		if next == t {
			break
		}
		t, lastMove = next, math.Abs(next-t)
	}
	return t, nil
}
