package fit

import (
	"cmp"
	"errors"
	"math"
)

// judged is coefficients in a radius, with their loss, scores and slopes on the judges.
type judged struct {
	c              []float64
	radius, loss   float64
	scores, slopes []float64
}

func (m *learnt) judge(c []float64, radius float64) (judged, error) {
	p := point{w: c, bends: m.at.bends}
	err := m.differentiate(&p, &m.judges)
	return judged{c, radius, p.sums.Loss / p.sums.Weight, p.scores, p.slopes}, err
}

// lead is by how many standard errors a model beats another on the judges.
func (m *learnt) lead(model, other judged) float64 {
	if other.scores == nil {
		return math.Inf(1)
	}
	n, squares := m.judges.len(), 0.0
	for i := range n {
		apart := 0.0 // the row's two losses, by the trapezium rule
		for at := i; at < len(model.scores); at += n {
			apart += (model.slopes[at] + other.slopes[at]) / 2 * (model.scores[at] - other.scores[at])
		}
		squares += apart * apart
	}
	if squares == 0 {
		return 0
	}
	return (other.loss - model.loss) * m.judges.totalWeight() / math.Sqrt(squares)
}

// clearlyWorse is a share of the loss.
const clearlyWorse = 0.01

// choose settles the boldness and the wariness, and the radius if none is given.
func (m *learnt) choose() (best judged, err error) {
	if best, err = m.chooseBoldness(); err != nil {
		return best, err
	}
	if best.radius > 0 || m.learner.Domain == Box || m.sizeOf(best.c) == 0 {
		return m.chooseWariness(best)
	}
	if best, err = m.survey(best); err == nil {
		best, err = m.chooseWariness(best)
	}
	start := best.radius
	for _, factor := range []float64{math.Sqrt2, 1 / math.Sqrt2} {
		if err == nil && best.radius == start {
			best, err = m.walk(best, factor, 0, func(from judged, radius float64) (judged, error) { return m.jointly(from.c, radius, m.wariness) })
		}
	}
	if err == nil {
		best.radius = min(best.radius, cmp.Or(m.sizeOf(best.c), best.radius))
	}
	return best, err
}

// related reports whether the features come together so much that the separate model misprices a radius.
func (m *learnt) related() bool { return m.boldness < 0.5 || m.relation > 16 }

// survey finds a rough radius, given a model that had none. A few rare features may take up nearly all of its size.
func (m *learnt) survey(free judged) (judged, error) {
	const smallest, factor, wariness = 1.0 / 4096, 4, 2
	if free.radius = m.sizeOf(free.c); !m.related() {
		return m.walk(free, 1/math.Sqrt2, clearlyWorse, func(_ judged, radius float64) (judged, error) { return m.separately(radius, m.boldness) })
	}
	best := judged{c: free.c, radius: smallest * free.radius, loss: math.Inf(1)}
	for radius := best.radius; radius <= free.radius; radius *= factor {
		next, err := m.jointly(best.c, radius, wariness)
		if errors.Is(err, errNoRoom) {
			continue
		} else if err != nil || next.loss > best.loss {
			return best, err
		}
		best = next
	}
	return best, nil
}

// walk multiplies the radius by a factor, until two models in a row lose to the best by more than a margin.
func (m *learnt) walk(chosen judged, factor, margin float64, fit func(from judged, radius float64) (judged, error)) (judged, error) {
	const mostTries, patience = 80, 2
	last, best, tie := chosen, chosen, 0.0
	if factor < 1 && m.related() { // the judges may lack the rare rows on which a wide model fails
		tie = 0.5
	}
	for try, worse := 0, 0; try < mostTries && worse < patience; try++ {
		next, err := fit(last, last.radius*factor)
		if errors.Is(err, errNoRoom) {
			break
		} else if err != nil {
			return chosen, err
		}
		if worse++; m.lead(next, best) > -tie {
			chosen, worse = next, 0
		} else if next.loss < (1+margin)*best.loss {
			worse = 0
		}
		if last = next; next.loss < best.loss {
			best = next
		}
	}
	return chosen, nil
}

// chooseBoldness shortens the separate step for as long as the judges clearly gain. Far too long a step may look no worse than another.
func (m *learnt) chooseBoldness() (best judged, err error) {
	for _, boldness := range []float64{1, 0.5, 0.125, 1.0 / 64, 1.0 / 4096} {
		next, err := m.separately(m.learner.Radius, boldness)
		if err != nil {
			return best, err
		}
		if m.lead(next, best) > 2 {
			best, m.boldness, m.separateLoss = next, boldness, next.loss
		} else if best.loss < m.learner.flatLoss {
			break
		}
	}
	return best, nil
}

// chooseWariness hears the witnesses more and more, for as long as the judges clearly gain. The first
// step has the benefit of the doubt, and so has each while the features are proving to be related.
func (m *learnt) chooseWariness(best judged) (_ judged, err error) {
	const first, last, worthGoingOn = 16.0, 1.0 / 4096, 1e-3
	next := best
	m.wariness = first
	for wariness := first; wariness >= last; wariness /= 8 {
		relation, before := m.relation, min(next.loss, best.loss)
		if next, err = m.jointly(next.c, best.radius, wariness); err != nil {
			return best, err
		}
		needed, gained := 2.0, next.loss < (1-worthGoingOn)*before
		if (wariness == first || m.relation > 4*relation) && next.loss < (1+clearlyWorse)*best.loss {
			needed = -2
		}
		if m.lead(next, best) > needed {
			best, m.wariness = next, wariness
		}
		if !gained && m.relation <= 4*relation && !(m.related() && wariness == first) {
			break
		}
	}
	return best, nil
}

// sizeOf is a radius that just holds some coefficients.
func (m *learnt) sizeOf(c []float64) float64 {
	u := make([]float64, len(c))
	for place, p := range m.parabolas {
		u[place] = p.unit * c[place]
	}
	return m.size(u) * (1 + 1e-12)
}

func (m *learnt) result(best judged) Result {
	l, model := m.learner, Result{Radius: best.radius}
	if model.Weights, model.Intercepts = m.reported(&point{w: best.c}); l.Loss != Softmax {
		model.Intercept, model.Intercepts = model.Intercepts[0], nil
	}
	if len(l.Free) == l.features() {
		model.Radius = 0
	} else if l.Domain != Box {
		model.Radius = cmp.Or(model.Radius, m.sizeOf(best.c), 1)
	}
	for feature := range l.sums {
		model.Deviations = append(model.Deviations, l.deviation(feature))
	}
	model.Iterations, model.Trace = l.log.Iterations, l.log.Points
	return model
}
