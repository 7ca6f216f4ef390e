package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// witnessed is the witnessed gradient at c.
func (m *learnt) witnessed(c []float64) (gradient []float64, err error) {
	m.at.w = c
	if err = m.differentiate(&m.at, &m.rows); err == nil {
		gradient, err = m.pullBack(&m.rows, m.at.slopes)
	}
	if err == nil {
		floats.Add(gradient, m.tilt)
	}
	return gradient, err
}

// heard is the share of the witnessed gradient in the blend.
func (m *learnt) heard(place int, wariness float64) float64 { return 1 / (1 + wariness*m.doubt[place]) }

// aim sets the parabolas of a step from c, along a blend of the two gradients that follows each coefficient's doubt.
func (m *learnt) aim(c, witnessed []float64, wariness float64) {
	caution := -math.Log(m.boldness)
	for place, curvature := range m.curvature {
		if curvature > 0 {
			p, off, heard := &m.parabolas[place], c[place]-m.mean[place], m.heard(place, wariness)
			separate := (1 - heard) * curvature
			if caution > 0 { // the separate model needs its caution only as far as it stands alone
				separate *= math.Exp(caution * (1 - heard))
			}
			p.a = separate + heard*(m.stride*m.spread[place]+m.unseen[place])
			p.z = p.a*c[place] - (1-heard)*m.slope[place] - separate*off - heard*(witnessed[place]+m.unseen[place]*off)
		}
	}
}

// gain is what the parabolas promise for a step, in the mean loss.
func (m *learnt) gain(from, to []float64) (gain float64) {
	for place, p := range m.parabolas {
		gain += p.a * (to[place] - from[place]) * (to[place] - from[place])
	}
	return gain / 2 / m.learner.trusted
}

// strideFor is the one that a step turned out to need, given the change in the gradient.
func (m *learnt) strideFor(from, to, before, after []float64, wariness float64) float64 {
	var bend, spread float64
	for place := range from {
		step := to[place] - from[place]
		slack := (wariness*m.doubt[place]*m.curvature[place] + m.unseen[place]) / 4
		bend, spread = bend+step*(after[place]-before[place]-slack*step), spread+m.spread[place]*step*step
	}
	if !(spread > 0) {
		return 0
	}
	return bend / spread
}

// enough is the share of the loss below which a step is not worth taking.
const enough = 1e-4

// jointly descends from a model along the blended gradient, with Nesterov's momentum. The more related
// the features prove to be, the more the witnesses have to tell, so the wariness is divided by their relation.
func (m *learnt) jointly(from []float64, radius, wariness float64) (judged, error) {
	const mostSteps = 100
	gradient, err := m.witnessed(from)
	if err == nil && m.block.features != nil {
		m.stride = max(m.stride, m.relation)
		m.aim(from, gradient, wariness/m.relation)
		if from, err = m.least(radius); err == nil {
			from, err = m.blockSteps(from, radius, wariness/m.relation)
		}
		if err == nil && len(m.block.features) == m.layout.width-1 {
			return m.judge(from, radius)
		} else if err == nil {
			gradient, err = m.witnessed(from)
		}
	}
	last := from
	for step, run := 0, 0.0; err == nil; step++ {
		m.aim(from, gradient, wariness/m.relation)
		var next, after []float64
		if next, err = m.least(radius); err != nil {
			break
		}
		if m.unsettled = step == 0 || m.gain(from, next)*m.stride >= enough*m.separateLoss; !m.unsettled || step == mostSteps {
			return m.judge(next, radius)
		}
		ahead := floats.SubTo(make([]float64, len(from)), next, last)
		floats.AddScaledTo(ahead, next, run/(run+3), ahead)
		if after, err = m.witnessed(ahead); err != nil {
			break
		}
		needed, stride := m.strideFor(from, ahead, gradient, after, wariness/m.relation), m.stride
		m.stride = max(stride, 1.1*needed)
		if m.relation = max(m.relation, m.stride); needed > 2*stride { // the step made matters worse
			last, run = from, 0
			continue
		}
		from, last, gradient, run = ahead, next, after, run+1
	}
	return judged{}, err
}
