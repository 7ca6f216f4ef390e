package sparse

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// tidier is one worker's scratch space for sorting and merging lines.
type tidier struct {
	entries, spare []entry
	// place says where an index was last seen, plus 1. Places only grow from
	// line to line, so it is never cleared.
	place []int32
}

// tidiers are pooled, since small tables come by the thousand.
var tidiers = sync.Pool{New: func() any { return new(tidier) }}

func eachLine[V Real](ctx context.Context, l *Lines[V], width int, visit func(t *tidier, line int)) error {
	pieces, used := l.pieces(smallPiece), make([]*tidier, parallel.Workers(ctx))
	err := parallel.Do(ctx, len(pieces)-1, func(worker, piece int) error {
		if used[worker] == nil {
			used[worker] = tidiers.Get().(*tidier)
			used[worker].place = append(used[worker].place[:0], make([]int32, width)...)
		}
		for line := pieces[piece]; line < pieces[piece+1]; line++ {
			visit(used[worker], line)
		}
		return nil
	})
	if used[0] != nil && len(l.Index) <= smallPiece {
		tidiers.Put(used[0])
	}
	return err
}

// sortBestFirst sorts each line by decreasing value, and reports whether any
// has a repeated index or a zero.
func sortBestFirst[V Real](ctx context.Context, l *Lines[V], width int) (repeats, zeros bool, err error) {
	var repeated, zero atomic.Bool
	err = eachLine(ctx, l, width, func(t *tidier, line int) {
		index, value := l.Line(line)
		if sortLine(t, index, value); len(value) > 0 && value[len(value)-1] == 0 && !zero.Load() {
			zero.Store(true)
		}
		start := l.Start[line]
		for i := 0; i < len(index) && !repeated.Load(); i++ {
			if t.place[index[i]] > start {
				repeated.Store(true)
			}
			t.place[index[i]] = start + 1
		}
	})
	return repeated.Load(), zero.Load(), err
}

// merge merges the repeats and drops the zeros of sorted lines. Repeats are
// added from the largest down, so a sum does not depend on the order of the rows.
func merge[V Real](ctx context.Context, l *Lines[V], width int, sum bool) error {
	lengths := make([]int32, l.Len())
	err := eachLine(ctx, l, width, func(t *tidier, line int) {
		index, value := l.Line(line)
		start, kept, summed := l.Start[line], int32(0), false
		for i := 0; i < len(index) && value[i] > 0; i++ {
			if first := t.place[index[i]] - start - 1; first < 0 {
				index[kept], value[kept], t.place[index[i]] = index[i], value[i], start+kept+1
				kept++
			} else if sum {
				value[first], summed = value[first]+value[i], true
			}
		}
		if lengths[line] = kept; summed {
			sortLine(t, index[:kept], value[:kept])
		}
	})
	if err != nil {
		return err
	}
	end := int32(0)
	for line, n := range lengths {
		if from := l.Start[line]; from != end {
			copy(l.Index[end:], l.Index[from:from+n])
			copy(l.Value[end:], l.Value[from:from+n])
		}
		l.Start[line], end = end, end+n
	}
	l.Start[l.Len()], l.Index, l.Value = end, l.Index[:end], l.Value[:end]
	return nil
}

type entry struct {
	key   uint64
	index int32
}

// sortLine is a radix sort on only the bits in which the values differ, so star
// ratings take one pass. The bits of numbers that are not negative are ordered
// as the numbers are.
func sortLine[V Real](t *tidier, index []int32, value []V) {
	if len(index) <= 12 {
		insertionSort(index, value)
		return
	}
	t.entries, t.spare = slices.Grow(t.entries[:0], len(index)), slices.Grow(t.spare[:0], len(index))
	entries, spare := t.entries[:len(index)], t.spare[:len(index)]
	top, bottom, anyBits := uint64(0), uint64(math.MaxUint64), uint64(0)
	for i := range entries {
		key := math.Float64bits(float64(value[i])) &^ (1 << 63) // −0 is 0
		entries[i] = entry{key, index[i]}
		top, bottom, anyBits = max(top, key), min(bottom, key), anyBits|key
	}
	lowest := uint(bits.TrailingZeros64(anyBits))
	if passes := (bits.Len64((top-bottom)>>lowest) + 7) / 8; len(index) <= 16*passes { // each costs 256 counters
		insertionSort(index, value)
		return
	}
	for shift := lowest; (top-bottom)>>shift != 0; shift += 8 {
		var next [256]int32
		for _, e := range entries {
			next[uint8((top-e.key)>>(shift&63))]++
		}
		total := int32(0)
		for digit, count := range next[:min(255, (top-bottom)>>shift)+1] {
			next[digit], total = total, total+count
		}
		for _, e := range entries {
			digit := uint8((top - e.key) >> (shift & 63))
			spare[next[digit]] = e
			next[digit]++
		}
		entries, spare = spare, entries
	}
	for i, e := range entries {
		index[i], value[i] = e.index, V(math.Float64frombits(e.key))
	}
}

func insertionSort[V Real](index []int32, value []V) {
	value = value[:len(index)]
	for i, moved := range index {
		at, worth := i, value[i]
		for ; at > 0 && value[at-1] < worth; at-- {
			index[at], value[at] = index[at-1], value[at-1]
		}
		index[at], value[at] = moved, worth
	}
}
