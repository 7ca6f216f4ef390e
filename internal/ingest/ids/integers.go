package ids

import (
	"math/bits"
	"slices"
)

// integerTable numbers distinct integers. Ids that lie close together, as most
// do, index an array; others go in a hash table with open addressing. Both are
// far quicker than a map. Both hold a code plus 1, or 0 where there is none.
// A few ids may have neither, and are then searched in turn.
type integerTable struct {
	ids []int64 // by code

	window []int32 // by id − start
	start  int64

	slots []slot
	shift uint8
}

type slot struct {
	id   int64
	next int32
}

// probe finds the slot that holds an id, or the free one where it belongs.
func probe(slots []slot, shift uint8, id int64) *slot {
	for at := uint64(id) * 0x9e3779b97f4a7c15 >> (shift & 63); ; at = (at + 1) & uint64(len(slots)-1) {
		if s := &slots[at]; s.id == id || s.next == 0 {
			return s
		}
	}
}

func (t *integerTable) inWindow(id int64) bool { return uint64(id-t.start) < uint64(len(t.window)) }

func (t *integerTable) find(id int64) (code int32, found bool) {
	var next int32
	if t.inWindow(id) {
		next = t.window[id-t.start]
	} else if t.slots != nil {
		next = probe(t.slots, t.shift, id).next
	} else if t.window == nil {
		next = int32(slices.Index(t.ids, id) + 1)
	}
	return max(0, next-1), next != 0
}

func (t *integerTable) add(id int64) int32 {
	if code, found := t.find(id); found {
		return code
	}
	code := len(t.ids)
	if t.ids = append(t.ids, id); t.inWindow(id) || 2*len(t.ids) <= len(t.slots) {
		t.enter(code)
	} else {
		t.index()
	}
	return int32(code)
}

func (t *integerTable) enter(code int) {
	if id := t.ids[code]; t.slots == nil {
		t.window[id-t.start] = int32(code + 1)
	} else {
		*probe(t.slots, t.shift, id) = slot{id, int32(code + 1)}
	}
}

// index rebuilds the table from its ids, with room to grow. A window may take
// about as much memory as the hash table would.
func (t *integerTable) index() {
	const spanPerID, least = 8, 32
	if *t = (integerTable{ids: t.ids}); len(t.ids) == 0 {
		return
	}
	lowest := slices.Min(t.ids)
	if span := uint64(slices.Max(t.ids) - lowest); span < uint64(spanPerID*len(t.ids)+least) {
		margin := int64(span/2 + least/4)
		t.start, t.window = lowest-margin, make([]int32, int64(span)+2*margin)
	} else {
		size := bits.Len(uint(max(least, 2*len(t.ids)) - 1))
		t.slots, t.shift = make([]slot, 1<<size), uint8(64-size)
	}
	for code := range t.ids {
		t.enter(code)
	}
}

func encode[ID int32 | int64](t *integerTable, codes []int32, ids []ID, rows []int32) {
	if t.window == nil && t.slots == nil {
		t.index()
	}
	for i := encodeKnown(t, codes, ids, rows); i < len(rows); {
		codes[i] = t.add(int64(ids[rows[i]]))
		i += 1 + encodeKnown(t, codes[i+1:], ids, rows[i+1:])
	}
}

// encodeKnown encodes rows up to the first new id, and returns how many it did.
// Without a call in them, the loops stay in registers.
func encodeKnown[ID int32 | int64](t *integerTable, codes []int32, ids []ID, rows []int32) int {
	codes = codes[:len(rows)]
	if slots, shift := t.slots, t.shift; slots != nil {
		for i, row := range rows {
			next := probe(slots, shift, int64(ids[row])).next
			if next == 0 {
				return i
			}
			codes[i] = next - 1
		}
		return len(rows)
	}
	window, start := t.window, t.start
	for i, row := range rows {
		at := uint64(int64(ids[row]) - start)
		if at >= uint64(len(window)) || window[at] == 0 {
			return i
		}
		codes[i] = window[at] - 1
	}
	return len(rows)
}
