package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// joint is the form with several free variables: the intercepts of many classes, or free features. A point's
// w is all its coefficients, and its bends are each row's curvature or, under softmax, its probabilities.
type joint struct{ *job }

func (j joint) origin() position { return position{j.start(), j.layout.origin} }

// coefficients lays out some of the variables of u, or with nil all of them, and the free ones. Either may be empty.
func (j joint) coefficients(variables []int, u, free []float64) []float64 {
	l := j.layout
	c := make([]float64, l.classes*l.width)
	for k, value := range u {
		if variables != nil {
			k = variables[k]
		}
		c[l.limited[k]] = value / j.deviation(k)
	}
	for k, value := range free {
		c[l.free[k]] = value
	}
	return c
}

// score writes the scores of some rows under coefficients c.
func (j joint) score(scores []float64, rows *Rows, c []float64) ([]float64, error) {
	l, n := j.layout, rows.len()
	intercepts, weighty := make([]float64, l.classes), make([]bool, l.classes)
	for class := range intercepts {
		w := c[class*l.width:][:l.width-1]
		intercepts[class], weighty[class] = c[(class+1)*l.width-1]-floats.Dot(j.centre, w), floats.Norm(w, 1) != 0
	}
	scores = resized(scores, l.classes*n)
	return scores, j.sweep(new(Sums), 0, n, j.rowCost(), func(p *part, from int) {
		for class, intercept := range intercepts {
			if out := scores[class*n+from:][:len(p.scores)]; weighty[class] {
				rows.predict(out, from, c[class*l.width:][:l.width-1], intercept)
			} else {
				clear(out)
				floats.AddConst(intercept, out)
			}
		}
	})
}

// pullBack turns a gradient in the scores of some rows into one in the coefficients.
func (j joint) pullBack(rows *Rows, slopes []float64) ([]float64, error) {
	l, n := j.layout, rows.len()
	var total Sums
	dense := Rows{Dense: rows.Dense} // the sparse entries need not pay for signed sums
	err := j.sweep(&total, l.classes*l.width, n, j.rowCost(), func(p *part, from int) {
		for class := range l.classes {
			own := Sums{Gradient: p.Gradient[class*l.width:][:l.width], SignedGradient: p.SignedGradient[class*l.width:][:l.width]}
			factors := slopes[class*n+from:][:len(p.scores)]
			own.addRows(&dense, from, factors)
			for i, row := range cut(rows.Packed, from, from+len(factors)) {
				row.addScaled(own.Gradient, factors[i])
			}
			own.Gradient[l.width-1] += floats.Sum(factors)
		}
	})
	for g := range slices.Chunk(total.Gradient, l.width) {
		kernel.AddScaled(g[:l.width-1], -g[l.width-1], j.centre)
	}
	if err == nil && !finite(floats.Sum(total.Gradient)) {
		err = errOverflow
	}
	return total.Gradient, err
}

// pullFree is pullBack for the free variables alone.
func (j joint) pullFree(slopes []float64) ([]float64, error) {
	l, n := j.layout, j.rows.len()
	if len(j.Free) > 0 {
		gradient, err := j.pullBack(&j.rows, slopes)
		if err != nil {
			return nil, err
		}
		return picked(nil, gradient, l.free), nil
	}
	gradient := make([]float64, len(l.free))
	for k, place := range l.free {
		gradient[k] = floats.Sum(slopes[place/l.width*n:][:n])
	}
	return gradient, nil
}

// differentiate fills in p's scores, slopes, bends and loss on some rows, from its coefficients.
func (j joint) differentiate(p *point, rows *Rows) (err error) {
	const rowCost = 16
	if p.scores, err = j.score(p.scores, rows, p.w); err != nil {
		return err
	}
	p.slopes, p.bends = resized(p.slopes, len(p.scores)), resized(p.bends, len(p.scores))
	var total Sums
	err = j.sweep(&total, 0, rows.len(), rowCost*j.layout.classes, func(sums *part, from int) {
		if j.loss == Softmax {
			addSoftmax(sums, p, rows, from)
			return
		}
		j.evaluate(&sums.terms, p.scores[from:][:len(sums.scores)], rows, from)
		sums.addTerms(&sums.terms)
		copy(p.slopes[from:], sums.slope)
		copy(p.bends[from:], sums.curvature)
	})
	p.sums = Sums{Weight: rows.totalWeight(), Loss: total.Loss, Curvature: total.Curvature, SignedSlope: total.SignedSlope}
	if err == nil && !finite(total.Loss) {
		err = errOverflow
	}
	return err
}

func (j joint) visit(p *point, to position) error {
	p.position, p.w = to, j.coefficients(nil, to.u, to.free)
	if err := j.differentiate(p, &j.rows); err != nil {
		return err
	}
	return j.prove(p)
}

func (j joint) balance(p *point) error {
	const mostSteps, settled, leastCaution, longest = 60, 1e-14, 1e-6, 8
	defer func(caution float64) { j.caution = caution }(j.caution)
	at := p.position
	for range mostSteps {
		lev, err := j.newLeveller(j.modelBends(p))
		if err != nil {
			return err
		}
		gradient, err := j.pullFree(p.slopes)
		if err != nil {
			return err
		}
		step := lev.descend(slices.Clone(gradient))
		if -floats.Dot(step, gradient) <= settled*p.sums.Loss || p.sums.Loss <= j.negligible*p.sums.Weight {
			break
		}
		changes, err := j.score(nil, &j.rows, j.coefficients(nil, nil, step))
		if err != nil {
			return err
		}
		share, err := line{&j.sweeper, j.criterion, &j.rows, p.scores, changes}.minimum(0, longest, 1e-6)
		if err != nil {
			return err
		}
		at.free = floats.AddScaledTo(step, at.free, share, step)
		p.w, j.caution = j.coefficients(nil, at.u, at.free), min(j.caution, max(leastCaution, j.caution/10))
		if err = j.differentiate(p, &j.rows); err != nil {
			return err
		}
	}
	if p.position = at; p.sums.Gradient != nil {
		return nil
	}
	return j.prove(p)
}

func (j joint) lossOn(rows *Rows, p *point) (float64, error) {
	other := point{w: p.w}
	err := j.differentiate(&other, rows)
	return other.sums.Loss / other.sums.Weight, err
}

// reported makes the intercepts of softmax sum to 0, and likewise the weights of each free feature.
func (j joint) reported(p *point) (weights, intercepts []float64) {
	l, c := j.layout, slices.Clone(p.w)
	for class := range slices.Chunk(c, l.width) {
		class[l.width-1] -= floats.Dot(j.centre, class[:l.width-1])
	}
	for feature, free := range l.isFree {
		mean := 0.0
		for place := feature; free && j.loss == Softmax && place < len(c); place += l.width {
			mean += c[place] / float64(l.classes)
		}
		for place := feature; place < len(c); place += l.width {
			c[place] -= mean
		}
	}
	for class := range slices.Chunk(c, l.width) {
		weights, intercepts = append(weights, class[:l.width-1]...), append(intercepts, class[l.width-1])
	}
	return weights, intercepts
}
