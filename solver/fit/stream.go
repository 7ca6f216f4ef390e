package fit

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver"
)

// Stream fits a model to rows that pass by once. It steps on them as they come,
// and keeps only a buffer: a uniform sample of at most 131,072 rows. The buffer
// shuffles the first rows, judges the steps, and stands in for all the rows if their
// order spoils those. A Stream serves one goroutine; several can be merged.
type Stream struct {
	problem  Problem
	settings Settings
	buffer   buffer // once there is a learner, only the judges: its witnesses are the rest
	classes  int    // 1 but for softmax
	drift    drift
	extremes *extremes // once the buffer is full
	// Once the buffer is full there is a learner, or there are steppers, of which the first takes new rows.
	learner  *learner
	steppers []*stepper
	spoiled  bool // some steps were thrown away
}

// NewStream starts a fit. Settings.Iterations must be 0, and the method one that uses batches of one size.
func NewStream(problem Problem, settings Settings) (*Stream, error) {
	if err := errors.Join(problem.Validate(), settings.validate()); err != nil {
		return nil, err
	}
	if settings.Method == FW || settings.Method == GrowingFW {
		return nil, errors.New("a stream keeps no rows for large batches: use the method auto, sfw or minibatch_fw")
	}
	if settings.Iterations != 0 {
		return nil, errors.New("a stream takes one step for each batch of rows: leave out the number of iterations")
	}
	if settings = settings.withDefaults(); problem.isJoint() && !settings.leaveTheSteps() {
		return nil, errors.New("a stream with the loss softmax or free features takes only the method auto, with no batch, rho or step")
	}
	if problem.Loss == Softmax && len(problem.Constraints) > 0 {
		return nil, errors.New("a stream with the loss softmax takes no constraints: hold the rows, or a sample of them")
	}
	s := &Stream{problem: problem.withDefaults(), settings: settings, classes: 1, buffer: buffer{rng: rand.New(rand.NewPCG(settings.Seed, 0xb0f))}}
	s.AddFree(problem.Free...) // which sorts them
	return s, nil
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
		if b.add(&head, nil); !b.full() {
			return nil
		}
		rows = rows.slice(head.len(), rows.len())
		if err := s.beginSteps(ctx); err != nil {
			return err
		}
	}
	if s.extremes.watch(&rows); s.learner != nil {
		err := s.learner.grow(s.classes, s.buffer.Features)
		if err == nil {
			s.buffer.add(&rows, s.learner.add)
		}
		return err
	}
	if s.buffer.add(&rows, func(*Rows, int) {}); s.spoiled {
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
	case rows.Packed != nil && (len(s.problem.Constraints) > 0 || len(s.problem.Lower) > 1 || len(s.problem.Upper) > 1):
		return errors.New("a stream learns its sparse features as it goes, so they take no constraints, and one number for lower or upper")
	case rows.Packed != nil && !s.settings.leaveTheSteps() && (s.problem.Domain != L1 && s.problem.Domain != L2 || s.problem.isCut()):
		return errors.New("with a method, batch, rho or step of your own, a stream's sparse features need the domain l1 or l2, without lower or upper")
	case b.seen == 0:
		b.capacity = cmp.Or(b.capacity, capacityFor(rows))
	case rows.denseWidth() != b.denseWidth() || (rows.Packed == nil) != (b.Packed == nil) ||
		(rows.Weight == nil) != (b.Weight == nil) || rows.Packed == nil && rows.Features != b.Features:
		return errors.New("the rows of a stream must all have the same dense features, and all or none have sparse ones or weights")
	}
	b.Features = max(b.Features, rows.Features)
	return s.admitJoint(rows)
}

// leaveTheSteps says that the settings ask nothing of SFW's steps, so that a stream may do without them.
func (s *Settings) leaveTheSteps() bool {
	return s.Method == Auto && s.Batch == 0 && s.Rho == solver.Schedule{} && s.Step == solver.Schedule{}
}

func (s *Stream) beginSteps(ctx context.Context) (err error) {
	first := s.buffer.shuffled()
	if s.extremes, err = newExtremes(ctx, &first, s.settings.Seed); err != nil {
		return err
	}
	if s.settings.leaveTheSteps() && len(s.problem.Constraints) == 0 &&
		(first.Packed != nil || first.Features > mostSummed || s.problem.Loss == Softmax) {
		return s.beginLearning(quiet(ctx), first)
	}
	made, err := newStepper(quiet(ctx), first, s.problem, s.settings)
	if err != nil {
		return err
	}
	s.steppers = append(s.steppers, made)
	return made.add(&first)
}

// judgedShare is the share of the buffer, inverted, that is held out to compare models.
const judgedShare = 5

func (s *Stream) beginLearning(ctx context.Context, first Rows) error {
	j, err := newJob(ctx, first, s.problem, s.settings)
	if err == nil {
		err = j.checkSides(first.Features)
	}
	if err == nil {
		s.learner, err = newLearner(j, s.classes, s.settings)
	}
	if err != nil {
		return err
	}
	part := func(rows Rows) buffer {
		return buffer{Rows: rows.clipped(), capacity: rows.len(), seen: rows.len(), rng: s.buffer.rng}
	}
	split := first.len() / judgedShare
	s.buffer = part(first.slice(0, split))
	s.buffer.seen = first.len()
	return s.learner.begin(part(first.slice(split, first.len())), s.classes)
}

// quiet keeps the fits to the buffer from reporting progress.
func quiet(ctx context.Context) context.Context { return monitor.With(ctx, nil) }

// SwapClasses negates the targets of all the rows so far. It is for a caller
// who learns which label is class 1 only when the second label arrives.
func (s *Stream) SwapClasses() {
	if floats.Scale(-1, s.buffer.Target); s.extremes != nil {
		floats.Scale(-1, s.extremes.Target)
	}
	s.drift.whole.mean, s.drift.stretch.mean = -s.drift.whole.mean, -s.drift.stretch.mean
	if s.spoiled = s.steppers != nil; s.learner != nil {
		s.learner.mirror()
	}
}

// Merge takes over another stream of the same problem, which may not be used again.
func (s *Stream) Merge(ctx context.Context, other *Stream) error {
	if !s.buffer.full() || other.buffer.full() && other.Held() < s.Held() {
		*s, *other = *other, *s
	}
	s.classes = max(s.classes, other.classes)
	if s.AddFree(other.problem.Free...); !other.buffer.full() {
		return s.Add(ctx, other.buffer.Rows)
	}
	if err := s.admit(&other.buffer.Rows); err != nil {
		return err
	}
	if s.buffer.merge(&other.buffer); s.learner != nil {
		if err := s.learner.merge(other.learner); err != nil {
			return err
		}
		for i := range other.buffer.len() {
			s.learner.add(&other.buffer.Rows, i)
		}
	}
	s.drift.merge(other.drift)
	s.extremes.merge(other.extremes)
	s.steppers, s.spoiled = append(s.steppers, other.steppers...), s.spoiled || other.spoiled
	return nil
}

// Held is the number of rows in the buffer.
func (s *Stream) Held() int {
	if s.learner != nil {
		return s.buffer.len() + s.learner.witnesses.len()
	}
	return s.buffer.len()
}
