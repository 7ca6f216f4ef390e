package fit

import (
	"context"
	"errors"
	"fmt"
)

// Sum takes the sums of a model over some rows.
func (p Problem) Sum(ctx context.Context, rows Rows, model Result) (sums Sums, err error) {
	p = p.withDefaults()
	if err = p.checkSummed(&rows, &model); err != nil {
		return sums, err
	}
	err = (&sweeper{ctx: ctx}).sum(&sums, &rows, criterion{p.Loss, p.Delta, 0}, model.Weights, model.Intercept, nil)
	return sums, err
}

// AddSums is Sum and [Sums.Add] in work that follows the rows' entries, for rows that come
// a few at a time. The model may have gained weights of 0 since the last call.
func (p Problem) AddSums(sums *Sums, rows Rows, model Result) error {
	p = p.withDefaults()
	if err := p.checkSummed(&rows, &model); err != nil {
		return err
	}
	more := make([]float64, max(0, rows.Features-len(sums.Gradient)))
	sums.Gradient, sums.SignedGradient = append(sums.Gradient, more...), append(sums.SignedGradient, more...)
	t, scores := newTerms(rows.len()), make([]float64, min(rows.len(), block))
	for from := 0; from < rows.len(); from += block {
		scores = scores[:min(block, rows.len()-from)]
		rows.predict(scores, from, model.Weights, model.Intercept)
		criterion{p.Loss, p.Delta, 0}.evaluate(&t, scores, &rows, from)
		sums.addTerms(&t)
		sums.addRows(&rows, from, t.slope)
	}
	if sums.Weight += rows.totalWeight(); !finite(sums.Loss + sums.Weight) {
		return errOverflow
	}
	return nil
}

func (p *Problem) checkSummed(rows *Rows, model *Result) error {
	if len(model.Weights) != rows.Features {
		return fmt.Errorf("the model has %d weights but the rows have %d features", len(model.Weights), rows.Features)
	}
	return errors.Join(p.Validate(), rows.validate(p.Loss), p.needPlain())
}

func (p *Problem) needPlain() error {
	if p.isJoint() {
		return errors.New("a sum over rows takes neither the loss softmax nor free features: use an Audit")
	}
	return nil
}

// Gap proves that, over the rows behind the sums, no model in the domain has a
// mean loss below the given model's less the gap. It is the Frank-Wolfe gap if
// the intercept is the best one for the weights, and a little more if not.
func (p Problem) Gap(ctx context.Context, model Result, sums Sums) (float64, error) {
	p = p.withDefaults()
	if err := errors.Join(p.Validate(), p.needPlain()); err != nil {
		return 0, err
	}
	if n := len(model.Weights); len(sums.Gradient) != n || len(sums.SignedGradient) != n || !(sums.Weight > 0) {
		return 0, errors.New("the sums are empty or belong to another model")
	}
	s := &space{Problem: p, features: len(model.Weights), deviations: model.Deviations}
	if err := s.resize(ctx, model.Radius); err != nil {
		return 0, err
	}
	return s.gap(s.standardized(model.Weights), &sums)
}
