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
}

// capacityFor is how many rows like these fit in about 32 MB, within limits.
func capacityFor(rows *Rows) int {
	const bytes, leastRows, mostRows = 32 << 20, 1024, 1 << 17
	return min(max(bytes/(8*rows.rowCost()), leastRows), mostRows)
}

func (b *buffer) full() bool { return b.seen > 0 && b.seen >= b.capacity }

// add is Vitter's reservoir algorithm R. Each row that leaves the buffer or never enters it goes to pass.
func (b *buffer) add(rows *Rows, pass func(rows *Rows, i int)) {
	for i := range rows.len() {
		slot := b.seen
		if b.seen++; b.seen > b.capacity {
			if slot = b.rng.IntN(b.seen); slot >= b.capacity {
				pass(rows, i)
				continue
			}
			pass(&b.Rows, slot)
		}
		b.put(slot, rows, i)
	}
}

// put copies row i of source into a slot, which may be one past the last.
func (r *Rows) put(slot int, source *Rows, i int) {
	r.Target = placed(r.Target, slot, source.Target[i])
	if source.Weight != nil {
		r.Weight = placed(r.Weight, slot, source.Weight[i])
	}
	if source.Dense != nil {
		r.Dense = placed(r.Dense, slot, slices.Clone(source.Dense[i]))
	}
	if source.Packed != nil {
		r.Packed = placed(r.Packed, slot, source.Packed[i].clone())
	}
}

func placed[T any](values []T, slot int, value T) []T {
	if slot == len(values) {
		return append(values, value)
	}
	values[slot] = value
	return values
}

func (b *buffer) shuffled() (rows Rows) {
	rows.pick(&b.Rows, b.rng.Perm(b.len()))
	return rows
}

// merge draws a sample of the rows that either of two full buffers has seen, and gives the rest to pass.
func (b *buffer) merge(other *buffer, pass func(rows *Rows, i int)) {
	sources := [2]Rows{b.shuffled(), other.shuffled()}
	left, taken := [2]int{b.seen, other.seen}, [2]int{}
	b.Rows = Rows{Features: b.Features}
	b.capacity, b.seen = min(b.capacity, other.capacity), b.seen+other.seen
	for slot := range b.capacity {
		side := 0
		if b.rng.IntN(left[0]+left[1]) >= left[0] {
			side = 1
		}
		b.put(slot, &sources[side], taken[side])
		taken[side]++
		left[side]--
	}
	for i := range max(sources[0].len(), sources[1].len()) {
		for side := range sources {
			if taken[side] <= i && i < sources[side].len() {
				pass(&sources[side], i)
			}
		}
	}
}

// drift measures how much of the target's variance lies between stretches of
// the stream: next to none if the rows come in random order.
type drift struct {
	whole, stretch spread
	within         float64
}

const stretchRows = 2048

// spread is a count, a mean and a sum of squares about it.
type spread struct{ n, mean, squares float64 }

func (s *spread) add(other spread) {
	if other.n > 0 {
		apart, share := other.mean-s.mean, other.n/(s.n+other.n)
		s.squares += other.squares + apart*apart*s.n*share
		s.mean += apart * share
		s.n += other.n
	}
}

func spreadOf(values []float64) spread {
	s := spread{n: float64(len(values))}
	for _, value := range values {
		s.mean += value - values[0]
	}
	s.mean = values[0] + s.mean/s.n
	for _, value := range values {
		s.squares += (value - s.mean) * (value - s.mean)
	}
	return s
}

func (d *drift) add(targets []float64) {
	for piece := range slices.Chunk(targets, stretchRows) {
		if d.stretch.add(spreadOf(piece)); d.stretch.n >= stretchRows {
			d.endStretch()
		}
	}
}

func (d *drift) endStretch() {
	d.whole.add(d.stretch)
	d.within += d.stretch.squares
	d.stretch = spread{}
}

func (d *drift) merge(other drift) {
	other.endStretch()
	d.whole.add(other.whole)
	d.within += other.within
}

func (d *drift) found() bool {
	const share = 0.02 // chance gives 1/stretchRows
	d.endStretch()
	return d.within < (1-share)*d.whole.squares
}
