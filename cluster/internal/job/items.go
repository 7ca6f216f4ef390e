package job

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

// An id in items, include or exclude may be spelled otherwise than in the input,
// and only all of the input's ids together tell which it matches. So the first
// pass gathers them, and every later step matches as one machine does.

// itemCensus gathers the distinct item ids of one task.
type itemCensus struct {
	seen        *ids.Dictionary
	rows, codes []int32
}

func (c *itemCensus) add(items arrow.Array) error {
	var column ids.Column
	if err := column.Read(items, 0, items.Len()); err != nil {
		return err
	}
	if c.rows = c.rows[:0]; c.seen == nil {
		c.seen = ids.Like(&column)
	}
	for row := range items.Len() {
		if items.IsValid(row) {
			c.rows = append(c.rows, int32(row))
		}
	}
	c.codes = slices.Grow(c.codes[:0], len(c.rows))[:len(c.rows)]
	return c.seen.Encode(c.codes, &column, c.rows)
}

func (c *itemCensus) texts() (items []string) {
	for code := 0; c.seen != nil && code < c.seen.Len(); code++ {
		items = append(items, c.seen.Text(int32(code)))
	}
	return items
}

// withItems puts ids in front of a sample's rows.
func withItems(items []string, rows []byte) []byte {
	message := binary.AppendUvarint(nil, uint64(len(items)))
	for _, id := range items {
		message = appendText(message, id)
	}
	return append(message, rows...)
}

// takeItems undoes withItems for each message, and gives the distinct ids in order.
func takeItems(messages [][]byte) []string {
	distinct := map[string]bool{}
	for i, rest := range messages {
		count, size := binary.Uvarint(rest)
		for rest = rest[size:]; count > 0; count-- {
			length, size := binary.Uvarint(rest)
			distinct[string(rest[size:][:length])], rest = true, rest[size:][length:]
		}
		messages[i] = rest
	}
	return slices.Sorted(maps.Keys(distinct))
}

// matchItems spells the ids of the call as the input does, or says why they do not match.
func (s *selectJob) matchItems(items []string) error {
	if !s.matched {
		s.matched = true
		column, err := s.itemArray(items)
		if err != nil {
			return err
		}
		s.candidates.See(column, 0, len(items))
	}
	return s.candidates.CheckSeen()
}

// itemArray gives ids in the form that the scan of one machine sees.
func (s *selectJob) itemArray(items []string) (arrow.Array, error) {
	if s.format.isInteger(itemColumn) {
		return shards.FromTexts(s.format.fields[itemColumn].Type, items)
	}
	return texts(items...), nil
}

// choice is what the step that solves tells the later ones.
type choice struct{ Picks, Items []string }

// picksOf also matches the call's ids.
func (s *selectJob) picksOf(message []byte) ([]string, error) {
	c, err := decode[choice](message)
	if err != nil {
		return nil, err
	}
	return c.Picks, s.matchItems(c.Items)
}

// checkListed refuses an id that could be picked without having been read, and would not suit the output.
func (s *selectJob) checkListed() error {
	listed := s.listed()
	if s.format.isInteger(itemColumn) { // among which 2.0 is 2
		spellings := ids.NewWatch(listed)
		spellings.See(numbers(arrow.PrimitiveTypes.Int64, []int64{0}), 0, 1)
		for i, id := range listed {
			listed[i], _ = spellings.Spelling(id)
		}
	}
	_, err := shards.FromTexts(s.format.fields[itemColumn].Type, listed)
	return err
}
