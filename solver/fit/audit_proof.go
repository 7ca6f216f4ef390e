package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
)

// Gap gives the model's mean loss on the rows, and proves that none in the domain is lower by more than the gap. The problem
// may have changed since [NewAudit] only to speak of the features that have turned up. deviations is as in [Result], for them all.
func (a *Audit) Gap(ctx context.Context, problem Problem, deviations []float64) (objective, gap float64, err error) {
	features := len(a.totals)/a.blockSize() - 1
	if !(a.weight > 0) || deviations != nil && len(deviations) != features {
		return 0, 0, errors.New("the audit has no rows, or the deviations are not those of its features")
	}
	objective = a.loss / a.weight
	step, lost := a.level()
	if !finite(lost) || slices.ContainsFunc(problem.Free, func(feature int) bool { return !slices.Contains(a.free, feature) }) {
		return objective, objective, nil // all that is known is that no loss is below 0
	}
	var (
		l    = &layout{classes: a.classes, width: features + 1}
		w    []float64
		sums = Sums{Weight: a.weight}
	)
	for place := range l.classes * l.width {
		class, feature := place/l.width, place%l.width
		if _, free := a.placeOf[feature]; !free && feature < features {
			l.limited, sums.Gradient = append(l.limited, place), append(sums.Gradient, a.gradient(feature, class, step))
			if w = append(w, 0); feature < a.modelled() {
				w[len(w)-1] = a.model.Weights[class*a.modelled()+feature]
			}
		}
	}
	s := space{Problem: problem.withDefaults(), features: features, deviations: deviations}
	s.Radius = a.model.Radius
	if err = s.limit(l); err == nil {
		err = s.resize(ctx, s.Radius)
	}
	if err == nil {
		gap, err = s.gap(s.standardized(w), &sums)
	}
	return objective, min(gap+lost/a.weight, objective), err
}

// gradient is that of a coefficient, once a step has changed the slopes.
func (a *Audit) gradient(feature, class int, step []float64) float64 {
	totals := a.totalsOf(feature)
	sum := totals[class]
	for variable, change := range step {
		sum += change * totals[(1+variable)*a.classes+class]
	}
	return sum
}

// level finds the step after which the free variables have no gradient, and bounds what that loses, as [joint.lost] does.
func (a *Audit) level() (step []float64, lost float64) {
	const dependent, rounding = 1e-12, 1e-11
	size := len(a.free) * a.moved
	matrix, gradient := &activeset.Matrix{Size: size}, make([]float64, size)
	for variable := range gradient {
		totals, class := a.totalsOf(a.free[variable/a.moved]), variable%a.moved
		gradient[variable] = totals[class]
		for other := range size {
			matrix.Values = append(matrix.Values, totals[(1+other)*a.classes+class])
		}
	}
	step = rootOf(matrix, dependent).descend(slices.Clone(gradient))
	shifts := make([]float64, len(a.free)) // the most that each free feature adds to the step in a row's scores
	for k, feature := range a.free {
		own := step[k*a.moved:][:a.moved]
		shifts[k] = a.sizes[k] * (max(0, floats.Max(own)) - min(0, floats.Min(own)))
		for class := range a.classes {
			if !(math.Abs(a.gradient(feature, class, step)) <= rounding*a.sizes[k]*a.slopes) {
				return nil, math.Inf(1)
			}
		}
	}
	// A shift of at most 1 keeps every slope within its range.
	if slices.Sort(shifts); a.problem.Loss != Squared && !(floats.Sum(shifts[len(shifts)-a.mostInARow:]) <= 1) {
		return nil, math.Inf(1)
	}
	switch lost = math.Abs(floats.Dot(step, gradient)); a.problem.Loss {
	case Squared:
		lost /= 2
	case Huber:
		lost *= a.mostRoom / 2
	case SquaredHinge:
		lost *= a.mostRoom / 4
	}
	return step, lost
}
