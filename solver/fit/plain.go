package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// plain is the form with one score for each row, whose one free variable is the level.
type plain struct{ *job }

func (j plain) origin() position { return position{j.start(), []float64{j.flat}} }

func (j plain) follower() (follower, error) { return j.estimator(), nil }

func (j plain) visit(p *point, to position) error {
	j.place(p, to)
	if err := j.sum(&p.sums, &j.rows, j.criterion, p.w, p.intercept, p.scores); err != nil {
		return err
	}
	return j.judge(p)
}

// place sets p's model, and makes room for its scores.
func (j plain) place(p *point, to position) {
	p.position, p.w, p.sketched = to, j.weights(to.u), false
	p.intercept, p.scores = to.free[0]-floats.Dot(j.centre, p.w), resized(p.scores, j.rows.len())
}

// judge takes p's objective and gap from its sums.
func (j *job) judge(p *point) (err error) {
	p.objective = p.sums.Loss / p.sums.Weight
	p.gap, err = j.gap(p.u, &p.sums)
	return err
}

func (j plain) balance(p *point) error {
	const slowPass = 1 << 24 // multiplications; a pass that takes time must change a digit that shows
	level := 1e-11
	if j.rows.len()*j.rows.rowCost() > slowPass {
		level = 1e-6
	}
	if j.NoIntercept || math.Abs(p.sums.Slope) <= level*p.sums.SignedSlope {
		return nil
	}
	shift, err := line{sweeper: &j.sweeper, criterion: j.criterion, rows: &j.rows, scores: p.scores}.bestShift()
	if err != nil {
		return err
	}
	return j.visit(p, position{p.u, []float64{p.free[0] + shift}})
}

func (j plain) lossOn(rows *Rows, p *point) (float64, error) {
	return j.meanLoss(rows, j.criterion, p.w, p.intercept)
}

func (j plain) reported(p *point) (weights, intercepts []float64) { return p.w, []float64{p.intercept} }

// resized has the length n, and any contents.
func resized(x []float64, n int) []float64 {
	if cap(x) < n {
		return make([]float64, n)
	}
	return x[:n]
}
