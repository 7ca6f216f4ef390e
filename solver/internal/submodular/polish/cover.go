package polish

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// Goal is to reach a value at the least cost.
type Goal struct {
	Target float64
	Cost   []float64
}

// CostOf is what some items cost together.
func (g *Goal) CostOf(items []int) (cost float64) {
	for _, item := range items {
		cost += g.Cost[item]
	}
	return cost
}

// Cover moves to a feasible set near the given one that reaches the goal and has
// no item to spare. It reports false, and ends anywhere, if it finds none.
func (s *Search) Cover(g *Goal, items []int) bool {
	s.approach(items)
	if !s.reach(g, -1) {
		return false
	}
	s.trim(g)
	return true
}

// Cheapen replaces members of a cover by cheaper items, until none can be or the work reaches until.
func (s *Search) Cheapen(g *Goal, until int) {
	best := s.Answer()
	for improved := true; improved; {
		improved = false
		for _, item := range slices.Clone(s.members) {
			if !s.has(item) || s.spent(until) {
				continue
			}
			s.remove(item)
			if s.Mend(item) && s.reach(g, item) {
				s.trim(g)
				if cost, before := g.CostOf(s.members), g.CostOf(best.Items); cost <= before {
					best, improved = s.Answer(), improved || improves(-cost, -before)
					continue
				}
			}
			s.MoveTo(best.Items)
		}
	}
}

func (s *Search) reaches(g *Goal) bool {
	if math.Abs(s.value-g.Target) < 1e-9*math.Abs(s.traits.Base) {
		s.retotal()
	}
	return s.value >= g.Target
}

// reach is lazy greedy by gain for the cost, where no gain counts beyond the target.
func (s *Search) reach(g *Goal, banned int) bool {
	if s.reaches(g) {
		return true
	}
	score := func(item int, gain float64) float64 { return min(gain, g.Target-s.value) / max(g.Cost[item], 1e-150) }
	entries := s.entries[:0]
	enter := func(item int, bound float64) {
		if item != banned && s.Fits(item) {
			entries = append(entries, ranked{score(item, bound), int32(item), -1})
		}
	}
	if s.gains != nil {
		for _, item := range kernel.AtLeast(s.reached, s.gains, math.SmallestNonzeroFloat64) {
			enter(int(item), s.gains[item])
		}
	} else {
		for item, alone := range s.f.Singles() {
			enter(item, alone)
		}
	}
	s.entries, s.work = entries, s.work+len(s.place)/4+16*len(entries)
	for q := newQueue(entries); len(q) > 0 && !s.reaches(g) && s.ctx.Err() == nil; s.work += 32 {
		switch item := int(q[0].item); {
		case !s.room.Fits(item) || q[0].score <= 0:
			q.pop()
		case int(q[0].size) != len(s.members):
			q.refresh(s.set, len(s.members), score)
		default:
			s.Add(item)
			q.pop()
		}
	}
	return s.reaches(g)
}

// trim removes the members that the target can do without, dearest first.
func (s *Search) trim(g *Goal) {
	s.added = append(s.added[:0], s.members...)
	slices.SortFunc(s.added, func(a, b int) int { return cmp.Or(cmp.Compare(g.Cost[b], g.Cost[a]), b-a) })
	s.work += 32 * len(s.added)
	for _, item := range s.added {
		if spare := s.value - g.Target; s.ctx.Err() == nil && loss(s.set, item, spare) <= spare {
			if s.remove(item); !s.room.Met() {
				s.Add(item)
			}
		}
	}
}

// Indispensable lists the free items without which all the others fall short of the goal.
func (g *Goal) Indispensable(ctx context.Context, f objective.Function, l *limits.Limits) []int {
	free, set := l.FreeItems(), f.NewSet(ctx, false)
	all := slices.Concat(l.Forced, free)
	for _, item := range all {
		set.Add(item)
	}
	value := objective.Value(ctx, f, all)
	spare := value - g.Target + limits.Roundoff*math.Abs(value)
	return slices.DeleteFunc(free, func(item int) bool { return ctx.Err() != nil || loss(set, item, spare) <= spare })
}

// Shed removes the member that loses least, for its cost if there is a budget. There must be one.
func (s *Search) Shed() {
	sparest, least := -1, math.Inf(1)
	for _, item := range s.members {
		if rate := s.rate(item, loss(s.set, item, math.Inf(1)), s.limits.Cost != nil); sparest < 0 || rate < least {
			sparest, least = item, rate
		}
	}
	s.remove(sparest)
}
