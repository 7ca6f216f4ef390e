package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Result ends the stream. Its objective is the mean loss over the buffer or,
// where the squared loss was summed, over all the rows.
func (s *Stream) Result(ctx context.Context) (result Result, err error) {
	if err := s.admitJoint(new(Rows)); err != nil && s.buffer.seen > 0 {
		return result, err
	}
	held, err := s.held(ctx)
	for _, stepper := range s.steppers {
		if stepper.ctx = ctx; !s.spoiled {
			err = cmp.Or(err, stepper.flush(held.Features))
		}
	}
	if err != nil {
		return result, err
	}
	stepped, ordered := s.buffer.full() && !s.spoiled, s.buffer.full() && (s.spoiled || s.drifts(&held))
	switch {
	case stepped && s.learner != nil:
		result, stepped, err = s.finishLearning(quiet(ctx), held, ordered)
	case stepped && s.settings.Method == Auto:
		result, stepped, err = s.finish(quiet(ctx), held)
	case stepped && !ordered:
		result, err = s.steppedModel(ctx, &held)
	default:
		stepped = false
		result, err = Solve(ctx, held.withClasses(s.classes), s.problem, s.settings)
	}
	if exact := stepped && s.steppers != nil && s.steppers[0].summing && s.problem.Loss == Squared; err == nil && (!exact || s.problem.Standardize) {
		result, err = s.heedExtremes(ctx, result, held)
	}
	if err != nil {
		return result, err
	}
	if stepped && s.steppers != nil {
		result.Iterations, result.Trace = 0, s.steppers[0].log.Points
		for _, stepper := range s.steppers {
			result.Iterations += stepper.log.Iterations
		}
	}
	if s.learner != nil && fewWeighMost(held.Weight) {
		monitor.Noticef(ctx, "a few rows have most of the weight, so the stream's model may be far from the best: hold the rows, or cap their weights")
	}
	for i := range result.Trace {
		result.Trace[i].Gap = math.NaN()
	}
	result.Gap, result.Status = math.NaN(), Streamed
	if ordered && (!stepped || s.learner != nil && s.learner.followed(result.Objective)) {
		result.Status = OrderedStream
	} else if worse, err := s.worseThanConstant(ctx, result, held); worse || err != nil {
		result.Status = WorseThanConstant
		return result, err
	}
	return result, nil
}

// fewWeighMost reports whether weighted rows are worth less than a twentieth as many equal ones.
func fewWeighMost(weights []float64) bool {
	worth := floats.Sum(weights) / floats.Norm(weights, 2)
	return 20*worth*worth < float64(len(weights))
}

// held is all the rows in the buffer, in a random order in which any judges come first.
func (s *Stream) held(ctx context.Context) (Rows, error) {
	if s.learner == nil {
		return s.buffer.shuffled(), nil
	}
	err := cmp.Or(s.buffer.compact(ctx), s.learner.witnesses.compact(ctx))
	judges := s.buffer.clipped()
	return judges.joined(s.learner.witnesses.Rows), err
}

// WorseThanConstant ends a [Stream] whose model has a higher loss on the buffer than the best constant, or without an intercept than 0.
const WorseThanConstant Status = "worse_than_constant"

func (s *Stream) worseThanConstant(ctx context.Context, model Result, held Rows) (worse bool, err error) {
	levels, flat, err := s.problem.constant(ctx, &held, s.classes)
	if err != nil {
		return false, err
	}
	loss, err := s.lossOf(ctx, model, &held)
	const rounding = 1e-20
	chance := 8 * float64(s.classes) / float64(held.len()) // the constant was fitted to these very rows
	return loss > (1+chance)*flat+rounding*levels[0]*levels[0], err
}

// steppedModel is the mean of the steppers' iterates, by the rows of each.
func (s *Stream) steppedModel(ctx context.Context, held *Rows) (model Result, err error) {
	model.Weights = make([]float64, held.Features)
	if s.problem.Standardize {
		model.Deviations = make([]float64, held.Features)
	}
	for _, stepper := range s.steppers {
		share, w := float64(stepper.log.Samples)/float64(s.buffer.seen), stepper.weights(stepper.u)
		kernel.AddScaled(model.Weights, share, w)
		kernel.AddScaled(model.Deviations, share, stepper.deviations)
		model.Intercept += share * stepper.intercept(w)
		model.Radius += share * stepper.Radius
	}
	model.Radius = cmp.Or(s.problem.Radius, model.Radius)
	if s.problem.Standardize && !s.problem.isCut() { // each stepper had deviations of its own
		set := space{Problem: s.problem, features: held.Features, deviations: model.Deviations}
		if err = set.resize(ctx, model.Radius); err != nil {
			return model, err
		}
		u := set.standardized(model.Weights)
		set.Simple.Project(u)
		model.Weights = set.weights(u)
	}
	model.Objective, err = s.lossOf(ctx, model, held)
	return model, err
}

func (s *Stream) lossOf(ctx context.Context, model Result, rows *Rows) (float64, error) {
	return s.problem.meanLossOf(ctx, model, rows)
}

