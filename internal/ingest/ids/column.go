// Package ids codes ids as small integers, and hashes them for sampling. An id
// is an integer or text; SQL turns every other type into text.
package ids

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/zeebo/xxh3"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

type kind int8

const (
	unknown kind = iota
	signed
	unsigned
	text
)

// Column is a stretch of an Arrow array of ids. It borrows the array's memory,
// and keeps its own scratch space between calls of Read.
type Column struct {
	kind     kind
	integers []int64
	narrow   []int32 // in place of integers, since a sample would widen them only to drop most
	texts    interface{ Value(int) string }
	from     int
	scratch  []int64
}

// Read points the column at rows [from, to), which become rows 0, 1, ...
// The caller checks for NULL.
func (c *Column) Read(a arrow.Array, from, to int) error {
	if narrow, ok := a.(*array.Int32); ok {
		c.kind, c.narrow = signed, narrow.Values()[from:to]
		return nil
	}
	var ok bool
	c.narrow = nil
	if c.integers, ok = column.Ints(a, from, to, &c.scratch); ok {
		if c.kind = signed; a.DataType().ID() == arrow.UINT64 {
			c.kind = unsigned
		}
		return nil
	}
	if c.texts, ok = a.(interface{ Value(int) string }); !ok {
		return fmt.Errorf("an id of type %s is neither an integer nor text: cast it", a.DataType())
	}
	c.kind, c.from = text, from
	return nil
}

// Forget lets go of the array.
func (c *Column) Forget() { c.integers, c.narrow, c.texts = nil, nil, nil }

func (c *Column) integer(row int) int64 {
	if c.narrow != nil {
		return int64(c.narrow[row])
	}
	return c.integers[row]
}

// Text is a row's id as SQL prints it. It may borrow the array's memory.
func (c *Column) Text(row int) string {
	if c.kind == text {
		return c.texts.Value(c.from + row)
	}
	return c.kind.format(c.integer(row))
}

func (k kind) format(id int64) string {
	if k == unsigned {
		return strconv.FormatUint(uint64(id), 10)
	}
	return strconv.FormatInt(id, 10)
}

// AppendAtMost appends to rows each of the first n rows whose id hashes to at
// most limit.
func (c *Column) AppendAtMost(rows []int32, n int, seed, limit uint64) []int32 {
	if c.kind == text {
		for row := range n {
			if hashText(c.Text(row), seed) <= limit {
				rows = append(rows, int32(row))
			}
		}
		return rows
	}
	if c.narrow != nil {
		return appendAtMost(rows, c.narrow[:n], Mix(seed), limit)
	}
	return appendAtMost(rows, c.integers[:n], Mix(seed), limit)
}

// appendAtMost hashes a run of equal ids once.
func appendAtMost[ID int32 | int64](rows []int32, ids []ID, key, limit uint64) []int32 {
	kept, step := len(rows), 0
	rows = slices.Grow(rows, len(ids))[:kept+len(ids)]
	for row := 0; row < len(ids); {
		id := ids[row]
		if step = 0; Mix(uint64(id)^key) <= limit {
			step = 1
		}
		for ; row < len(ids) && ids[row] == id; row++ {
			rows[kept], kept = int32(row), kept+step
		}
	}
	return rows[:kept]
}

// Mix is the SplitMix64 hash. It and XXH3 decide who is in a seeded sample, so
// neither may ever change.
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func hashText(id string, seed uint64) uint64 { return xxh3.HashStringSeed(id, Mix(seed)) }
