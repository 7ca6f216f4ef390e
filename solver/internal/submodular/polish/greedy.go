package polish

import (
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// Fill is lazy greedy: it adds the best item that fits until none is wanted.
// Gains only fall as the set grows, so a stale one is a bound. observe, if not
// nil, sees the value after each addition.
func (s *Search) Fill(thrifty bool, observe func(value float64)) {
	if s.room.Full() {
		return
	}
	bounds, size := s.gains, int32(len(s.members))
	if bounds == nil {
		if bounds, size = s.f.Singles(), sizeOfSingles(s.f); len(s.members)+len(s.limits.Forced) > 0 {
			size = -1
		}
	}
	entries := slices.Grow(s.entries[:0], len(bounds))
	for item, bound := range bounds {
		if s.Fits(item) {
			entries = append(entries, ranked{s.rate(item, bound, thrifty), int32(item), size})
		}
	}
	s.entries, s.Evaluations = entries, s.Evaluations+len(entries)
	s.work += 4 * len(bounds)

	score := func(item int, gain float64) float64 { return s.rate(item, gain, thrifty) }
	for q := newQueue(entries); len(q) > 0 && !s.room.Full() && s.ctx.Err() == nil; s.work += 16 {
		switch item := int(q[0].item); {
		case !s.room.Fits(item):
			q.pop()
		case int(q[0].size) != len(s.members):
			s.Evaluations += q.refresh(s.set, len(s.members), score)
		case s.traits.Monotone || improves(s.value+s.set.Gain(item), s.value):
			s.Add(item)
			q.pop()
			if observe != nil {
				observe(s.value)
			}
		default:
			return // the best gain is no gain
		}
	}
}

// Order puts a set in greedy order, and gives each item's gain. It starts from
// nothing, so no rounding error of the search is left in the gains.
func Order(ctx context.Context, f objective.Function, items []int) (ordered []int, gains []float64) {
	set, entries := f.NewSet(ctx, false), make([]ranked, len(items))
	for i, item := range slices.Sorted(slices.Values(items)) {
		entries[i] = ranked{f.Singles()[item], int32(item), sizeOfSingles(f)}
	}
	for q := newQueue(entries); len(q) > 0 && ctx.Err() == nil; {
		if item := int(q[0].item); int(q[0].size) == len(ordered) {
			ordered, gains = append(ordered, item), append(gains, set.Add(item))
			q.pop()
		} else {
			q.refresh(set, len(ordered), func(_ int, gain float64) float64 { return gain })
		}
	}
	return ordered, gains
}

// Repair moves to a rounded set, which may break the limits: its items go in best first
// for as long as they fit or, under constraints, it is mended. A monotone set is then filled.
func (s *Search) Repair(items []int) {
	if s.approach(items); s.traits.Monotone {
		s.Fill(s.limits.Cost != nil, nil)
	}
}

// approach moves to a feasible set that is like the given one.
func (s *Search) approach(items []int) {
	if s.limits.Rows != nil {
		s.MoveTo(slices.DeleteFunc(slices.Clone(items), func(item int) bool { return !s.limits.Free[item] }))
		if !s.Mend(-1) {
			s.MoveTo(s.limits.Witness)
		}
		return
	}
	if s.limits.Cost != nil {
		items = slices.Clone(items)
		slices.SortFunc(items, func(a, b int) int {
			if s.rankedAlone(a).beats(s.rankedAlone(b)) {
				return -1
			}
			return 1
		})
	}
	room := s.limits.NewRoom()
	var kept []int
	for _, item := range items {
		if room.Fits(item) {
			room.Take(item)
			kept = append(kept, item)
		}
	}
	s.MoveTo(kept)
}

func (s *Search) rankedAlone(item int) ranked {
	return ranked{score: s.rate(item, s.f.Singles()[item], true), item: int32(item)}
}
