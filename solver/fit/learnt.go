package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// learnt is a learner's summed model, on its way to an answer. The model's gradient
// comes from every row. Its curvature between features must come from the buffer.
type learnt struct {
	*job // on the buffer
	*learner
	judges Rows // those of the buffer's rows that the learner has not met
	// mean is the averaged model. Adding tilt to the buffer's gradient anywhere estimates that of all the rows.
	mean      Result
	tilt      Sums
	head      *head
	boldness  float64
	lastPrice float64
}

// judged is a model with its loss on the judges.
type judged struct {
	Result
	loss float64
}

// merge takes over what another learner has summed.
func (l *learner) merge(other *learner) {
	l.grow(len(other.cells))
	scale, level := other.meanWeight/l.meanWeight, &other.level
	for i, centre := range other.centre { // measure the other's features from this centre
		c, shift := &other.cells[i], centre-l.centre[i]
		w := c.mean()
		level.z, level.moment = level.z-level.a*w*shift, level.moment-level.curvature*w*shift
		c.slope, c.curvature = c.slope+shift*level.slope, c.curvature+shift*shift*level.curvature
		c.moment, c.squares = w*c.curvature, c.squares+shift*shift*other.weight
		if l.Standardize {
			c.squares += 2 * shift * other.sums[i]
			other.sums[i] += shift * other.weight
		}
	}
	for i := range other.cells {
		l.cells[i].merge(&other.cells[i], scale)
	}
	l.level.merge(level, scale)
	floats.AddScaled(l.sums[:len(other.sums)], scale, other.sums)
	l.weight, l.trusted, l.loss = l.weight+scale*other.weight, l.trusted+scale*other.trusted, l.loss+scale*other.loss
	l.log.Count(other.log.Iterations, other.log.Samples)
	if l.weight > 0 {
		l.findRate()
	}
}

func newLearnt(ctx context.Context, l *learner, held, judges Rows) (m *learnt, err error) {
	problem := l.Problem
	problem.Standardize = false // the learner has the deviations of all the rows
	m = &learnt{learner: l, judges: judges}
	if m.job, err = newJob(ctx, held, problem, Settings{}); err != nil {
		return nil, err
	}
	l.grow(held.Features)
	l.measureUnits()
	m.mean = Result{Weights: make([]float64, len(l.cells))}
	for i := range l.cells {
		m.mean.Weights[i] = l.cells[i].mean()
	}
	if m.deviations = l.units; !l.NoIntercept {
		m.mean.Intercept = l.level.mean() - floats.Dot(l.centre, m.mean.Weights[:len(l.centre)])
	}
	scores := make([]float64, held.len())
	if err = m.sum(&m.tilt, &m.rows, l.criterion, m.mean.Weights, m.mean.Intercept, scores); err != nil {
		return nil, err
	}
	share := m.tilt.Weight / l.trusted
	for i := range l.cells {
		slope := l.cells[i].slope
		if i < len(l.centre) {
			slope += l.centre[i] * l.level.slope
		}
		m.tilt.Gradient[i] = share*slope - m.tilt.Gradient[i]
	}
	m.tilt.Slope = share*l.level.slope - m.tilt.Slope
	m.head, err = m.newHead(scores)
	return m, err
}

// separately minimises the summed model as if the features were unrelated, in a radius or with 0 in none.
// Boldness is the share of Newton's step to take, which is less than 1 where they are related.
func (m *learnt) separately(radius, boldness float64) (model Result, err error) {
	l := m.learner
	l.parabolas = l.parabolas[:0]
	softest := math.Inf(1)
	for i := range l.cells {
		c := &l.cells[i]
		p := parabola{unit: m.deviation(i)}
		if c.squares > 0 {
			// One more row steadies a feature whose own rows were all beyond doubt.
			p.a = (c.curvature + l.unitCurvature()*c.squares/c.seen) / boldness
			p.z, softest = p.a*m.mean.Weights[i]-c.slope, min(softest, p.a)
		}
		l.parabolas = append(l.parabolas, p)
	}
	for i := range l.centre { // a constant feature can take up a simplex's surplus
		l.parabolas[i].a = cmp.Or(l.parabolas[i].a, min(softest, 1))
	}
	price := 0.0
	if radius > 0 {
		if price, err = l.price(l.parabolas, radius, m.lastPrice, 1e-12); err != nil {
			return model, err
		}
	}
	m.lastPrice = price
	model = Result{Weights: make([]float64, len(l.cells)), Intercept: m.mean.Intercept, Radius: radius, Deviations: m.deviations}
	for i, p := range l.parabolas {
		model.Weights[i] = l.least(i, p, price)
		model.Intercept -= m.head.means[i] * (model.Weights[i] - m.mean.Weights[i])
	}
	return model, nil
}

func (m *learnt) judge(model Result, err error) (judged, error) {
	if err != nil {
		return judged{}, err
	}
	loss, err := m.meanLoss(&m.judges, m.learner.criterion, model.Weights, model.Intercept)
	if !finite(loss) {
		return judged{}, cmp.Or(err, errOverflow)
	}
	return judged{model, loss}, err
}

// at is the best model in a radius: the separate one, moved towards the joint one for as long as the judges gain.
func (m *learnt) at(radius float64) (best judged, err error) {
	if best, err = m.judge(m.separately(radius, m.boldness)); err != nil {
		return best, err
	}
	from := best.Result
	to, err := m.jointly(from)
	for share := 1.0; share > 0.1 && err == nil; share /= 2 {
		between := from
		between.Weights = slices.Clone(from.Weights)
		for _, i := range m.head.features {
			between.Weights[i] = (1-share)*from.Weights[i] + share*to.Weights[i]
		}
		between.Intercept += share * (to.Intercept - from.Intercept)
		var next judged
		if next, err = m.judge(between, nil); err == nil && next.loss < best.loss {
			best = next
		}
	}
	return best, err
}

// choose settles the boldness, and then the radius if none is given.
func (m *learnt) choose() (best judged, err error) {
	radius := m.learner.Radius
	best.loss = math.Inf(1)
	for _, boldness := range []float64{1, 0.5, 0.125, 1.0 / 64, 1.0 / 4096} {
		next, err := m.judge(m.separately(radius, boldness))
		if err != nil {
			return best, err
		}
		if next.loss < best.loss {
			best, m.boldness = next, boldness
		}
	}
	if radius > 0 || m.learner.Domain == Box {
		return m.at(radius)
	}
	start := cmp.Or(m.job.size(m.standardized(best.Weights)), 1)
	if best, err = m.at(start); err != nil {
		return best, err
	}
	const mostTries, patience = 40, 2
	for _, factor := range []float64{1 / math.Sqrt2, math.Sqrt2} {
		for try, worse := 1, 0; try <= mostTries && worse < patience && (factor < 1 || best.Radius >= start); try++ {
			next, err := m.at(start * math.Pow(factor, float64(try)))
			if errors.Is(err, errNoRoom) {
				break
			} else if err != nil {
				return best, err
			}
			if worse++; next.loss < best.loss {
				best, worse = next, 0
			}
		}
	}
	if size := m.job.size(m.standardized(best.Weights)); size > 0 {
		best.Radius = min(best.Radius, size*(1+1e-12))
	}
	return best, nil
}
