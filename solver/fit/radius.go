package fit

import (
	"cmp"
	"math"
	"slices"
)

// pathLength is the number of radii on a path, among which a radius is chosen.
const pathLength = 100

// chooseRadius is the given radius, or else the best on held-out rows.
func (j *job) chooseRadius() (float64, error) {
	if j.Radius > 0 || j.Domain == Box {
		return j.Radius, nil
	}
	v, err := j.newValidation(0)
	if err != nil {
		return 0, err
	}
	radii, best, err := v.survey(j.progress)
	if err != nil {
		return 0, err
	}
	return radii[best], nil
}

// survey lays out the radii of a path, and finds the best of them without trying them all.
func (v *validation) survey(progress func(stage string, done float64)) (radii []float64, best int, err error) {
	b, err := v.summary.bearings()
	if err != nil {
		return nil, 0, err
	}
	knots, err := v.scout(b, progress)
	if err != nil {
		return nil, 0, err
	}
	if knots == nil { // the constraints leave no room, and this says why
		return nil, 0, cmp.Or(v.summary.resize(v.ctx, b.reach), errOverflow)
	}
	last := knots[len(knots)-1]
	open := last.size > 0 && (last.size < last.radius*(1-1e-6) || last.objective <= v.summary.negligible)
	if open {
		// The domain has stopped mattering. The path ends where it did, and then once a little beyond.
		const beyond = 1.1
		knots = slices.DeleteFunc(knots, func(knot verdict) bool { return knot.radius >= last.size })
		for _, last.radius = range []float64{last.size, beyond * last.size} {
			knots, v.tried[last.radius] = append(knots, last), last
		}
	}
	if !v.summary.isCut() || len(knots) == 1 && last.size == 0 {
		knots = slices.Insert(knots, 0, verdict{objective: b.plainest})
	}
	radii, places := between(knots, v.summary.negligible)
	if len(v.weights) == 0 { // nothing can judge, so leave room for the most telling feature
		best, _ = slices.BinarySearch(radii[:pathLength-1], b.reach)
		return radii, best, nil
	}
	if best, err = v.search(radii, places); open && best == pathLength-2 {
		best++ // so that the fit to all the rows is as free as the folds were
	}
	return radii, best, err
}

// scout widens the radius in long strides, until that has stopped helping.
func (v *validation) scout(b bearings, progress func(stage string, done float64)) (knots []verdict, err error) {
	const (
		mostStrides  = pathLength - 4
		clearlyWorse = 1.01
		idle         = 0.6  // a fit that uses only this share of its radius does not feel it
		saturated    = 1e-2 // the share of the loss that is left when a fit has learnt its rows by heart
	)
	radius, least, before := b.first, math.Inf(1), b.plainest
	for stride, worse := 0, 0; stride < mostStrides && worse < 2; stride++ {
		progress("radius", 1-8/float64(stride+8))
		tried, err := v.try(radius)
		if err != nil {
			return nil, err
		}
		at, step := tried[0], radius
		if !finite(at.objective) {
			radius += step
			continue
		}
		knots = append(knots, at)
		if at.size <= idle*radius || at.objective <= v.summary.negligible || at.objective <= saturated*b.plainest && !(at.heldOut < least) {
			break
		}
		if least = min(least, at.heldOut); at.heldOut > clearlyWorse*least && radius >= b.reach {
			worse++
		} else {
			worse = 0
		}
		// With little noise, all that matters happens just before the loss vanishes. This covers 3/4 of the way there.
		if at.objective < 0.9*before && at.price > 0 {
			step = min(step, 1.5*at.objective/at.price)
		}
		radius, before = radius+step, at.objective
	}
	return knots, nil
}

// between spreads the radii of a path over the stretches from knot to knot, most
// densely where both the radius and the loss change. It gives the places of the knots too.
func between(knots []verdict, negligible float64) (radii []float64, places []int) {
	if len(knots) == 1 {
		knots = append(knots, verdict{radius: 2 * knots[0].radius, objective: knots[0].objective})
	}
	radii = make([]float64, 0, pathLength)
	if knots[0].radius > 0 {
		radii, places = append(radii, knots[0].radius), append(places, 0)
	}
	lengths := make([]float64, len(knots)) // from the start
	for k, to := range knots[1:] {
		const level = 1e-12 // so that a path on which nothing changes has a length
		fall := math.Log((knots[k].objective + negligible) / (to.objective + negligible))
		if !(fall > level) {
			fall = level
		}
		lengths[k+1] = lengths[k] + math.Sqrt(math.Sqrt(fall*(1-knots[k].radius/to.radius)))
	}
	spare, spent := float64(pathLength-len(radii)-len(knots)+1), 0
	for k, to := range knots[1:] {
		steps := int(math.Round(spare*lengths[k+1]/lengths[len(knots)-1])) - spent
		for step := range steps {
			radii = append(radii, knots[k].radius+(to.radius-knots[k].radius)*float64(step+1)/float64(steps+1))
		}
		radii, places, spent = append(radii, to.radius), append(places, len(radii)), spent+steps
	}
	return radii, places
}

// search starts from some places among the radii, and halves the stretches on both sides of the best few until none is left.
func (v *validation) search(radii []float64, places []int) (best int, err error) {
	const leaders = 3 // a bumpy curve may have its least value in the dip that looked second best
	for {
		verdicts, err := v.try(picked(nil, radii, places)...)
		if err != nil {
			return 0, err
		}
		order := allOf(len(places))
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(verdicts[a].heldOut, verdicts[b].heldOut) })
		known := len(places)
		for _, k := range order[:min(leaders, known)] {
			before, after := -1, pathLength
			if k > 0 {
				before = places[k-1]
			}
			if k+1 < known {
				after = places[k+1]
			}
			places = append(places, (before+places[k]+1)/2, (places[k]+after)/2)
		}
		if places = distinct(places); len(places) == known {
			return places[leastHeldOut(verdicts)], nil
		}
	}
}

// leastHeldOut is the first verdict that no later one beats by more than rounding.
func leastHeldOut(verdicts []verdict) (best int) {
	for k, v := range verdicts {
		if v.heldOut < verdicts[best].heldOut*(1-1e-9) {
			best = k
		}
	}
	return best
}

// bearings are a radius too small to do much, one that leaves room for the most telling
// feature, and the loss at the radius 0. Each radius comes from the weight that a feature would get alone.
type bearings struct{ first, reach, plainest float64 }

func (j *job) bearings() (b bearings, err error) {
	means, deviations, err := j.spread()
	if err != nil {
		return b, err
	}
	var p point
	uncut := j.on(j.ctx, j.rows)
	uncut.Lower, uncut.Upper, uncut.Constraints = nil, nil, nil
	if err = uncut.resize(j.ctx, 1); err == nil {
		err = uncut.settle(&p, uncut.form().origin())
	}
	if err != nil {
		return b, err
	}
	b = bearings{1, 1, p.objective}
	var steepest, mostTelling float64
	for variable := range p.u {
		feature := j.featureOf(variable)
		pull, spread := math.Abs(j.pull(&p, variable)), deviations[feature]
		if j.NoIntercept {
			spread = math.Hypot(spread, means[feature])
		}
		spread /= j.deviation(variable)
		alone := pull / spread / spread / p.sums.Curvature
		if !finite(alone) || alone == 0 || p.objective <= j.negligible {
			continue
		}
		if pull > steepest {
			steepest, b.first = pull, alone/8
		}
		if pull/spread > mostTelling {
			mostTelling, b.reach = pull/spread, alone
		}
	}
	return b, nil
}
