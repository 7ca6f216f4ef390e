package exemplars

import (
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// pairPenalty is what two picks at a distance cost each other.
func (f *Function) pairPenalty(i, j int, cost float32) float64 {
	return f.redundancy * (max(0, f.own[i]-float64(cost)) + max(0, f.own[j]-float64(cost))) / 2
}

// overlaps is each item's penalty with the members other than itself, or nil if there is no penalty.
func (f *Function) overlaps(ctx context.Context, items, members []int) []float64 {
	if f.redundancy == 0 {
		return nil
	}
	sums := make([]float64, len(items))
	f.eachPair(ctx, items, f.space.Pack(members), f.reach, func(place, column int, cost float32) {
		if items[place] != members[column] {
			sums[place] += f.pairPenalty(items[place], members[column], cost)
		}
	})
	return sums
}

// penalty is that of all the pairs of a set.
func (f *Function) penalty(ctx context.Context, set []int) (sum float64) {
	for _, overlap := range f.overlaps(ctx, set, set) {
		sum += overlap / 2
	}
	return sum
}

// penalisedSketch is for local search only: its gradient and its bounds leave the penalty out.
type penalisedSketch struct {
	objective.Function
	f          *Function
	candidates *vectors.Columns
}

func (s penalisedSketch) Traits() objective.Traits {
	traits := s.Function.Traits()
	traits.Monotone, traits.Quantum = false, 0
	return traits
}

func (s penalisedSketch) NewSet(ctx context.Context, _ bool) objective.Set {
	inner := s.Function.NewSet(ctx, true)
	plain := inner.(objective.Tracker).Gains()
	return &penalisedSet{sketch: s, ctx: ctx, inner: inner, plain: plain, gains: slices.Clone(plain), overlaps: make([]float64, len(plain))}
}

// penalisedSet tracks each candidate's gain less its overlap with the members.
type penalisedSet struct {
	sketch                 penalisedSketch
	ctx                    context.Context
	inner                  objective.Set
	plain, gains, overlaps []float64
	work                   int
}

func (s *penalisedSet) Work() int             { return s.work + s.inner.Work() }
func (s *penalisedSet) Gains() []float64      { return s.gains }
func (s *penalisedSet) Gain(item int) float64 { return s.gains[item] }

func (s *penalisedSet) Add(item int) float64 {
	defer s.shift(item, 1)
	return s.inner.Add(item) - s.overlaps[item]
}

func (s *penalisedSet) Remove(item int) float64 {
	defer s.shift(item, -1)
	return s.inner.Remove(item) + s.overlaps[item]
}

func (s *penalisedSet) shift(item int, sign float64) {
	f, rows := s.sketch.f, s.sketch.candidates.Rows
	f.eachPair(s.ctx, rows[item:item+1], s.sketch.candidates, f.reach, func(_, other int, cost float32) {
		if other != item {
			s.overlaps[other] += sign * f.pairPenalty(rows[item], rows[other], cost)
		}
	})
	for other, overlap := range s.overlaps {
		s.gains[other] = s.plain[other] - overlap
	}
	s.work += len(rows)
}
