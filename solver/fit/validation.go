package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// verdict is what rough fits say of a radius.
type verdict struct {
	radius float64
	// objective is their mean loss, price how fast that falls as the radius grows, and size the largest that they use.
	// The objective is infinite if the constraints leave no room.
	objective, price, size float64
	// heldOut is NaN if no row is held out.
	heldOut, heldOutError float64
}

// fold is a fit to most of the rows, which the rest judge.
type fold interface {
	// try fits at a radius, and writes the mean loss of each of its held-out bins.
	try(radius float64, losses []float64) (verdict, error)
}

// validation is the folds of a job.
type validation struct {
	ctx     context.Context
	folds   []fold
	weights []float64 // of the held-out bins, of which each fold has equally many
	// summary is the job on all its rows. They are condensed if whole has their moments.
	summary *job
	whole   moments
	tried   map[float64]verdict
}

// noFolds asks for a validation that fits all the rows, and holds none out.
const noFolds = -1

// newValidation has so many folds, or with 0 a number that suits the rows.
func (j *job) newValidation(folds int) (v *validation, err error) {
	v = &validation{ctx: j.ctx, tried: map[float64]verdict{}}
	if j.rows.len()*j.rowCost() < leastPartWork/thinning { // not worth waking a thread
		v.ctx = parallel.WithWorkers(j.ctx, 1)
	}
	v.summary = j.on(v.ctx, j.rows)
	if v.summary.sketch, err = j.newSketch(); err != nil {
		return nil, err
	}
	d, ring, sketch, starts := dealing{}, j.rows, v.summary.sketch, []int{0, j.rows.len()}
	var order []int
	if folds != noFolds {
		if d, err = j.deal(folds); err != nil {
			return nil, err
		}
		order, starts = d.ring()
		ring, sketch = Rows{}, sketch.pick(order)
		ring.pick(&j.rows, order)
	}
	var bins []Rows // those that have rows, and last the one that is never held out
	for bin := range d.count + 1 {
		if starts[bin] < starts[bin+1] {
			if bins = append(bins, ring.slice(starts[bin], starts[bin+1])); bin < d.count {
				v.weights = append(v.weights, bins[len(bins)-1].totalWeight())
			}
		}
	}
	if j.condenses() {
		return v, v.condense(bins)
	}
	if d.single || len(v.weights) == 0 {
		v.add(ring.slice(starts[d.count], j.rows.len()), bins[:len(v.weights)]).sketch = sketch.from(starts[d.count])
		return v, nil
	}
	// Rows that outgrow the cache are read far faster in their own order than bin by bin, but each fold then needs its own list.
	const cachedValues = 1 << 20
	inOrder := len(v.weights) <= ownFolds && sketch == nil && j.rows.Packed == nil && j.rows.len()*j.rows.denseWidth() > cachedValues
	from := 0
	for k := range v.weights {
		next := from + bins[k].len()
		rows := ring.slice(next, from+j.rows.len())
		if inOrder {
			rows = j.rows.where(func(i int) bool { return d.bins[i] != d.bins[order[from]] })
		}
		v.add(rows, bins[k:k+1]).sketch, from = sketch.from(next), next
	}
	return v, nil
}

func (v *validation) add(rows Rows, heldOut []Rows) *newtonFold {
	f := &newtonFold{job: v.summary.on(v.ctx, rows), heldOut: heldOut}
	f.lasting, v.folds = true, append(v.folds, f)
	return f
}

// condense makes the folds from the moments of each bin.
func (v *validation) condense(bins []Rows) (err error) {
	parts := make([]moments, len(bins))
	for k := range bins {
		if parts[k], err = v.summary.momentsWithTarget(&bins[k]); err != nil {
			return err
		}
	}
	v.whole = joinedMoments(parts)
	if v.summary = v.summary.on(v.ctx, v.whole.condensed()); len(v.weights) == 0 {
		v.add(v.summary.rows, nil)
	}
	for k := range v.weights {
		others := joinedMoments(parts[:k], parts[k+1:])
		if f := v.summary.newExactFold(others, parts[k]); f != nil {
			v.folds = append(v.folds, f)
		} else {
			v.add(others.condensed(), []Rows{parts[k].condensed()})
		}
	}
	return nil
}

