package polish

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// Mend adds and removes items until the constraints hold, and reports whether they do. Each
// move eases a broken row and harms the rest least; of such moves it is the best for the
// value. The given item, or -1 for none, stays where it is at first.
func (s *Search) Mend(held int) bool {
	if s.room.Met() {
		return true
	}
	// A few moves must pass before one is undone, and a few of the tied ones are valued if that takes work.
	const tabuLength, mostValued = 2, 32
	mender, tabu := s.room.NewMender(), []int{held}
	var tied []ranked
	for moves := 100 + 4*(s.limits.Rows.Len()+len(s.members)); moves > 0 && !s.room.Met() && s.ctx.Err() == nil; moves-- {
		items, coefficients, miss := mender.Broken()
		least := math.Inf(1)
		tied = tied[:0]
		for i, item := range items {
			sign := 1.0
			if s.has(int(item)) {
				sign = -1
			}
			if sign*coefficients[i]*miss >= 0 || slices.Contains(tabu, int(item)) {
				continue
			}
			harm := mender.Harm(int(item), sign)
			if harm < least-1e-9 {
				least, tied = harm, tied[:0]
			}
			if harm <= least+1e-9 {
				tied = append(tied, ranked{score: sign * s.likelyGain(int(item), sign), item: item})
			}
		}
		s.work += 16 * len(items)
		best, top, q := -1, math.Inf(-1), newQueue(tied)
		for valued := 0; valued < mostValued && len(q) > 0; valued++ {
			if item, change := int(q[0].item), s.change(int(q[0].item)); change > top {
				best, top = item, change
			}
			q.pop()
		}
		if tabu = append(tabu[max(0, len(tabu)-tabuLength+1):], best); best >= 0 {
			s.flip(best)
		}
	}
	return s.room.Met()
}

func (s *Search) flip(item int) {
	if s.has(item) {
		s.remove(item)
	} else {
		s.Add(item)
	}
}

// likelyGain ranks an item that is to be added, with sign 1, or removed, without any work.
func (s *Search) likelyGain(item int, sign float64) float64 {
	if s.gains != nil && sign > 0 {
		return s.gains[item]
	}
	return s.f.Singles()[item]
}

// change is what adding an item, or removing a member, would do to the value.
func (s *Search) change(item int) float64 {
	if s.has(item) {
		return -loss(s.set, item, math.Inf(1))
	}
	return s.set.Gain(item)
}

// loss is what removing a member would lose, or some amount above most if it is.
func loss(set objective.Set, item int, most float64) float64 {
	if shedder, ok := set.(objective.Shedder); ok {
		return shedder.Loss(item, most)
	}
	set.Remove(item)
	return set.Add(item)
}

// Neighbours shows visit the feasible sets that are one move away and best: for each member the
// set without it, with each of the n best others in its place, and the n best additions.
func (s *Search) Neighbours(n int, visit func(items []int, value float64)) {
	s.makeShortlist()
	for _, out := range append(slices.Clone(s.members), -1) {
		before := s.value
		if out >= 0 {
			if s.remove(out); s.room.Met() {
				visit(s.members, s.value)
			}
		}
		for _, next := range s.bestAdditions(n, out) {
			visit(append(s.members, int(next.item)), s.value+next.score)
		}
		if out >= 0 {
			s.Add(out)
			s.value = before
		}
		if s.ctx.Err() != nil {
			return
		}
	}
}

// bestAdditions lists up to n items, other than banned, that would each make a feasible set.
func (s *Search) bestAdditions(n, banned int) (best []ranked) {
	var entries []ranked
	consider := func(item int) {
		if item != banned && !s.has(item) && s.room.Completes(item) {
			entries = append(entries, ranked{score: s.set.Gain(item), item: int32(item)})
		}
	}
	for item := range s.gains {
		consider(item)
	}
	const spare = 16 // the shortlist's order is only a guess
	for i := 0; i < len(s.shortlist) && len(entries) < n+spare; i++ {
		consider(int(s.shortlist[i].item))
	}
	for q := newQueue(entries); len(q) > 0 && len(best) < n; q.pop() {
		best = append(best, q[0])
	}
	return best
}
