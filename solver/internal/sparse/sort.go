package sparse

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/duckwolfe/duckwolfe/internal/parallel"
)

func eachLine[V Real](ctx context.Context, l *Lines[V], visit func(s *sorter, line int)) error {
	pieces, sorters := l.pieces(), make([]*sorter, parallel.Workers(ctx))
	return parallel.Do(ctx, len(pieces)-1, func(worker, piece int) error {
		if sorters[worker] == nil {
			sorters[worker] = new(sorter)
		}
		for line := pieces[piece]; line < pieces[piece+1]; line++ {
			visit(sorters[worker], line)
		}
		return nil
	})
}

// sortByIndex sorts each line, and reports whether any repeats an index.
func sortByIndex[V Real](ctx context.Context, l *Lines[V]) (bool, error) {
	var repeats atomic.Bool
	err := eachLine(ctx, l, func(s *sorter, line int) {
		index, value := l.Line(line)
		if !slices.IsSorted(index) {
			entries := s.room(len(index))
			for i := range entries {
				entries[i] = entry{uint64(index[i]), math.Float64bits(float64(value[i]))}
			}
			for i, e := range s.sort(entries) {
				index[i], value[i] = int32(e.key), V(math.Float64frombits(e.payload))
			}
		}
		for i := 1; i < len(index) && !repeats.Load(); i++ {
			if index[i] == index[i-1] {
				repeats.Store(true)
			}
		}
	})
	return repeats.Load(), err
}

// settle merges the repeats and drops the zeros of lines that are sorted by
// index, and puts them in their final order.
func settle[V Real](ctx context.Context, l *Lines[V], rules Rules) error {
	lengths := make([]int32, l.Len())
	err := eachLine(ctx, l, func(s *sorter, line int) {
		index, value := l.Line(line)
		n := mergeRepeats(index, value, rules.Sum)
		if lengths[line] = int32(n); rules.BestFirst {
			// The bits of positive numbers are ordered as the numbers are.
			entries := s.room(n)
			for i := range entries {
				entries[i] = entry{^math.Float64bits(float64(value[i])), uint64(index[i])}
			}
			for i, e := range s.sort(entries) {
				index[i], value[i] = int32(e.payload), V(math.Float64frombits(^e.key))
			}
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

func mergeRepeats[V Real](index []int32, value []V, sum bool) (kept int) {
	for from, to := 0, 0; from < len(index); from = to {
		for to++; to < len(index) && index[to] == index[from]; {
			to++
		}
		merged := value[from]
		if to-from > 1 {
			slices.Sort(value[from:to]) // so that the sum does not depend on the order of the rows
			if merged = value[to-1]; sum {
				for _, smaller := range value[from : to-1] {
					merged += smaller
				}
			}
		}
		if merged > 0 {
			index[kept], value[kept] = index[from], merged
			kept++
		}
	}
	return kept
}

type entry struct{ key, payload uint64 }

// sorter is a stable radix sort that skips the bits in which no keys differ.
// Item numbers and star ratings then take two passes each, several times
// quicker than a comparison sort.
type sorter struct{ entries, spare []entry }

func (s *sorter) room(n int) []entry {
	s.entries = slices.Grow(s.entries[:0], n)[:n]
	return s.entries
}

func (s *sorter) sort(entries []entry) []entry {
	if len(entries) <= 24 {
		for i := 1; i < len(entries); i++ {
			moved, at := entries[i], i
			for ; at > 0 && entries[at-1].key > moved.key; at-- {
				entries[at] = entries[at-1]
			}
			entries[at] = moved
		}
		return entries
	}
	var differing uint64
	for _, e := range entries {
		differing |= e.key ^ entries[0].key
	}
	s.spare = slices.Grow(s.spare[:0], len(entries))[:len(entries)]
	spare := s.spare
	for shift := uint(0); shift < 64 && differing>>shift != 0; {
		if differing>>shift&1 == 0 {
			shift++
			continue
		}
		mask := uint8(differing >> shift)
		var next [256]int32
		for _, e := range entries {
			next[uint8(e.key>>(shift&63))&mask]++
		}
		total := int32(0)
		for digit, count := range next[:int(mask)+1] {
			next[digit], total = total, total+count
		}
		for _, e := range entries {
			digit := uint8(e.key>>(shift&63)) & mask
			spare[next[digit]] = e
			next[digit]++
		}
		entries, spare, shift = spare, entries, shift+8
	}
	return entries
}
