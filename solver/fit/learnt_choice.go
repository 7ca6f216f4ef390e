package fit

import (
	"cmp"
	"errors"
	"math"
)

// judged is coefficients in a radius, with their loss on the judges.
type judged struct {
	c            []float64
	radius, loss float64
}

func (m *learnt) judge(c []float64, radius float64) (judged, error) {
	m.heard.w = c
	err := m.differentiate(&m.heard, &m.judges)
	return judged{c, radius, m.heard.sums.Loss / m.heard.sums.Weight}, err
}

// chance is about the share of the judges' loss by which two models that are as good may differ.
func (m *learnt) chance() float64 { return 4 / float64(m.judges.len()) }

// choose settles the boldness and the wariness, and the radius if none is given.
func (m *learnt) choose() (best judged, err error) {
	if best, err = m.chooseBoldness(); err != nil {
		return best, err
	}
	if best.radius > 0 || m.learner.Domain == Box {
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
func (m *learnt) related() bool { return m.boldness < 0.5 }

// survey finds a rough radius, given a model that had none. A few rare features may take up nearly all of its size.
func (m *learnt) survey(free judged) (judged, error) {
	const clearlyWorse, smallest, factor, wariness = 0.01, 1.0 / 4096, 4, 2
	if free.radius = cmp.Or(m.sizeOf(free.c), 1); !m.related() {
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
func (m *learnt) walk(best judged, factor, margin float64, fit func(from judged, radius float64) (judged, error)) (judged, error) {
	const mostTries, patience = 80, 2
	last, least, tie := best, best.loss, 0.0
	if factor < 1 && m.related() { // the judges may lack the rare rows on which a wide model fails
		tie = m.chance()
	}
	for try, worse := 0, 0; try < mostTries && worse < patience; try++ {
		next, err := fit(last, last.radius*factor)
		if errors.Is(err, errNoRoom) {
			break
		} else if err != nil {
			return best, err
		}
		if worse++; next.loss < (1+margin+tie)*least {
			worse = 0
		}
		if next.loss < (1+tie)*least {
			best = next
		}
		last, least = next, min(least, next.loss)
	}
	return best, nil
}

// chooseBoldness shortens the separate step until the judges lose. Far too long a step may look no worse than another.
func (m *learnt) chooseBoldness() (best judged, err error) {
	best.loss = math.Inf(1)
	for _, boldness := range []float64{1, 0.5, 0.125, 1.0 / 64, 1.0 / 4096} {
		next, err := m.separately(m.learner.Radius, boldness)
		if err != nil || next.loss >= best.loss && best.loss < m.learner.flatLoss {
			return best, err
		} else if next.loss < best.loss {
			best, m.boldness, m.separateLoss = next, boldness, next.loss
		}
	}
	return best, nil
}

// chooseWariness hears the witnesses more and more, for as long as the judges gain. They get the benefit of the doubt.
func (m *learnt) chooseWariness(best judged) (_ judged, err error) {
	const first, last, worthGoingOn = 16.0, 1.0 / 4096, 1e-3
	next := best
	m.wariness = first
	for wariness := first; wariness >= last; wariness /= 8 {
		stride := m.stride
		if next, err = m.jointly(next.c, best.radius, wariness); err != nil {
			return best, err
		}
		gained := next.loss < (1-worthGoingOn)*best.loss
		if next.loss < (1+m.chance())*best.loss {
			best, m.wariness = next, wariness
		}
		if unsettled := m.stride > 4*stride || m.related() && wariness == first; !gained && !unsettled {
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
	for feature := range l.sums {
		model.Deviations = append(model.Deviations, l.deviation(feature))
	}
	model.Iterations, model.Trace = l.log.Iterations, l.log.Points
	return model
}
