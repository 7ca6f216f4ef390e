package completing

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// seenSink collects the pairs that sfw_top leaves out. Each thread has a part.
type seenSink struct {
	parts  []*bridge.ByGroup[seenPairs]
	pair   [2]ids.Column
	listed []int32
}

// seenPairs is some of one group's pairs: their rows, and then their columns.
type seenPairs struct {
	ids   [2]ids.Dictionary
	codes [][2][]int32 // in blocks, so that none is copied as they grow
}

func openSeen(context.Context, *call.Options) (func(call.ColumnNames) (*seenSink, error), error) {
	return func(call.ColumnNames) (*seenSink, error) {
		return &seenSink{parts: []*bridge.ByGroup[seenPairs]{{}}}, nil
	}, nil
}

// Add takes a batch of row, column and perhaps group. A pair with a NULL leaves nothing out.
func (s *seenSink) Add(batch arrow.RecordBatch, from, to int) error {
	rows, columns := batch.Column(0), batch.Column(1)
	if err := errors.Join(s.pair[0].Read(rows, 0, to), s.pair[1].Read(columns, 0, to)); err != nil {
		return err
	}
	for whole := rows.NullN()+columns.NullN() == 0; from < to; {
		group, end := bridge.Text{}, to
		if batch.NumCols() > 2 {
			for group, end = bridge.TextAt(batch.Column(2), from), from; end < to && bridge.TextAt(batch.Column(2), end) == group; {
				end++
			}
		}
		for s.listed = s.listed[:0]; from < end; from++ {
			if whole || rows.IsValid(from) && columns.IsValid(from) {
				s.listed = append(s.listed, int32(from))
			}
		}
		if err := s.parts[0].At(group).add(&s.pair, s.listed); err != nil {
			return err
		}
	}
	return nil
}

func (s *seenPairs) add(pair *[2]ids.Column, listed []int32) error {
	const largestBlock = 1 << 14
	last, room := len(s.codes)-1, 0
	if last >= 0 {
		room = cap(s.codes[last][0])
	}
	if last < 0 || len(s.codes[last][0])+len(listed) > room {
		room = max(len(listed), min(2*room, largestBlock))
		s.codes, last = append(s.codes, [2][]int32{make([]int32, 0, room), make([]int32, 0, room)}), last+1
	}
	for side, codes := range s.codes[last] {
		s.codes[last][side] = codes[:len(codes)+len(listed)]
		if err := s.ids[side].Encode(s.codes[last][side][len(codes):], &pair[side], listed); err != nil {
			return err
		}
	}
	return nil
}

func (s *seenSink) Merge(other *seenSink) error {
	s.parts = append(s.parts, other.parts...)
	return nil
}

// placesOf gives each id's place on a side of the model, or −1.
func placesOf(listed *ids.Dictionary, side *savedSide) []int32 {
	places := slices.Repeat([]int32{-1}, listed.Len())
	for code := range places {
		if place, found := side.places.Find(listed.Text(int32(code))); found {
			places[code] = int32(place)
		}
	}
	return places
}

// overlap is how well some pairs match a model.
type overlap struct {
	all, known int
	anyID      bool
	example    *seenPairs
}

// columnsByRow lists a group's pairs for each row of its model.
func (s *seenSink) columnsByRow(ctx context.Context, m *savedMatrix) ([][]int32, error) {
	var o overlap
	byRow := make([][]int32, len(m.rows.profiles))
	var own []*seenPairs
	for _, part := range s.parts {
		if pairs := part.Find(bridge.GroupOf(ctx)); pairs != nil && pairs.ids[0].Len() > 0 {
			pairs.addTo(byRow, m, &o)
			own = append(own, pairs)
		}
	}
	swapped := 0
	for i := 0; i < len(own) && o.known < o.all; i++ {
		swapped += own[i].swapped(m)
	}
	// A model may be filtered on either side, so only a table that misses both is refused.
	if o.example != nil && !o.anyID {
		advice := "give them the ids of the fit"
		if swapped > 0 {
			advice = swappedAdvice
		}
		return nil, fmt.Errorf("seen has none of the model's ids, as in the pair (%q, %q); %s",
			o.example.ids[0].Text(0), o.example.ids[1].Text(0), advice)
	}
	if swapped > o.known {
		monitor.Noticef(ctx, "in seen, %s", swappedAdvice)
	}
	return byRow, nil
}

func (s *seenPairs) addTo(byRow [][]int32, m *savedMatrix, o *overlap) {
	rows, columns := placesOf(&s.ids[0], &m.rows), placesOf(&s.ids[1], &m.columns)
	o.example, o.anyID = s, o.anyID || slices.Max(rows) >= 0 || slices.Max(columns) >= 0
	counts := make([]int, len(rows))
	for _, block := range s.codes {
		for code, run := range runsOf(block) {
			counts[code] += len(run)
		}
	}
	for code, i := range rows {
		if i >= 0 {
			byRow[i] = slices.Grow(byRow[i], counts[code])
		}
	}
	for _, block := range s.codes {
		o.all += len(block[0])
		for code, run := range runsOf(block) {
			if i := rows[code]; i >= 0 {
				listed := byRow[i]
				for _, second := range run {
					if j := columns[second]; j >= 0 {
						listed = append(listed, j)
					}
				}
				o.known, byRow[i] = o.known+len(listed)-len(byRow[i]), listed
			}
		}
	}
}

// runsOf yields the code of a row with those of its columns, for as long as the row stays the same.
func runsOf(block [2][]int32) iter.Seq2[int32, []int32] {
	return func(yield func(int32, []int32) bool) {
		rows := block[0]
		for from, to := 0, 0; from < len(rows); from = to {
			for to++; to < len(rows) && rows[to] == rows[from]; {
				to++
			}
			if !yield(rows[from], block[1][from:to]) {
				return
			}
		}
	}
}

// swapped counts the pairs that a model knows as (column, row).
func (s *seenPairs) swapped(m *savedMatrix) (count int) {
	asColumns, asRows := placesOf(&s.ids[0], &m.columns), placesOf(&s.ids[1], &m.rows)
	for _, block := range s.codes {
		for k, first := range block[0] {
			if asColumns[first] >= 0 && asRows[block[1][k]] >= 0 {
				count++
			}
		}
	}
	return count
}
