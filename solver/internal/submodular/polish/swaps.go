package polish

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Descend improves the set until no item is better replaced, or until the work
// reaches until. Under a budget one item may make way for several.
func (s *Search) Descend(until int) {
	thrifty := s.limits.Cost != nil
	s.retotal()
	// failed counts the members in a row that nothing replaces.
	for failed := 0; !s.spent(until); {
		s.makeShortlist()
		for _, item := range slices.Clone(s.members) {
			if s.spent(until) || failed >= len(s.members) {
				break
			}
			if failed++; s.replace(item, false) || thrifty && s.replace(item, true) {
				failed = 0
			}
		}
		before := s.value
		if s.Fill(thrifty, nil); improves(s.value, before) {
			failed = 0
		} else if failed >= len(s.members) {
			return
		}
	}
}

// replace takes an item out and the best others in, and keeps that if it is better.
func (s *Search) replace(item int, thrifty bool) bool {
	before := s.value
	s.remove(item)
	s.added = s.added[:0]
	// Without a budget only one item can follow, so it must make up for the loss.
	least := math.Inf(-1)
	if s.limits.Cost == nil {
		least = before - s.value
	}
	for s.ctx.Err() == nil {
		next, gain := s.bestAddition(item, thrifty, least)
		if next < 0 || s.limits.Cost == nil && !improves(s.value+gain, before) {
			break
		}
		s.Add(next)
		if s.added = append(s.added, next); s.limits.Cost == nil {
			break
		}
	}
	if improves(s.value, before) && s.room.Met() {
		return true
	}
	s.Add(item)
	for _, added := range s.added {
		s.remove(added)
	}
	s.value = before
	return false
}

// bestAddition finds the best item that fits, other than banned; -1 if none is
// wanted. It may pass over those that gain less than least.
func (s *Search) bestAddition(banned int, thrifty bool, least float64) (best int, gain float64) {
	best, top := -1, math.Inf(-1)
	if s.room.Full() {
		return best, 0
	}
	reached := kernel.AtLeast(s.reached, s.gains, least)
	for _, item := range reached {
		item, g := int(item), s.gains[item]
		if score := s.rate(item, g, thrifty); score > top && item != banned && s.completes(item) {
			best, gain, top = item, g, score
		}
	}
	s.work += len(s.gains)/4 + 2*len(reached) + 32

	// Without tracked gains, try the most promising items for a fair share of a pass.
	const leastWork, leastItems = 4096, 4
	until, tried := s.Work()+max(leastWork, s.traits.PassWork/(len(s.members)+1)), 0
	for _, entry := range s.shortlist {
		if tried >= leastItems && s.spent(until) {
			break
		}
		if item := int(entry.item); item != banned && s.completes(item) {
			tried++
			if g := s.set.Gain(item); s.rate(item, g, thrifty) > top {
				best, gain, top = item, g, s.rate(item, g, thrifty)
			}
		}
		s.work++
	}
	if best >= 0 && !s.wants(gain) {
		return -1, 0
	}
	return best, gain
}

func (s *Search) completes(item int) bool { return !s.has(item) && s.room.Completes(item) }

// makeShortlist ranks the items for a set that does not track gains. The
// members come first, since one that is swapped out is a good one to swap in.
func (s *Search) makeShortlist() {
	if s.gains != nil {
		return
	}
	s.shortlist = s.shortlist[:0]
	for item, gain := range s.Gains() {
		if s.has(item) {
			gain = math.Inf(1)
		}
		if s.limits.Free[item] {
			s.shortlist = append(s.shortlist, ranked{score: s.rate(item, gain, s.limits.Cost != nil), item: int32(item)})
		}
	}
	slices.SortFunc(s.shortlist, func(a, b ranked) int {
		if a.beats(b) {
			return -1
		}
		return 1
	})
	s.work += 32 * len(s.shortlist)
}

// Iterate kicks the set out of its local optimum and descends again, until
// that has failed patience times in a row, the work reaches until or the value
// reaches target. It ends at the best set that it saw.
func (s *Search) Iterate(rng *rand.Rand, patience, until int, target float64) {
	free, best := s.limits.FreeItems(), s.Answer()
	for failed := 0; failed < patience && len(free) > 0 && best.Value < target && !s.spent(until); failed++ {
		for range 1 + rng.IntN(3) {
			s.kick(rng, free)
		}
		if !s.room.Met() {
			s.MoveTo(best.Items)
			continue
		}
		s.Fill(s.limits.Cost != nil, nil)
		s.Descend(until)
		if improves(best.Value, s.value) {
			s.MoveTo(best.Items)
			s.value = best.Value
			continue
		}
		if improves(s.value, best.Value) {
			failed = -1
		}
		best = s.Answer() // an equal set is a new place to start from
	}
}

// kick forces in a random item, the better of a few, at the cost of random members.
func (s *Search) kick(rng *rand.Rand, free []int) {
	item, singles := free[rng.IntN(len(free))], s.f.Singles()
	for range rng.IntN(1 + len(free)/(4*len(s.members)+4)) {
		if other := free[rng.IntN(len(free))]; singles[other] > singles[item] {
			item = other
		}
		s.work++
	}
	if s.limits.Rows != nil {
		s.flip(item)
		s.Mend(item)
		return
	}
	if s.has(item) {
		s.remove(item)
		return
	}
	for !s.room.Fits(item) && len(s.members) > 0 {
		out := s.members[rng.IntN(len(s.members))]
		// Prefer a member whose leaving frees the item's own quota.
		for tries := len(s.members); tries > 0 && s.limits.GroupOf[out] != s.limits.GroupOf[item]; tries-- {
			out = s.members[rng.IntN(len(s.members))]
		}
		s.remove(out)
	}
	if s.room.Fits(item) {
		s.Add(item)
	}
}
