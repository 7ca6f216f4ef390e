package completing

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// Top has the model as its source, so that the ids come back in their own type.
var Top = bridge.Collecting(bridge.Solver(call.Top, parseTop, openModel, solveTop), "seen", openSeen)

// mostPicks bounds one group's answer, which takes about 100 bytes a row on its way out.
const mostPicks = 50_000_000

type topCall struct {
	n    int
	seen *seenSink
}

func parseTop(o *call.Options) (*topCall, error) {
	c := &topCall{n: o.Int("n"), seen: new(seenSink)}
	if !o.Given("n") {
		o.Failf("n must be the number of columns for each row, not NULL")
	}
	var err error
	if o.Given("seen") {
		c.seen, err = bridge.Collected[*seenSink](o, "seen")
	}
	return c, err
}

// modelSink collects the rows of one fit.
type modelSink struct {
	savedMatrix
	names     []string
	groups    []bridge.Text // up to two of a column per that the call does not name
	numbered  bool          // the ids are integers
	completed bridge.Prepared[*completion.Model]
}

func openModel(context.Context, *call.Options) (func(call.ColumnNames) (*modelSink, error), error) {
	return func(names call.ColumnNames) (*modelSink, error) { return &modelSink{names: names.Many("columns")}, nil }, nil
}

func (s *modelSink) Add(batch arrow.RecordBatch, from, to int) error {
	var id ids.Column
	if err := id.Read(batch.Column(0), 0, to); err != nil {
		return err
	}
	s.numbered = !id.IsText()
	_, columns := column.Fields(batch.Column(1))
	saved, per := findModelColumns(s.names, batch.Column(1)), naming.Index(s.names, "per")
	for row := from; row < to; row++ {
		if err := s.add(saved, row, bridge.Text{Text: id.Text(row), Valid: batch.Column(0).IsValid(row)}); err != nil {
			return err
		}
		if per >= 0 {
			s.meetGroup(bridge.TextAt(columns[per], row))
		}
	}
	return nil
}

func (s *modelSink) meetGroup(group bridge.Text) {
	if len(s.groups) < 2 && !slices.Contains(s.groups, group) {
		s.groups = append(s.groups, bridge.Text{Text: strings.Clone(group.Text), Valid: group.Valid})
	}
}

func (s *modelSink) Merge(other *modelSink) error {
	s.rows.saved, s.columns.saved = append(s.rows.saved, other.rows.saved...), append(s.columns.saved, other.columns.saved...)
	s.numbered = s.numbered || other.numbered
	for _, group := range other.groups {
		s.meetGroup(group)
	}
	return nil
}

// model has its ids in order, so that ties do not depend on the order of the rows.
func (s *modelSink) model() (*completion.Model, error) {
	if len(s.groups) > 1 {
		return nil, bridge.SeveralGroups(s.groups[0], s.groups[1])
	}
	for _, side := range []*savedSide{&s.rows, &s.columns} {
		slices.SortFunc(side.saved, func(a, b savedProfile) int {
			if s.numbered {
				return compareIntegers(a.id, b.id)
			}
			return strings.Compare(a.id, b.id)
		})
	}
	err := s.finish()
	return &completion.Model{Rows: s.rows.profiles, Columns: s.columns.profiles}, err
}

func compareIntegers(a, b string) int {
	order := cmp.Or(len(a)-len(b), strings.Compare(a, b))
	switch {
	case a[0] == '-' && b[0] == '-':
		return -order
	case a[0] == '-' || b[0] == '-':
		return strings.Compare(a, b)
	}
	return order
}

type pickRow struct {
	Row        string  `sql:"row_id"`
	Rank       int     `sql:"rank"`
	Column     string  `sql:"column_id"`
	Prediction float64 `sql:"prediction"`
}

func solveTop(ctx context.Context, c *topCall, held *modelSink) ([]pickRow, error) {
	model, err := held.completed.Get(held.model)
	if err != nil {
		return nil, err
	}
	count := len(model.Rows) * min(c.n, len(model.Columns))
	if count > mostPicks {
		return nil, fmt.Errorf("%d columns for each of %d rows are more than the limit of %d together: lower n, or filter the model's rows",
			c.n, len(model.Rows), mostPicks)
	}
	seen, err := c.seen.columnsByRow(ctx, &held.savedMatrix)
	if err != nil {
		return nil, err
	}
	best, err := model.Top(ctx, c.n, seen)
	rows := make([]pickRow, 0, count)
	for i, picks := range best {
		for rank, pick := range picks {
			rows = append(rows, pickRow{held.rows.saved[i].id, rank + 1, held.columns.saved[pick.Column].id, pick.Prediction})
		}
	}
	return rows, err
}
