package fit

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// fold is a fit on most of the rows, and the rest to judge it by.
type fold struct {
	*job
	heldOut  Rows
	at       point
	heldLoss float64
}

// path fits every fold at one radius after another, each from the last.
type path struct {
	ctx   context.Context
	folds []*fold
}

// newPath holds out each fifth of the rows in turn, or on many rows only the first.
func (j *job) newPath() path {
	const folds, manyRows = 5, 10_000
	n := j.rows.len()
	count, inner := min(folds, n), parallel.WithWorkers(j.ctx, 1)
	if n > manyRows {
		count, inner = 1, j.ctx
	}
	p := path{ctx: j.ctx}
	for k := range count {
		p.folds = append(p.folds, &fold{
			job:     j.on(inner, j.rows.where(func(i int) bool { return i%folds != k })),
			heldOut: j.rows.where(func(i int) bool { return i%folds == k }),
		})
	}
	return p
}

// try gives the held-out loss at a radius, and whether any fold's fit still
// presses on it. The loss is infinite if the constraints leave no room.
func (p path) try(radius float64) (loss float64, binding bool, err error) {
	for _, f := range p.folds {
		if f.resize(f.ctx, radius) != nil {
			return math.Inf(1), true, p.ctx.Err()
		}
	}
	if err = parallel.Do(p.ctx, len(p.folds), func(_, k int) error { return p.folds[k].refit() }); err != nil {
		return 0, false, err
	}
	weight := 0.0
	for _, f := range p.folds {
		loss += f.heldLoss * f.heldOut.totalWeight()
		weight += f.heldOut.totalWeight()
		binding = binding || f.size(f.at.u) > 0.6*radius && f.at.objective > f.negligible
	}
	return loss / weight, binding, nil
}

func (f *fold) refit() (err error) {
	const tolerance, steps = 1e-2, 20
	switch p := &f.at; {
	case p.u == nil || f.Cut != nil && f.size(p.u) > f.Radius:
		err = f.visitStart(p)
	case f.size(p.u) > f.Radius:
		u, shrink := make([]float64, len(p.u)), f.Radius/f.size(p.u)
		intercept := p.intercept
		for i := range u {
			u[i] = shrink * p.u[i]
			intercept += (1 - shrink) * f.centre[i] * p.w[i]
		}
		err = f.visit(p, u, intercept)
	default:
		p.gap, err = f.gap(p.u, &p.sums)
	}
	if err == nil {
		// Where the gain is a small part of the loss, a loose tolerance would stop at once.
		_, err = f.improve(&f.at, min(tolerance, max(1e-9, f.at.gap/f.at.objective/20)), steps)
	}
	if err == nil {
		f.heldLoss, err = f.meanLoss(&f.heldOut, f.criterion, f.at.w, f.at.intercept)
	}
	return err
}

// chooseRadius is the given radius, or else the best on held-out rows. It
// doubles the radius until that has stopped helping, then tries between the doublings.
func (j *job) chooseRadius() (float64, error) {
	if j.Radius > 0 || j.Domain == Box {
		return j.Radius, nil
	}
	radius, reach, err := j.radiusRange()
	if err == nil {
		reach, err = j.leaveRoom(reach)
	}
	if err != nil || j.rows.len() == 1 {
		return reach, err
	}
	const mostDoublings, clearlyWorse = 120, 1.01
	p := j.newPath()
	best, least := reach, math.Inf(1)
	consider := func(radius float64) (loss float64, binding bool, err error) {
		if loss, binding, err = p.try(radius); err == nil && loss < least*(1-1e-9) {
			best, least = radius, loss
		}
		return loss, binding, err
	}
	for doubling, worse := 0, 0; doubling < mostDoublings && worse < 2; doubling++ {
		j.progress("radius", 1-8/float64(doubling+8))
		loss, binding, err := consider(radius)
		if err != nil {
			return 0, err
		}
		if !binding {
			break
		}
		if worse++; !(loss > clearlyWorse*least) || radius < reach {
			worse = 0
		}
		radius *= 2
	}
	for _, factor := range []float64{math.Sqrt2, math.Sqrt(math.Sqrt2)} {
		for _, radius := range []float64{best * factor, best / factor} {
			if _, _, err := consider(radius); err != nil {
				return 0, err
			}
		}
	}
	return best, nil
}

// radiusRange gives a radius too small to do much, and one that leaves room for
// the most telling feature. Each comes from the weight that a feature would get alone.
func (j *job) radiusRange() (first, reach float64, err error) {
	means, deviations, err := j.spread()
	if err != nil {
		return 0, 0, err
	}
	var sums Sums
	if err = j.sum(&sums, &j.rows, j.criterion, make([]float64, j.features), j.flat, nil); err != nil {
		return 0, 0, err
	}
	first, reach = 1, 1
	var steepest, mostTelling float64
	for i, mean := range means {
		slope, spread := math.Abs(sums.Gradient[i]-mean*sums.Slope), deviations[i]
		if j.NoIntercept {
			slope, spread = math.Abs(sums.Gradient[i]), math.Hypot(spread, mean)
		}
		alone := slope / spread / spread / sums.Curvature * j.deviation(i)
		if !finite(alone) || alone == 0 {
			continue
		}
		if slope/j.deviation(i) > steepest {
			steepest, first = slope/j.deviation(i), alone/8
		}
		if slope/spread > mostTelling {
			mostTelling, reach = slope/spread, alone
		}
	}
	return first, reach, nil
}

// leaveRoom widens a radius until some point within it meets the constraints.
func (j *job) leaveRoom(radius float64) (float64, error) {
	for widest := 1e9 * max(1, radius); ; radius *= 8 {
		if err := j.resize(j.ctx, radius); err == nil || radius > widest || j.ctx.Err() != nil {
			return radius, err
		}
	}
}