// finish gives the model from all the rows, unless a fit to the buffer is clearly better.
func (s *Stream) finish(ctx context.Context, held Rows) (model Result, fromAll bool, err error) {
	settings := Settings{Seed: s.settings.Seed, Tolerance: s.settings.Tolerance}
	if s.steppers[0].summing {
		if model, err = Solve(ctx, held, s.problem, settings); err == nil {
			model, err = s.summedModel(ctx, &held, model)
		}
		if s.problem.Loss == Squared {
			return model, true, err
		}
	} else {
		model, err = s.steppedModel(ctx, &held)
	}
	if err != nil {
		return model, false, err
	}
	return s.betterOfBuffer(ctx, model, held)
}

// followed reports whether a learner did better on the rows as they came than a model does on a sample, and so has learnt their order.
func (l *learner) followed(loss float64) bool {
	const clearlyBetter = 0.97
	return l.loss/l.weight < clearlyBetter*loss
}

// finishLearning gives the learner's model. A fit to the buffer is dear, so it is tried only where it has a chance.
func (s *Stream) finishLearning(ctx context.Context, held Rows, ordered bool) (model Result, fromAll bool, err error) {
	l := s.learner
	if err = l.grow(s.classes, held.Features); err != nil {
		return model, false, err
	}
	m, err := newLearnt(ctx, l, s.buffer.Rows)
	if err != nil {
		return model, false, err
	}
	best, err := m.choose()
	if err != nil {
		return model, false, err
	}
	model = m.result(best)
	model.Objective, err = s.lossOf(ctx, model, &held)
	const fewBuffers, farBehind = 3, 1.5
	short, followed := s.buffer.seen < fewBuffers*held.len(), ordered && l.followed(model.Objective)
	struggled := l.loss/l.weight > farBehind*best.loss || m.unsettled && l.Loss != Softmax || best.loss > l.flatLoss
	if err == nil && (short || followed || struggled || best.loss < littleNoise*l.flatLoss) {
		return s.betterOfBuffer(ctx, model, held)
	}
	return model, true, err
}

// betterOfBuffer keeps a model, unless a fit to the buffer is clearly better.
func (s *Stream) betterOfBuffer(ctx context.Context, model Result, held Rows) (_ Result, fromAll bool, err error) {
	const enoughToCompare = 1e-3
	split := held.len() / judgedShare
	rest := held.slice(split, held.len()).withClasses(s.classes)
	rival, err := Solve(ctx, rest, s.problem, Settings{Seed: s.settings.Seed, Tolerance: enoughToCompare})
	if err != nil {
		return model, false, err
	}
	if worse, err := s.clearlyWorse(ctx, model, rival, held.slice(0, split)); err != nil || !worse {
		return model, true, err
	}
	model, err = Solve(ctx, held.withClasses(s.classes), s.problem, s.settings)
	return model, false, err
}

// clearlyWorse tests whether model loses to rival by two standard errors.
func (s *Stream) clearlyWorse(ctx context.Context, model, rival Result, rows Rows) (bool, error) {
	const pieces = 16
	margins := make([]float64, pieces)
	for k := range margins {
		piece := rows.slice(k*rows.len()/pieces, (k+1)*rows.len()/pieces)
		ours, err := s.lossOf(ctx, model, &piece)
		theirs, rivalErr := s.lossOf(ctx, rival, &piece)
		if err = cmp.Or(err, rivalErr); err != nil {
			return false, err
		}
		margins[k] = ours - theirs
	}
	found := spreadOf(margins)
	return !(found.mean <= 2*math.Sqrt(found.squares/(pieces-1)/pieces)), nil
}

// summedModel minimises the summed quadratic model, from a fit to the buffer and in its domain.
func (s *Stream) summedModel(ctx context.Context, held *Rows, model Result) (_ Result, err error) {
	var m moments
	for _, stepper := range s.steppers {
		m.add(stepper.summed)
	}
	if len(s.problem.Free) > 0 && m.weight > 0 {
		if model, err = s.summedWithFree(ctx, m, model); err == nil && s.problem.Loss != Squared {
			model.Objective, err = s.lossOf(ctx, model, held)
		}
		return model, err
	} else if m.weight == 0 {
		return model, nil
	}
	p := held.Features
	set := space{Problem: s.problem, features: p, deviations: model.Deviations}
	if err = set.resize(ctx, model.Radius); err != nil {
		return model, err
	}
	floats.Scale(1/m.weight, m.scatter.Values)
	hessian := &activeset.Matrix{Size: p}
	for a := range p {
		hessian.Values = append(hessian.Values, m.scatter.Row(a)[:p]...)
	}
	set.standardizeMatrix(hessian, allOf(p))

	// With −1 for the response, the scatter gives the gradient and twice the loss.
	const refinements = 3
	u, g := set.standardized(model.Weights), make([]float64, p+1)
	for round := 0; err == nil; round++ {
		model.Weights = slices.Clone(set.weights(u))
		full := append(model.Weights[:p:p], -1)
		if err = m.scatter.Times(g, full); round == refinements {
			model.Intercept, model.Objective = -floats.Dot(m.mean, full), max(0, floats.Dot(g, full)/2)
			break
		}
		err = set.minimize(ctx, hessian, set.divide(g[:p]), u)
	}
	if err == nil && s.problem.Loss != Squared {
		model.Objective, err = s.lossOf(ctx, model, held)
	}
	return model, err
}
