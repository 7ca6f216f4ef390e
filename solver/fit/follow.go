package fit

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// follow fits all the rows at each radius.
func (j *job) follow(radii []float64, v *validation) ([]PathPoint, error) {
	// A screened fit is too small to share among cores, so the path is cut in two. The later
	// part is the shorter, since it starts from nothing and has more weights.
	const leastCut, firstShare = 20, 2.0 / 3
	starts := []int{0, len(radii)}
	if v.summary.sketch != nil && len(radii) >= leastCut {
		starts = slices.Insert(starts, 1, int(firstShare*float64(len(radii))))
	}
	var done atomic.Int64
	points := make([]PathPoint, len(radii))
	j.progress("path", 0)
	return points, parallel.Do(j.ctx, len(starts)-1, func(_, part int) error {
		return j.followPart(radii[:starts[part]], radii[starts[part]:starts[part+1]], v, func(k int, p PathPoint) {
			points[starts[part]+k] = p
			j.progress("path", float64(done.Add(1))/float64(len(radii)))
		})
	})
}

// followPart fits each radius from the fits before it. It gets to the first by way of a few of the skipped ones.
func (j *job) followPart(skipped, radii []float64, v *validation, found func(k int, p PathPoint)) error {
	var (
		p       point
		earlier [2]landmark // the fits at the last radius, and at the one before
		fitter  = v.summary.on(j.ctx, v.summary.rows)
		blurred = v.whole.weight > 0
		g       = goal{tolerance: j.settings.Tolerance, mostSteps: mostNewtonSteps}
	)
	fitter.sketch = v.summary.sketch
	for stride := 1; stride <= strides && len(skipped) > 0; stride++ {
		if err := fitter.stride(&p, skipped[stride*(len(skipped)-1)/strides]); err != nil {
			return err
		}
		earlier[0] = fitter.landmark(&p)
	}
	for k := 0; k < len(radii); {
		if err := fitter.resize(j.ctx, radii[k]); err != nil {
			return fmt.Errorf("at the radius %v: %w", radii[k], err)
		}
		fitter.lasting = true
		from, err := fitter.foresee(&p, earlier)
		if err != nil {
			return err
		}
		status, err := fitter.refit(&p, from, g)
		if err != nil {
			return err
		}
		weights, intercepts := fitter.form().reported(&p)
		const blurShare = 1e-3 // of the gap that is allowed
		if blurred && v.whole.blur(weights) > blurShare*g.tolerance*p.objective {
			fitter, p, blurred = j.on(j.ctx, j.rows), point{}, false
			continue
		}
		found(k, PathPoint{Radius: radii[k], Weights: nonZeroEntries(weights), Intercepts: intercepts,
			Objective: p.objective, Gap: p.gap, Status: status, HeldOut: math.NaN(), HeldOutError: math.NaN()})
		earlier, k = [2]landmark{fitter.landmark(&p), earlier[0]}, k+1
	}
	return nil
}

// strides are enough for the working set, which may double in each, to keep up with the radius.
const strides = 5

// stride takes p one step towards the fit at a larger radius. A leap to a far one would try many features that it does not need.
func (j *job) stride(p *point, radius float64) error {
	err := j.resize(j.ctx, radius)
	if err == nil && p.scores == nil {
		err = j.form().visit(p, j.form().origin())
	}
	if err == nil {
		const rough = 1e-2
		_, err = j.screenedStep(p, j.within(p.position), goal{tolerance: rough})
	}
	return err
}

// landmark is what a path remembers of a fit. The zero value stands for none.
type landmark struct {
	position
	radius float64
	// slope and gradient are as in Sums. gradient is nil unless the job can foresee it.
	slope    float64
	gradient []float64
}

func (j *job) landmark(p *point) landmark {
	l := landmark{position: p.position, radius: j.Radius, slope: p.sums.Slope}
	if j.layout == nil && j.loss != Squared && !j.screens() {
		l.gradient = slices.Clone(p.sums.Gradient)
	}
	return l
}

// foresee guesses the fit at the job's radius from those at two smaller ones, of which p is the last.
func (j *job) foresee(p *point, earlier [2]landmark) (position, error) {
	if earlier[0].radius == 0 {
		return j.form().origin(), nil
	}
	last, before := earlier[0], earlier[1]
	// One Newton step is exact for the squared loss, and a fit that does not fill its radius stays where it is.
	if before.radius == 0 || j.loss == Squared || j.Cut != nil || j.Domain != L1 && j.Domain != L2 || j.size(last.u) < last.radius*(1-1e-9) {
		return j.within(last.position), nil
	}
	const farthest = 3
	ahead := (j.Radius - last.radius) / (last.radius - before.radius)
	if !(ahead > 0 && ahead < farthest) {
		return j.within(last.position), nil
	}
	guess, straight := last.towards(before.position, -ahead), j.Domain == L1
	for variable, value := range last.u {
		if j.Domain == L1 && value*guess.u[variable] <= 0 && guess.u[variable] != 0 {
			guess.u[variable], straight = 0, false
		}
	}
	size := j.size(guess.u)
	if size == 0 {
		return j.within(last.position), nil
	}
	if floats.Scale(j.Radius/size, guess.u); !straight || last.gradient == nil || math.Abs(size/j.Radius-1) > 1e-9 {
		return guess, nil
	}
	// Along a straight line the gradient can be foreseen too, which gives a Newton step without a pass over the rows.
	foreseen := point{position: guess, scores: p.scores, sums: p.sums}
	foreseen.sums.Slope, foreseen.sums.Gradient = last.slope+ahead*(last.slope-before.slope), towards(last.gradient, before.gradient, -ahead)
	return j.form().newtonTarget(&foreseen, accuracy{rough: true, stale: !j.fresh})
}