// try gives the verdicts on some radii, which it fits in their order unless it has before.
func (v *validation) try(radii ...float64) ([]verdict, error) {
	untried := slices.DeleteFunc(slices.Clone(radii), func(radius float64) bool { _, tried := v.tried[radius]; return tried })
	folds, bins := len(v.folds), len(v.weights)
	found, losses := make([]verdict, len(untried)*folds), make([]float64, len(untried)*bins)
	err := parallel.Do(v.ctx, folds, func(_, k int) (err error) {
		for i := 0; i < len(untried) && err == nil; i++ {
			found[i*folds+k], err = v.folds[k].try(untried[i], losses[i*bins:][k*bins/folds:(k+1)*bins/folds])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, radius := range untried {
		v.tried[radius] = v.pooled(radius, found[i*folds:][:folds], losses[i*bins:][:bins])
	}
	verdicts := make([]verdict, len(radii))
	for i, radius := range radii {
		verdicts[i] = v.tried[radius]
	}
	return verdicts, nil
}

func (v *validation) pooled(radius float64, folds []verdict, losses []float64) verdict {
	all := verdict{radius: radius, heldOut: math.NaN(), heldOutError: math.NaN()}
	for _, f := range folds {
		all.objective += f.objective / float64(len(folds))
		all.price += f.price / float64(len(folds))
		all.size = max(all.size, f.size)
	}
	if len(losses) > 0 {
		mean, variance := stat.PopMeanVariance(losses, v.weights)
		all.heldOut, all.heldOutError = mean, math.Sqrt(variance/float64(len(losses)-1))
	}
	return all
}

// newtonFold is a fold that takes Newton steps from one radius to the next.
type newtonFold struct {
	*job
	heldOut  []Rows
	at       point
	plainest float64 // the loss at the origin
}

func (f *newtonFold) try(radius float64, losses []float64) (found verdict, err error) {
	if f.resize(f.ctx, radius) != nil {
		return verdict{objective: math.Inf(1)}, f.ctx.Err()
	}
	p := &f.at
	if p.scores == nil {
		if err = f.form().visit(p, f.form().origin()); err != nil {
			return found, err
		}
		f.plainest = p.objective
	}
	// Where the gain is a small part of the loss, a share of the loss would be no test.
	const share, leastGain, steps = 1e-2, 1e-4, 20
	gain := min(1, max(leastGain, f.plainest/(p.objective+f.negligible)-1))
	if _, err = f.refit(p, f.within(p.position), goal{share * gain, 1, steps}); err != nil {
		return found, err
	}
	for k := 0; k < len(losses) && err == nil; k++ {
		losses[k], err = f.form().lossOn(&f.heldOut[k], p)
	}
	found = verdict{objective: p.objective, size: f.size(p.u)}
	for variable, value := range p.u {
		if value != 0 {
			found.price += f.pull(p, variable) * value / found.size / p.sums.Weight
		}
	}
	return found, err
}

// within is a position of a fit at another radius, moved into the domain if it lies outside.
func (j *job) within(at position) position {
	size := j.size(at.u)
	switch {
	case j.Domain == Box || size <= j.Radius && j.Domain != Simplex: // the radii of a box only grow
		return at
	case j.Cut != nil:
		return j.form().origin()
	}
	shrunk := position{floats.ScaleTo(make([]float64, len(at.u)), j.Radius/size, at.u), at.free}
	if j.loss == Softmax { // intercepts that stayed would outweigh the weights, and give most rows to one class
		shrunk.free = floats.ScaleTo(make([]float64, len(at.free)), j.Radius/size, at.free)
	}
	return shrunk
}
