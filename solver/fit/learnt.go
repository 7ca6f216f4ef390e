package fit

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// learnt is a learner's summed model, on its way to an answer. It has two estimates of the gradient of all the rows.
//
// The separate one takes the features as unrelated. It has no noise, but misleads where features come together or
// the rows came in an order. The witnessed one adds, to the slopes that all the rows had when they were learnt, how
// those of the witnesses have changed since. It has no bias in any order, but is noisy where a feature has few witnesses.
//
// Its slices are coefficients, as in a [layout].
type learnt struct {
	joint   // on the witnesses, which weigh as much as all the rows
	learner *learner
	judges  Rows // which the learner has not met

	// The separate gradient is slope + curvature·(c − mean), and the witnessed one is tilt + that of the witnesses.
	mean, slope, curvature, tilt []float64
	// spread is the witnesses' curvature, and unseen is what they clearly lack of that of all the rows.
	spread, unseen []float64
	doubt          []float64 // the noise of the witnessed gradient, but for a factor
	parabolas      []parabola

	boldness     float64 // the share of the separate Newton step to take, less than 1 where features are related
	wariness     float64 // the factor of doubt
	separateLoss float64 // on the judges
	lastPrice    float64
	stride       float64 // about how many times spread understates the curvature along a step
	relation     float64 // at least that: the greatest eigenvalue of the features' correlations, as far as it has shown
	block        denseBlock
	unsettled    bool // the last descent ran out of steps
	at           point
}

func newLearnt(ctx context.Context, l *learner, judges Rows) (m *learnt, err error) {
	features, rows := l.features(), l.witnesses.Rows
	rows.Features, judges.Features, rows.Weight = features, features, slices.Clone(l.trusts)
	for i := range rows.Weight {
		rows.Weight[i] *= l.witnesses.weight(i)
	}
	floats.Scale(l.trusted/rows.totalWeight(), rows.Weight)
	l.measureUnits()
	m = &learnt{joint: l.scorer(ctx, rows, len(l.tracks)), learner: l, judges: judges, stride: 1, relation: 1}
	m.parabolas = make([]parabola, len(l.tracks)*(features+1))
	if !l.NoIntercept {
		if m.centre, err = m.means(&rows); err != nil {
			return nil, err
		}
		for k, centre := range l.centre { // as the learner has found, rounding can make a constant feature seem to vary
			if l.tracks[0].cells[k].Squares == 0 {
				m.centre[k] = centre
			}
		}
	}
	offsets := slices.Clone(m.centre)
	floats.Sub(offsets[:len(l.centre)], l.centre)
	m.sumUp(offsets)
	m.at.w = m.mean
	if err = m.differentiate(&m.at, &m.rows); err == nil {
		err = m.measureSpread(offsets)
	}
	if err == nil {
		err = cmp.Or(m.measureTilt(), m.measureBlock())
	}
	return m, err
}

// sumUp sets out the separate model. offsets lead from the learner's centre to the witnesses'.
func (m *learnt) sumUp(offsets []float64) {
	l, size := m.learner, len(m.parabolas)
	m.mean, m.slope, m.curvature, m.doubt = make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, size)
	unit, softest := l.unitCurvature(), 1.0
	rowsForEach := float64(l.witnesses.seen) / float64(m.rows.len())
	set := func(place int, c *cell, entries float64) {
		if c.Squares > 0 {
			oneRow := unit * c.Squares / c.Seen // which steadies a feature whose own rows were all beyond doubt
			m.mean[place], m.slope[place], m.curvature[place] = meanOf(c), c.Slope, c.Curvature+oneRow
			m.doubt[place], softest = entries*rowsForEach*oneRow/m.curvature[place], min(softest, m.curvature[place])
		}
	}
	for class, t := range l.tracks {
		first, level := class*m.layout.width, (class+1)*m.layout.width-1
		set(level, &t.level, 1)
		for i := range t.cells {
			set(first+i, &t.cells[i], l.entries)
			m.slope[first+i] -= offsets[i] * t.level.Slope
			m.mean[level] += offsets[i] * m.mean[first+i]
			if m.parabolas[first+i].unit = l.unit(i); i < len(l.centre) && m.curvature[first+i] == 0 {
				m.curvature[first+i], m.doubt[first+i] = softest, 1e100 // a constant feature can take up a simplex's surplus
			}
		}
	}
}

