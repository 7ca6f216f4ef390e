package fit

import (
	"math/rand/v2"
	"slices"
)

// buffer holds its own copy of a uniform sample of the rows that have passed.
type buffer struct {
	Rows
	capacity, seen int
	rng            *rand.Rand
	page           sparsePage
}

// capacityFor is how many rows like these fit in about 32 MB, within limits.
func capacityFor(rows *Rows) int {
	const bytes, leastRows, mostRows = 32 << 20, 1024, 1 << 17
	return min(max(bytes/(8*rows.rowCost()), leastRows), mostRows)
}

func (b *buffer) full() bool { return b.seen > 0 && b.seen >= b.capacity }

// draw is Vitter's reservoir algorithm R. It gives the slot of the next row, or −1 if that is not to be kept.
func (b *buffer) draw() int {
	slot := b.seen
	if b.seen++; b.seen > b.capacity {
		if slot = b.rng.IntN(b.seen); slot >= b.capacity {
			return -1
		}
	}
	return slot
}

// add gives pass each row that leaves the buffer or never enters it.
func (b *buffer) add(rows *Rows, pass func(rows *Rows, i int)) {
	for i := range rows.len() {
		slot := b.draw()
		if slot < 0 {
			pass(rows, i)
			continue
		}
		if slot < b.len() {
			pass(&b.Rows, slot)
		}
		b.put(slot, rows, i)
	}
}

// put copies row i of source into a slot, which may be one past the last. It writes over the slot's old row.
func (b *buffer) put(slot int, source *Rows, i int) {
	if slot == b.len() {
		if slot == cap(b.Target) { // append's small steps would copy five times as much
			b.Rows = b.roomy(source, min(4*slot+16, b.capacity)-slot)
		}
		b.Rows = b.joined(source.slice(i, i+1))
		if b.Dense != nil {
			b.Dense[slot] = slices.Clone(b.Dense[slot])
		}
		if b.Packed != nil {
			b.Packed[slot] = b.page.copied(b.Packed[slot])
		}
		return
	}
	if b.Target[slot] = source.Target[i]; source.Weight != nil {
		b.Weight[slot] = source.Weight[i]
	}
	if source.Dense != nil {
		copy(b.Dense[slot], source.Dense[i])
	}
	if source.Packed != nil {
		old, row := &b.Packed[slot], source.Packed[i]
		old.Features, old.Values = overwritten(old.Features, row.Features), overwritten(old.Values, row.Values)
	}
}

// overwritten is a copy of values, in old's memory if that is about the right size.
func overwritten[T any](old, values []T) []T {
	if values == nil || len(values) > cap(old) || 2*len(values) < cap(old) {
		return slices.Clone(values)
	}
	return append(old[:0], values...)
}

// roomy has room for more rows like some others.
func (r Rows) roomy(like *Rows, more int) Rows {
	if r.Target = slices.Grow(r.Target, more); like.Weight != nil {
		r.Weight = slices.Grow(r.Weight, more)
	}
	if like.Dense != nil {
		r.Dense = slices.Grow(r.Dense, more)
	}
	if like.Packed != nil {
		r.Packed = slices.Grow(r.Packed, more)
	}
	return r
}

// joined appends more rows, as append does. They share their values.
func (r *Rows) joined(more Rows) Rows {
	return Rows{Features: max(r.Features, more.Features), Dense: append(r.Dense, more.Dense...), Packed: append(r.Packed, more.Packed...),
		Target: append(r.Target, more.Target...), Weight: append(r.Weight, more.Weight...)}
}

// clipped has no room for more rows, so that joining some writes over nothing.
func (r Rows) clipped() Rows {
	r.Dense, r.Packed, r.Target, r.Weight = slices.Clip(r.Dense), slices.Clip(r.Packed), slices.Clip(r.Target), slices.Clip(r.Weight)
	return r
}

// compacted has its sparse entries side by side, so that a pass over them does not wait for memory.
func (r Rows) compacted() Rows {
	var page sparsePage
	r.Packed = slices.Clone(r.Packed)
	for i, row := range r.Packed {
		r.Packed[i] = page.copied(row)
	}
	return r
}

func (b *buffer) shuffled() (rows Rows) {
	rows.pick(&b.Rows, b.rng.Perm(b.len()))
	return rows
}

// merge draws a sample of the rows that either of two full buffers has seen. Counting the other's
// slots after its own, it returns those that it keeps, in their new order, and the rows that it drops.
func (b *buffer) merge(other *buffer) (kept []int, dropped Rows) {
	slots, left := [2][]int{b.rng.Perm(b.len()), b.rng.Perm(other.len())}, [2]int{b.seen, other.seen}
	for k := range slots[1] {
		slots[1][k] += b.len()
	}
	b.capacity, b.seen = min(b.capacity, other.capacity), b.seen+other.seen
	kept = make([]int, b.capacity)
	for k := range kept {
		side := 0
		if b.rng.IntN(left[0]+left[1]) >= left[0] {
			side = 1
		}
		kept[k], slots[side] = slots[side][0], slots[side][1:]
		left[side]--
	}
	both, rest := b.joined(other.Rows), slices.Concat(slots[:]...)
	b.rng.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	b.Rows = Rows{}
	b.pick(&both, kept)
	dropped.pick(&both, rest)
	return kept, dropped
}
