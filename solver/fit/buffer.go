package fit

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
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

// compact puts the sparse entries side by side, so that a pass over them does not wait for memory.
func (r *Rows) compact(ctx context.Context) error {
	const piece = 8192
	return parallel.Ranges(ctx, len(r.Packed), piece, func(_, from, to int) {
		var page sparsePage
		for i := from; i < to; i++ {
			r.Packed[i] = page.copied(r.Packed[i])
		}
	})
}

func (b *buffer) shuffled() (rows Rows) {
	rows.pick(&b.Rows, b.rng.Perm(b.len()))
	return rows
}

// merge makes a sample of the rows that either of two full buffers has seen, by trading some with the other,
// which is no smaller and is left with the rest. It returns the slots of each that were traded.
func (b *buffer) merge(other *buffer) (ours, theirs []int) {
	trades := 0
	for drawn := range b.len() {
		if b.rng.IntN(b.seen+other.seen-drawn) < other.seen-trades {
			trades++
		}
	}
	ours, theirs = b.rng.Perm(b.len())[:trades], b.rng.Perm(other.len())[:trades]
	b.seen, b.Features = b.seen+other.seen, max(b.Features, other.Features)
	trade(b.Dense, other.Dense, ours, theirs)
	trade(b.Packed, other.Packed, ours, theirs)
	trade(b.Target, other.Target, ours, theirs)
	trade(b.Weight, other.Weight, ours, theirs)
	return ours, theirs
}

func trade[T any](a, b []T, ofA, ofB []int) {
	for k := 0; k < len(ofA) && a != nil; k++ {
		a[ofA[k]], b[ofB[k]] = b[ofB[k]], a[ofA[k]]
	}
}
