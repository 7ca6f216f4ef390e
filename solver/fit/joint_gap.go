package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leveller finds the step in the free variables that makes the loss level in them, under given bends.
type leveller struct {
	joint
	root
	bends   []float64
	changes []float64
}

func (j joint) newLeveller(bends []float64) (*leveller, error) {
	const dependent = 1e-12
	matrix, err := j.hessian(j.layout.free, bends)
	if err != nil {
		return nil, err
	}
	return &leveller{joint: j, root: rootOf(matrix, dependent), bends: bends}, nil
}

// bend turns changes in the scores into changes in the slopes.
func (j joint) bend(changes, bends []float64) error {
	const rowCost = 4
	if j.loss != Softmax {
		floats.Mul(changes, bends)
		return nil
	}
	return j.sweep(new(Sums), 0, j.rows.len(), rowCost*j.layout.classes, func(p *part, from int) {
		bendSoftmax(changes, bends, &j.rows, from, p.scores)
	})
}

// level changes slopes as a step in the free variables would, until their gradient is 0, and returns that step.
func (l *leveller) level(slopes []float64) (step []float64, err error) {
	if len(l.root) == 0 {
		return nil, nil
	}
	if step, err = l.pullFree(slopes); err != nil {
		return nil, err
	}
	if l.changes, err = l.score(l.changes, &l.rows, l.coefficients(nil, nil, l.descend(step))); err != nil {
		return nil, err
	}
	err = l.bend(l.changes, l.bends)
	floats.Add(slopes, l.changes)
	return step, err
}

// prove finds p's gap, and the gradient in the limited weights from which it comes.
//
// Each row's loss lies above a line of any slope that the loss can have. The slopes are levelled, so that the sum
// of the lines does not depend on the free variables. That leaves a linear function on the domain, which at p lies
// below the loss by what the change of slopes has lost. If no such slopes are found, all that is known is that no loss is below 0.
func (j joint) prove(p *point) error {
	room := p.bends
	if j.loss != Softmax {
		room = make([]float64, len(p.slopes))
		for i, slope := range p.slopes {
			room[i] = j.room(slope, j.rows.weight(i))
		}
	}
	lev, err := j.newLeveller(room)
	if err != nil {
		return err
	}
	slopes := slices.Clone(p.slopes)
	if _, err = lev.level(slopes); err != nil {
		return err
	}
	lost := j.lost(p, lev.changes)
	const endless = 1e100
	if !(floats.Norm(lev.changes, 1) < endless) { // some slope has no room at all
		slopes, lost = p.slopes, math.Inf(1)
	}
	gradient, err := j.pullBack(&j.rows, slopes)
	if err != nil {
		return err
	}
	for k, place := range j.layout.free {
		const rounding = 1e-11
		if math.Abs(gradient[place]) > rounding*j.layout.sizes[k]*p.sums.SignedSlope {
			lost = math.Inf(1)
		}
	}
	p.sums.Gradient = picked(make([]float64, 0, j.features), gradient, j.layout.limited)
	err = j.judge(p)
	p.gap = min(p.gap+lost/p.sums.Weight, p.objective)
	return err
}

// lost bounds how far the lines whose slopes differ from p's by changes lie below the total loss at p. It is infinite
// if a slope is out of range. For probabilities the distance is Kullback and Leibler's, which χ² bounds.
func (j joint) lost(p *point, changes []float64) (lost float64) {
	const rounding = 1e-14
	n := j.rows.len()
	for at, change := range changes {
		if change == 0 {
			continue
		}
		weight := j.rows.weight(at % n)
		old, change := p.slopes[at]/weight, change/weight
		inside, curvature := 1.0, 1.0 // how far within its range the new slope is
		switch j.loss {
		case Softmax:
			inside, curvature = p.bends[at]+change, p.bends[at]/2
		case Logistic:
			size := -j.rows.Target[at] * (old + change)
			inside, curvature = min(size, 1-size), math.Abs(old)*(1-math.Abs(old))/2
		case SquaredHinge:
			inside, curvature = -j.rows.Target[at]*(old+change), 2
		case Huber:
			inside = 1 - math.Abs(old+change)/j.delta
		}
		if !(inside >= -rounding) {
			return math.Inf(1)
		}
		lost += weight * change * (change / curvature) / 2
	}
	return lost
}
