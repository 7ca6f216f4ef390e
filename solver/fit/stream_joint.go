package fit

import (
	"context"
	"fmt"
	"slices"
)

// admitJoint learns the classes of some rows, and checks what softmax and free features need.
func (s *Stream) admitJoint(rows *Rows) error {
	p, features := &s.problem, s.buffer.Features
	if n := len(p.Free); n > 0 && (p.Free[0] < 0 || p.Free[n-1] >= features) {
		return fmt.Errorf("the free features must lie in [0, %d), but go from %d to %d", features, p.Free[0], p.Free[n-1])
	}
	if len(p.Free) > 0 && len(p.Constraints) > 0 && features > mostSummed {
		return fmt.Errorf("a stream of more than %d features takes either free features or constraints: hold the rows, or a sample", mostSummed)
	}
	if p.Loss == Softmax && rows.len() > 0 {
		levels, err := classLevels(rows)
		if err != nil {
			return err
		}
		if s.classes = max(s.classes, len(levels)); len(p.Lower) > features || len(p.Upper) > features {
			return fmt.Errorf("a stream learns its classes as it goes, so lower and upper take 1 number or %d, one for each feature", features)
		}
	}
	if b := &s.buffer; !b.full() && s.classes > 1 {
		const mostSlopes, leastRows = 1 << 22, 4096 // the buffer keeps a slope for each row and class
		b.capacity = min(b.capacity, max(mostSlopes/s.classes, leastRows, b.seen+1))
	}
	if free := max(1, s.classes-1) * len(p.Free); free > mostFree {
		return fmt.Errorf("there are %d free weights, and the limit is %d: free fewer features", free, mostFree)
	}
	return nil
}

// AddFree adds to Problem.Free, for a caller who learns of sparse features as they arrive. It comes before their first rows.
func (s *Stream) AddFree(features ...int) {
	if len(features) > 0 {
		s.problem.Free = slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.problem.Free, features))))
	}
	if n := len(s.problem.Free); n > 0 && s.buffer.Packed != nil { // their rows may all weigh 0
		s.buffer.Features = max(s.buffer.Features, s.problem.Free[n-1]+1)
	}
	if s.learner != nil {
		s.learner.Free = s.problem.Free
	}
}

// RenumberClasses turns each class k of [Softmax] into numbers[k], in all the rows so far. It is for a caller who numbers
// the classes as they arrive. The numbers must differ, and there must be one for each class so far.
func (s *Stream) RenumberClasses(numbers []int) error {
	if sorted := slices.Sorted(slices.Values(numbers)); s.problem.Loss != Softmax || len(numbers) < s.classes ||
		sorted[0] < 0 || sorted[len(sorted)-1] > mostFree || len(slices.Compact(sorted)) < len(numbers) {
		return fmt.Errorf("the %d classes of a softmax stream each need a number of their own, from 0 to %d", s.classes, mostFree)
	}
	renumber := func(targets []float64) {
		for i, class := range targets {
			targets[i] = float64(numbers[int(class)])
		}
	}
	s.classes = slices.Max(numbers) + 1
	if renumber(s.buffer.Target); s.learner == nil {
		return nil
	}
	l := s.learner
	renumber(l.witnesses.Target)
	renumber(s.extremes.Target)
	tracks := make([]*track, s.classes)
	for class, t := range l.tracks {
		tracks[numbers[class]] = t
	}
	for class, t := range tracks {
		if t == nil {
			tracks[class] = l.newTrack()
		}
	}
	l.tracks = tracks
	return nil
}

// summedWithFree minimises summed moments through rows that have them, in the domain of a fit to the buffer.
func (s *Stream) summedWithFree(ctx context.Context, m moments, fitted Result) (Result, error) {
	const exact = 1e-12
	rows, p := m.condensed(), s.problem
	p.Loss, p.Radius, p.Standardize = Squared, fitted.Radius, false
	j, err := newJob(ctx, rows, p, Settings{Tolerance: exact}.withDefaults())
	if err != nil {
		return Result{}, err
	}
	j.deviations = fitted.Deviations
	if err = j.join(&rows); err != nil {
		return Result{}, err
	}
	return j.solve()
}
