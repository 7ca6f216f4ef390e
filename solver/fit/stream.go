package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Stream fits a model to rows that pass by once. It steps on them as they
// come, and keeps only a buffer: a uniform sample of at most 131,072 rows. The
// buffer shuffles the first rows, and stands in for all if their order spoils
// the steps. A Stream serves one goroutine; several can be merged.
type Stream struct {
	problem  Problem
	settings Settings
	buffer   buffer
	drift    drift
	steppers []*stepper // none until the buffer is full; the first takes new rows
	spoiled  bool       // some steps were thrown away
}

// NewStream starts a fit. Settings.Iterations must be 0, and the method one that uses batches of one size.
func NewStream(problem Problem, settings Settings) (*Stream, error) {
	if err := errors.Join(problem.Validate(), settings.validate(), problem.needPlain("a stream")); err != nil {
		return nil, err
	}
	if settings.Method == FW || settings.Method == GrowingFW {
		return nil, errors.New("a stream keeps no rows for large batches: use the method auto, sfw or minibatch_fw")
	}
	if settings.Iterations != 0 {
		return nil, errors.New("a stream takes one step for each batch of rows: leave out the number of iterations")
	}
	return &Stream{problem: problem.withDefaults(), settings: settings.withDefaults(),
		buffer: buffer{rng: rand.New(rand.NewPCG(settings.Seed, 0xb0f))}}, nil
}

// Add takes more rows, and copies what it keeps. They must be laid out like the
// earlier ones, but may bring new sparse features.
func (s *Stream) Add(ctx context.Context, rows Rows) error {
	if err := rows.validate(s.problem.Loss); err != nil {
		return err
	}
	rows = rows.weighty()
	if err := s.admit(&rows); err != nil || rows.len() == 0 {
		return err
	}
	s.drift.add(rows.Target)
	if b := &s.buffer; !b.full() {
		head := rows.slice(0, min(rows.len(), b.capacity-b.seen))
		if b.add(&head); !b.full() {
			return nil
		}
		rows = rows.slice(head.len(), rows.len())
		if err := s.beginSteps(ctx); err != nil {
			return err
		}
	}
	s.buffer.add(&rows)
	if s.spoiled {
		return nil
	}
	s.steppers[0].ctx = ctx
	return s.steppers[0].add(&rows)
}

func (s *Stream) admit(rows *Rows) error {
	b := &s.buffer
	switch {
	case rows.len() == 0:
		return nil
	case rows.Packed != nil && (s.problem.Domain != L1 && s.problem.Domain != L2 || s.problem.isCut()):
		return errors.New("a stream learns its sparse features as it goes, so they need the domain l1 or l2, without lower, upper or constraints")
	case b.seen == 0:
		b.capacity = cmp.Or(b.capacity, capacityFor(rows))
	case rows.denseWidth() != b.denseWidth() || (rows.Packed == nil) != (b.Packed == nil) ||
		(rows.Weight == nil) != (b.Weight == nil) || rows.Packed == nil && rows.Features != b.Features:
		return errors.New("the rows of a stream must all have the same dense features, and all or none have sparse ones or weights")
	}
	b.Features = max(b.Features, rows.Features)
	return nil
}

func (s *Stream) beginSteps(ctx context.Context) error {
	first := s.buffer.shuffled()
	made, err := newStepper(quiet(ctx), first, s.problem, s.settings)
	if err != nil {
		return err
	}
	s.steppers = append(s.steppers, made)
	return made.add(&first)
}

// quiet keeps the fits to the buffer from reporting progress.
func quiet(ctx context.Context) context.Context { return monitor.With(ctx, nil) }

// SwapClasses negates the targets of all the rows so far. It is for a caller
// who learns which label is class 1 only when the second label arrives.
func (s *Stream) SwapClasses() {
	floats.Scale(-1, s.buffer.Target)
	s.drift.whole.mean, s.drift.stretch.mean = -s.drift.whole.mean, -s.drift.stretch.mean
	s.spoiled = s.spoiled || s.buffer.full()
}

// Merge takes over another stream of the same problem, which may not be used again.
func (s *Stream) Merge(ctx context.Context, other *Stream) error {
	if s.steppers == nil {
		*s, *other = *other, *s
	}
	if other.steppers == nil {
		return s.Add(ctx, other.buffer.Rows)
	}
	if err := s.admit(&other.buffer.Rows); err != nil {
		return err
	}
	s.buffer.merge(&other.buffer)
	s.drift.merge(other.drift)
	s.steppers, s.spoiled = append(s.steppers, other.steppers...), s.spoiled || other.spoiled
	return nil
}

// Held is the number of rows in the buffer.
func (s *Stream) Held() int { return s.buffer.len() }

// Result ends the stream. Its objective is the mean loss over the buffer or,
// where the squared loss was summed, over all the rows.
func (s *Stream) Result(ctx context.Context) (result Result, err error) {
	held, status := s.buffer.shuffled(), Streamed
	for _, stepper := range s.steppers {
		if stepper.ctx = ctx; !s.spoiled {
			err = cmp.Or(err, stepper.flush(held.Features))
		}
	}
	if err != nil {
		return result, err
	}
	stepped, ordered := s.steppers != nil && !s.spoiled, s.steppers != nil && (s.spoiled || s.drift.found())
	switch {
	case stepped && s.settings.Method == Auto:
		result, stepped, err = s.finish(quiet(ctx), held)
	case stepped && !ordered:
		result, err = s.steppedModel(ctx, &held)
	default:
		stepped = false
		result, err = Solve(ctx, held, s.problem, s.settings)
	}
	if stepped {
		result.Iterations, result.Trace = 0, s.steppers[0].log.Points
		for _, stepper := range s.steppers {
			result.Iterations += stepper.log.Iterations
		}
	} else if ordered {
		status = OrderedStream
	}
	for i := range result.Trace {
		result.Trace[i].Gap = math.NaN()
	}
	result.Gap, result.Status = math.NaN(), status
	return result, err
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
	return (&sweeper{ctx: ctx}).meanLoss(rows, s.problem.criterion(), model.Weights, model.Intercept)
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
	split := held.len() / 5
	rival, err := Solve(ctx, held.slice(split, held.len()), s.problem, settings)
	if err != nil {
		return model, false, err
	}
	if worse, err := s.clearlyWorse(ctx, model, rival, held.slice(0, split)); err != nil || !worse {
		return model, true, err
	}
	model, err = Solve(ctx, held, s.problem, s.settings)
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
	p := held.Features
	set := space{Problem: s.problem, features: p, deviations: model.Deviations}
	if err = set.resize(ctx, model.Radius); err != nil || m.weight == 0 {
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
