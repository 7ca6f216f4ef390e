package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// scorer can score rows and pull slopes back for a problem of any loss, but has no domain. Its centre is 0.
func (p Problem) scorer(ctx context.Context, rows Rows, classes int) joint {
	l := &layout{classes: classes, width: rows.Features + 1, isFree: make([]bool, rows.Features+1)}
	l.isFree[rows.Features] = !p.NoIntercept
	for _, feature := range p.Free {
		l.isFree[feature] = true
	}
	return joint{&job{sweeper: sweeper{ctx: ctx}, space: space{Problem: p}, criterion: p.criterion(), rows: rows, layout: l,
		centre: make([]float64, rows.Features)}}
}

// coefficients are a model's, as a [Problem.scorer] takes them.
func (r *Result) coefficients() (c []float64) {
	intercepts := r.Intercepts
	if intercepts == nil {
		intercepts = []float64{r.Intercept}
	}
	features := len(r.Weights) / len(intercepts)
	for class, intercept := range intercepts {
		c = append(append(c, r.Weights[class*features:][:features]...), intercept)
	}
	return c
}

// meanLossOf is a model's on some rows.
func (p Problem) meanLossOf(ctx context.Context, model Result, rows *Rows) (float64, error) {
	if p.Loss != Softmax {
		return (&sweeper{ctx: ctx}).meanLoss(rows, p.criterion(), model.Weights, model.Intercept)
	}
	return p.scorer(ctx, *rows, len(model.Intercepts)).lossOn(rows, &point{w: model.coefficients()})
}

// constant gives the scores of the best constant model, or 0 without an intercept, and its mean loss.
func (p Problem) constant(ctx context.Context, rows *Rows, classes int) (levels []float64, loss float64, err error) {
	levels = make([]float64, classes)
	if p.Loss != Softmax {
		l := line{sweeper: &sweeper{ctx: ctx}, criterion: p.criterion(), rows: rows, scores: make([]float64, rows.len())}
		if !p.NoIntercept {
			if levels[0], err = l.bestShift(); err != nil {
				return nil, 0, err
			}
		}
		flat, err := l.at(levels[0])
		return levels, flat.Loss / rows.totalWeight(), err
	}
	if p.NoIntercept {
		return levels, math.Log(float64(classes)), nil
	}
	total := rows.totalWeight()
	for i, y := range rows.Target {
		levels[int(y)] += rows.weight(i) / total
	}
	for class, share := range levels {
		levels[class] = math.Log(max(share, 0.5/float64(rows.len())))
		loss -= share * levels[class]
	}
	return levels, loss, nil
}

// withClasses makes sure that a fit to some rows has so many classes, with a row of weight 0.
func (r Rows) withClasses(classes int) Rows {
	if classes == 1 || r.len() == 0 || int(floats.Max(r.Target)) == classes-1 {
		return r
	}
	if r.Weight == nil {
		r.Weight = slices.Repeat([]float64{1}, r.len())
	}
	last := r.slice(0, 1)
	last.Target, last.Weight = []float64{float64(classes - 1)}, []float64{0}
	all := r.clipped()
	return all.joined(last)
}
