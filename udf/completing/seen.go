package completing

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// seenPairs is one group's pairs that sfw_top leaves out: the rows, and then the columns.
type seenPairs struct {
	listed []int32 // rows of the table
	ids    [2]ids.Dictionary
	codes  [2][]int32
}

// readSeen takes a batch of row, column and perhaps group. A pair with a NULL leaves nothing out.
func readSeen(groups *bridge.ByGroup[seenPairs], batch arrow.RecordBatch) error {
	var (
		pair [2]ids.Column
		last bridge.Text
		seen *seenPairs
	)
	rows, columns, n := batch.Column(0), batch.Column(1), int(batch.NumRows())
	if batch.NumCols() == 2 && n > 0 {
		groups.At(last).listed = make([]int32, 0, n)
	}
	for row := range n {
		if column.IsNull(rows, row) || column.IsNull(columns, row) {
			continue
		}
		var group bridge.Text
		if batch.NumCols() > 2 {
			group = bridge.TextAt(batch.Column(2), row)
		}
		if seen == nil || group != last {
			seen, last = groups.At(group), group
		}
		seen.listed = append(seen.listed, int32(row))
	}
	for side := 0; side < 2 && seen != nil; side++ {
		if err := pair[side].Read(batch.Column(side), 0, n); err != nil {
			return err
		}
		for _, s := range groups.All {
			s.codes[side] = make([]int32, len(s.listed))
			if err := s.ids[side].Encode(s.codes[side], &pair[side], s.listed); err != nil {
				return err
			}
		}
	}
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

// columnsByRow is nil if there are no pairs.
func (s *seenPairs) columnsByRow(ctx context.Context, m *savedMatrix) ([][]int32, error) {
	if s == nil || len(s.listed) == 0 {
		return nil, nil
	}
	rows, columns := placesOf(&s.ids[0], &m.rows), placesOf(&s.ids[1], &m.columns)
	asColumns, asRows := placesOf(&s.ids[0], &m.columns), placesOf(&s.ids[1], &m.rows)
	byRow, known, swapped := make([][]int32, len(m.rows.profiles)), 0, 0
	counts := make([]int, len(rows))
	for _, code := range s.codes[0] {
		counts[code]++
	}
	for code, i := range rows {
		if i >= 0 {
			byRow[i] = make([]int32, 0, counts[code])
		}
	}
	for k, first := range s.codes[0] {
		second := s.codes[1][k]
		if i, j := rows[first], columns[second]; i >= 0 && j >= 0 {
			byRow[i], known = append(byRow[i], j), known+1
		}
		if asColumns[first] >= 0 && asRows[second] >= 0 {
			swapped++
		}
	}
	// A model may be filtered on either side, so only a table that misses both is refused.
	if slices.Max(rows) < 0 && slices.Max(columns) < 0 {
		advice := "give them the ids of the fit"
		if swapped > 0 {
			advice = swappedAdvice
		}
		return nil, fmt.Errorf("seen has none of the model's ids, as in the pair (%q, %q); %s", s.ids[0].Text(0), s.ids[1].Text(0), advice)
	}
	if swapped > known {
		monitor.Noticef(ctx, "in seen, %s", swappedAdvice)
	}
	return byRow, nil
}
