package training

import (
	"context"
	"fmt"
	"iter"
	"slices"
)

// encoding turns raw rows into features. A number stays dense, with its mean for
// a NULL. Each text, and the NULL of each column, is a key of the scan.
type encoding struct {
	scan    *Scan
	columns []encodedColumn // one for each source
	width   int             // of the encoded rows
}

type encodedColumn struct {
	source
	slot        int       // its first place in a raw row
	fills       []float64 // for each of its places
	isID, empty bool      // either leaves it out
}

// nullKey is not UTF-8, so no text equals it, and it sorts after them all.
const nullKey = "\xff"

// fewestIDs is how many values a column with repeats must have to count as ids.
const fewestIDs = 20

// learn finds the encoding that suits some raw rows.
func (s *Scan) learn(rows iter.Seq[[]float64]) *encoding {
	e, slot := &encoding{scan: s}, 0
	s.mu.Lock()
	for _, source := range s.sources {
		e.columns = append(e.columns, encodedColumn{source: source, slot: slot, fills: make([]float64, max(0, source.Width))})
		slot += max(0, source.Width)
	}
	s.mu.Unlock()
	means, counts, distinct, all := make([]float64, slot), make([]int, slot), make([]map[float64]bool, slot), 0
	for _, c := range e.columns {
		if c.Kind == category {
			distinct[c.slot] = map[float64]bool{}
		}
	}
	for row := range rows {
		all++
		for at, value := range row {
			if value == absent {
				continue
			}
			if counts[at]++; distinct[at] == nil {
				means[at] += (value - means[at]) / float64(counts[at])
			} else if len(distinct[at]) <= mostTexts {
				distinct[at][value] = true
			}
		}
	}
	for i := range e.columns {
		c := &e.columns[i]
		copy(c.fills, means[c.slot:])
		// A stream's later rows may yet have values.
		c.empty = c.Width > 0 && !s.Streaming && slices.Max(counts[c.slot:][:c.Width]) == 0
		if c.Kind == category && s.Features == nil {
			n := len(distinct[c.slot])
			c.isID = c.words.isClosed() || n >= fewestIDs && 2*n >= counts[c.slot] || n > 2 && n == all
		}
		if c.isDense() {
			e.width += c.Width
		}
	}
	return e
}

func (c *encodedColumn) isDense() bool { return c.Kind != category && !c.empty }

// encoder applies an encoding. It serves one goroutine.
type encoder struct {
	*encoding
	codes []map[float64]int // for each column, the keys of the texts and the NULL met so far
	row   store
}

func (e *encoding) newEncoder() *encoder {
	codes := make([]map[float64]int, len(e.columns))
	for i := range codes {
		codes[i] = map[float64]int{}
	}
	return &encoder{e, codes, store{Width: e.width, Headers: make([]header, 1), Ends: make([]int32, 1)}}
}

// add appends a raw row, encoded, to a store that has the encoding's width.
func (e *encoder) add(to, from *store, row int) error {
	raw, entries, one := from.dense(row), from.entries(row), &e.row
	one.Dense, one.Features, one.Values = one.Dense[:0], one.Features[:0], one.Values[:0]
	for k, feature := range entries.Features {
		value := 1.0
		if entries.Values != nil {
			value = entries.Values[k]
		}
		if value != 0 {
			one.Features, one.Values = append(one.Features, feature+int32(e.width-from.Width)), append(one.Values, value)
		}
	}
	for i := range e.columns {
		c, keyed := &e.columns[i], 0.0
		if c.isID || c.empty {
			continue
		}
		for k, value := range raw[c.slot:][:len(c.fills)] {
			if c.Kind == category || value == absent {
				keyed, value = value, c.fills[k]
			}
			if c.Kind != category {
				one.Dense = append(one.Dense, value)
			}
		}
		if keyed != 0 {
			code, err := e.code(i, keyed)
			if err != nil {
				return err
			}
			one.Features, one.Values = append(one.Features, int32(e.width+code)), append(one.Values, 1)
		}
	}
	one.Headers[0], one.Ends[0] = from.Headers[row], int32(len(one.Features))
	to.add(one, 0)
	return nil
}

// code is the key of a column's text, or of its NULL.
func (e *encoder) code(i int, value float64) (int, error) {
	if code, known := e.codes[i][value]; known {
		return code, nil
	}
	text, known, s := nullKey, true, e.scan
	if value != absent {
		text, known = e.columns[i].words.text(value)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !known || len(s.keys) >= mostFeatures {
		return 0, fmt.Errorf("the values of %q bring the features above %d: hash them into fewer, or leave the column out",
			e.columns[i].Name, mostFeatures)
	}
	local, err := s.sources[i].keys.Add(text)
	if err != nil {
		return 0, err
	}
	e.codes[i][value] = s.codesOf(i)[local]
	return e.codes[i][value], nil
}

// encode replaces the held rows, which must be in their final order.
func (s *Sample) encode(ctx context.Context) (*encoding, error) {
	e := s.scan.learn(func(yield func([]float64) bool) {
		for i := 0; i < len(s.held) && (i%checkedRows > 0 || ctx.Err() == nil) && yield(s.held[i].store.dense(s.held[i].row)); {
			i++
		}
	})
	n, encoder := len(s.held), e.newEncoder()
	encoded := &store{Width: e.width, Headers: make([]header, 0, n), Dense: make([]float64, 0, n*e.width), Ends: make([]int32, 0, n)}
	for i, r := range s.held {
		if i%checkedRows == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err := encoder.add(encoded, r.store, r.row); err != nil {
			return nil, err
		}
		s.held[i] = ref{r.key, encoded, i}
	}
	if len(encoded.Features) == 0 {
		encoded.Ends = nil
	}
	return e, nil
}

// checkedRows is how many rows pass between looks at the context.
const checkedRows = 1 << 12
