package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// jointFollower moves the free variables by steps that a fixed Hessian scales.
type jointFollower struct {
	joint
	free       []float64
	metric     *leveller
	meanWeight float64
	steps      int
	point      point
	changes    []float64
}

func (j joint) follower() (follower, error) {
	f := &jointFollower{joint: j, free: j.layout.origin, meanWeight: j.rows.totalWeight() / float64(j.rows.len())}
	f.point.w = j.coefficients(nil, nil, f.free)
	err := j.differentiate(&f.point, &j.rows)
	for i := 0; i < j.rows.len() && j.loss != Softmax; i++ {
		f.point.bends[i] = j.steepest() * j.rows.weight(i)
	}
	if err == nil {
		f.metric, err = j.newLeveller(f.point.bends)
	}
	return f, err
}

func (f *jointFollower) at(u []float64) position { return position{u, f.free} }

func (f *jointFollower) addGradient(d []float64, weight float64, u []float64, batch *Rows) error {
	f.point.w = f.coefficients(nil, u, f.free)
	if err := f.differentiate(&f.point, batch); err != nil {
		return err
	}
	gradient, err := f.pullBack(batch, f.point.slopes)
	if err != nil {
		return err
	}
	for variable, place := range f.layout.limited {
		d[variable] += weight * gradient[place] / f.deviation(variable) / f.meanWeight / float64(batch.len())
	}
	gradient = picked(nil, gradient, f.layout.free)
	step := f.metric.descend(slices.Clone(gradient))
	if f.changes, err = f.score(f.changes, batch, f.coefficients(nil, nil, step)); err != nil {
		return err
	}
	bound := 0.0 // on the batch's curvature along the step, which must not pass the batch's own minimum
	for at, change := range f.changes {
		bound += f.steepest() * batch.weight(at%batch.len()) * change * change
	}
	if f.steps++; bound > 0 {
		rate := followingRate(f.steps, batch == &f.rows) * float64(f.rows.len()) / float64(batch.len())
		f.free = floats.AddScaledTo(step, f.free, min(rate, -floats.Dot(gradient, step)/bound), step)
	}
	return nil
}
