// Package polish builds feasible sets greedily and improves them by local search.
package polish

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// Answer is a feasible set: its free items, and its value with the forced ones.
type Answer struct {
	Items []int
	Value float64
}

// Beats reports whether a is better than b by more than rounding error.
func (a Answer) Beats(b Answer) bool { return improves(a.Value, b.Value) }

func improves(value, before float64) bool { return value > before+1e-12*math.Abs(before) }

// Search is a set that moves within the limits. When its context is cancelled,
// its methods return early and leave the set unfinished.
type Search struct {
	ctx    context.Context
	f      objective.Function
	traits objective.Traits
	limits *limits.Limits

	set     objective.Set
	gains   []float64 // nil unless the set tracks them
	room    *limits.Room
	members []int
	place   []int32 // each item's index in members, plus 1
	value   float64

	// Evaluations counts the gains that were asked for.
	Evaluations int
	work        int
	shortlist   []ranked
	entries     []ranked
	added       []int
	reached     []int32
}

// NewSearch starts at the forced items.
func NewSearch(ctx context.Context, f objective.Function, l *limits.Limits) *Search {
	s := &Search{ctx: ctx, f: f, traits: f.Traits(), limits: l, set: f.NewSet(ctx, true), room: l.NewRoom(),
		place: make([]int32, len(l.Free)), value: f.Traits().Base}
	if tracker, ok := s.set.(objective.Tracker); ok {
		s.gains, s.reached = tracker.Gains(), make([]int32, len(l.Free))
	}
	for _, item := range l.Forced {
		s.value += s.set.Add(item)
	}
	return s
}

// Answer is a copy of the current set, in the order that it was built.
func (s *Search) Answer() Answer {
	s.retotal()
	return Answer{slices.Clone(s.members), s.value}
}

// retotal clears the value of the rounding errors that a large base leaves in it.
func (s *Search) retotal() {
	if s.traits.Base == 0 {
		return
	}
	if totaller, ok := s.set.(objective.Totaller); ok {
		s.value = totaller.Total()
	}
}

// Value is the value of the current set.
func (s *Search) Value() float64 { return s.value }

// Work is the work done so far.
func (s *Search) Work() int { return s.work + s.set.Work() }

// spent reports whether the search has to stop.
func (s *Search) spent(until int) bool { return s.Work() >= until || s.ctx.Err() != nil }

func (s *Search) has(item int) bool { return s.place[item] != 0 }

// Fits reports whether an item can be added.
func (s *Search) Fits(item int) bool { return !s.has(item) && s.room.Fits(item) }

// Add adds an item that fits.
func (s *Search) Add(item int) {
	s.enrol(item)
	s.value += s.set.Add(item)
}

func (s *Search) enrol(item int) {
	s.members = append(s.members, item)
	s.place[item] = int32(len(s.members))
	s.room.Take(item)
}

func (s *Search) remove(item int) {
	at, last := s.place[item], s.members[len(s.members)-1]
	s.members[at-1], s.place[last] = last, at
	s.members, s.place[item] = s.members[:len(s.members)-1], 0
	s.room.Release(item)
	s.value += s.set.Remove(item)
}

// MoveTo makes the set the given feasible items. Adding before removing keeps
// users served, which is far less work for a set that tracks gains.
func (s *Search) MoveTo(items []int) {
	if starter, ok := s.set.(objective.Starter); ok && len(s.members)+len(s.limits.Forced) == 0 && len(items) > 0 {
		for _, item := range items {
			s.enrol(item)
		}
		s.value += starter.StartWith(items)
		return
	}
	wanted := make([]bool, len(s.place))
	for _, item := range items {
		if wanted[item] = true; !s.has(item) && s.ctx.Err() == nil {
			s.Add(item)
		}
	}
	for _, item := range slices.Clone(s.members) {
		if !wanted[item] && s.ctx.Err() == nil {
			s.remove(item)
		}
	}
	s.work += len(wanted) / 8
}

// Gains returns every free item's gain, with 0 for the items in the set.
func (s *Search) Gains() []float64 {
	var items []int
	for item, free := range s.limits.Free {
		if free && !s.has(item) {
			items = append(items, item)
		}
	}
	gains := make([]float64, len(s.place))
	if batcher, ok := s.set.(objective.Batcher); ok {
		for i, gain := range batcher.GainsOf(items) {
			gains[items[i]] = gain
		}
		return gains
	}
	for i := 0; i < len(items) && s.ctx.Err() == nil; i++ {
		gains[items[i]] = s.set.Gain(items[i])
	}
	return gains
}

// rate ranks an item by its gain or, if thrifty, by its gain for its cost.
func (s *Search) rate(item int, gain float64, thrifty bool) float64 {
	if thrifty {
		return gain / max(s.limits.Cost[item], 1e-150)
	}
	return gain
}

// wants reports whether a gain is worth an addition. A monotone set is filled, and one that breaks a constraint is mended.
func (s *Search) wants(gain float64) bool {
	return s.traits.Monotone || improves(s.value+gain, s.value) || !s.room.Met()
}