// measureSpread takes the witnesses' curvatures at the mean.
func (m *learnt) measureSpread(offsets []float64) error {
	m.spread, m.unseen = make([]float64, len(m.mean)), make([]float64, len(m.mean))
	bent := m.rows
	bent.Weight = nil
	for class, t := range m.learner.tracks {
		bent.Weight = m.ownBends(bent.Weight, m.at.bends, class)
		total, first := bent.totalWeight(), class*m.layout.width
		if m.spread[first+len(t.cells)] = total; total == 0 {
			continue
		}
		deviations, err := m.standardDeviations(&bent, m.centre)
		if err != nil {
			return err
		}
		for i, deviation := range deviations {
			spread, ofAll := total*deviation*deviation, t.cells[i].Curvature-offsets[i]*offsets[i]*t.level.Curvature
			m.spread[first+i], m.unseen[first+i] = spread, max(0, ofAll/2-spread)
		}
	}
	return nil
}

// measureTilt corrects the separate gradient at the mean by the bias that the witnesses show. Their
// old slopes are a control variate, which counts for as much as it tells of their present ones.
func (m *learnt) measureTilt() error {
	var changes []float64
	for class, t := range m.learner.tracks {
		changes = append(changes, t.slopes...)
		floats.Mul(changes[class*m.rows.len():], m.rows.Weight)
	}
	telling := 0.0
	if shared := floats.Dot(changes, m.at.slopes); shared > 0 {
		telling = min(1, shared/floats.Dot(changes, changes))
	}
	bias, err := m.pullBack(&m.rows, floats.AddScaledTo(changes, m.at.slopes, -telling, changes))
	if err != nil {
		return err
	}
	floats.AddScaled(bias, telling-1, m.slope)
	if m.tilt, err = m.pullBack(&m.rows, m.at.slopes); err == nil {
		floats.AddScaled(floats.SubTo(m.tilt, m.slope, m.tilt), m.belief(bias, changes), bias)
	}
	return err
}

// belief is the share of a bias that is not the noise of the changes behind it, after James and Stein. In a random order that is little.
func (m *learnt) belief(bias, changes []float64) float64 {
	var found, chance, stiffness float64
	for class := range m.layout.classes {
		stiffness += m.spread[(class+1)*m.layout.width-1]
	}
	for place, spread := range m.spread {
		const wariness = 4
		if heard := m.heard(place, wariness); spread > 0 {
			found, chance = found+heard*heard*bias[place]*bias[place]/spread, chance+heard*heard
		}
	}
	chance *= floats.Dot(changes, changes) / stiffness * (1 - float64(m.rows.len())/float64(m.learner.witnesses.seen))
	if !(found > chance) {
		return 0
	}
	return 1 - chance/found
}

// least minimises the parabolas in a radius, or with 0 in none.
func (m *learnt) least(radius float64) (c []float64, err error) {
	l, price, tolerance := m.learner, 0.0, 1e-6
	if l.Domain == Simplex { // whose radius must be filled
		tolerance = 1e-12
	}
	if radius > 0 {
		if price, err = l.price(m.parabolas, radius, m.lastPrice, tolerance); err != nil {
			return nil, err
		}
	}
	m.lastPrice, c = price, make([]float64, len(m.parabolas))
	for place, p := range m.parabolas {
		c[place] = l.least(place, p, price)
	}
	return c, nil
}

// separately minimises the separate model.
func (m *learnt) separately(radius, boldness float64) (judged, error) {
	for place, curvature := range m.curvature {
		p := &m.parabolas[place]
		p.a = curvature / boldness
		p.z = p.a*m.mean[place] - m.slope[place]
	}
	c, err := m.least(radius)
	if err != nil {
		return judged{}, err
	}
	return m.judge(c, radius)
}
