// Package lowest draws a seeded sample from a source of any size, by keeping the
// units (users, vectors or rows) with the lowest hashes. A part of the source can
// only admit more of them than the whole does, so the samples of its parts merge
// into the sample of the whole, whatever the order or the split.
package lowest

import "math"

// Sampler knows which hashes may still be in the sample. Its zero value admits all.
type Sampler struct {
	refused uint64 // so many of the highest hashes
}

// Limit is the highest hash that may still be in the sample.
func (s Sampler) Limit() uint64 { return math.MaxUint64 - s.refused }

// Sampled says that some unit has been left out.
func (s Sampler) Sampled() bool { return s.refused > 0 }

// Merge refuses what the sampler of another part refuses.
func (s *Sampler) Merge(other Sampler) { s.refused = max(s.refused, other.refused) }

// Overgrown says that it is time to cut. Letting a sample grow a third beyond its
// size makes cuts rare, and the peak of memory grows with that share.
func Overgrown(held, most int) bool { return held-most > most/3 }

// Room is what a sample may hold.
type Room struct {
	Units int
	// Sizes, if not nil, has the size of each unit. They may add up to Total.
	Sizes []int32
	Total int
	// Floor is a hash up to which all units stay, even without room.
	Floor uint64
}

// Cut lowers the limit until the units with these hashes fit, and lists in order those that stay.
func (s *Sampler) Cut(hashes []uint64, room Room) (kept []int32) {
	s.refused = max(s.refused, math.MaxUint64-max(room.Floor, room.limit(hashes)))
	for unit, hash := range hashes {
		if hash <= s.Limit() {
			kept = append(kept, int32(unit))
		}
	}
	return kept
}

// limit is the highest one at which the units fit. It settles a bit at a time, among
// the units that the earlier bits left open. Units that tie for the last place all stay.
func (r Room) limit(hashes []uint64) (limit uint64) {
	open, low := make([]int32, len(hashes)), make([]int32, len(hashes))
	for unit := range open {
		open[unit] = int32(unit)
	}
	if r.take(open) {
		return math.MaxUint64
	}
	for bit := 63; bit >= 0; bit-- {
		lows, highs := 0, 0
		for _, unit := range open { // without a branch, since the bits are random
			low[lows], open[highs] = unit, unit
			high := int(hashes[unit] >> bit & 1)
			lows, highs = lows+1-high, highs+high
		}
		if r.take(low[:lows]) {
			open, limit = open[:highs], limit|1<<bit
		} else {
			open, low = low[:lows], open
		}
	}
	if limit == 0 || len(open) > 1 && r.take(open[:1]) {
		return limit
	}
	return limit - 1
}

// take uses up the room for some units, if they all fit.
func (r *Room) take(units []int32) bool {
	size := 0
	for i := 0; i < len(units) && r.Sizes != nil; i++ {
		size += int(r.Sizes[units[i]])
	}
	if len(units) > r.Units || size > r.Total {
		return false
	}
	r.Units, r.Total = r.Units-len(units), r.Total-size
	return true
}
