package selecting

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// Score holds every user but only the rows of the selected items, so it is
// exact on sources far too large to select from.
var Score = bridge.Solver(call.Score, func(*call.Options) (none struct{}, _ error) { return none, nil }, scanScored, solveScore)

func scanScored(_ context.Context, o *call.Options) (func(call.ColumnNames) (*scoreSink, error), error) {
	collect := arrowio.RatingsOptions{MaxRows: math.MaxInt32}
	objective, chosen := call.ParseObjective(o, &collect), parseSelection(o)
	collect.Keep = chosen.watch.Matches
	return func(names call.ColumnNames) (*scoreSink, error) {
		return &scoreSink{Ratings: bridge.NewRatings(collect, names), objective: objective, chosen: chosen}, nil
	}, nil
}

// savedSelection is the selection argument.
type savedSelection struct {
	items   bridge.ByGroup[[]string] // all under the zero key unless grouped
	grouped bool
	watch   *ids.Watch
}

// parseSelection takes the column named item, or else the first. With per_col,
// a column named per or like per_col says which group each item is for.
func parseSelection(o *call.Options) *savedSelection {
	s := new(savedSelection)
	batch, names := o.Table("selection")
	if batch == nil {
		o.Failf("selection must be a table, view, CTE or file path, not NULL")
		return s
	}
	columns := batch.Column(0).(*array.Struct)
	named := func(name, option string) int {
		if at := naming.Index(names.Many("columns"), name); at >= 0 {
			return at
		}
		return naming.Index(names.Many("columns"), cmp.Or(o.Text(option), name))
	}
	per, item := -1, named("item", "item_col")
	if o.Given(call.PerOption) {
		per = named("per", call.PerOption)
	}
	if item < 0 && naming.Index(names.Many("columns"), "selection") >= 0 && naming.Index(names.Many("columns"), "trace") >= 0 {
		o.Failf("selection is a row of a _run function: pass its picks, as a CTE with SELECT unnest(selection, recursive := true)")
	}
	if item < 0 {
		if item = 0; per == 0 {
			item = 1
		}
	}
	s.grouped = per >= 0
	var all []string
	for row := range columns.Len() {
		if columns.Field(item).IsNull(row) {
			continue
		}
		var group bridge.Text
		if s.grouped {
			group = bridge.TextAt(columns.Field(per), row)
		}
		id, items := strings.Clone(columns.Field(item).ValueStr(row)), s.items.At(group)
		*items, all = append(*items, id), append(all, id)
	}
	s.watch = ids.NewWatch(all)
	return s
}

// numbered lists those of a group's items that have ratings.
func (s *savedSelection) numbered(group bridge.Text, ratings *arrowio.Ratings) (set []int) {
	if !s.grouped {
		group = bridge.Text{}
	}
	items := s.items.Find(group)
	if items == nil {
		return nil
	}
	for _, id := range *items {
		id, _ = s.watch.Spelling(id)
		if item, rated := ratings.FindItem(id); rated {
			set = append(set, item)
		}
	}
	slices.Sort(set)
	return slices.Compact(set)
}

type scoreSink struct {
	bridge.Ratings
	objective selection.Objective
	chosen    *savedSelection
	value     bridge.Prepared[*float64]
}

func (s *scoreSink) Add(batch arrow.RecordBatch, from, to int) error {
	seeItems(s.chosen.watch.See, s.objective, batch, from, to)
	return s.Ratings.Add(batch, from, to)
}

func (s *scoreSink) Merge(other *scoreSink) error { return s.Ratings.Merge(other.RatingsCollector) }

func solveScore(ctx context.Context, _ struct{}, held *scoreSink) (*float64, error) {
	return held.value.Get(func() (*float64, error) {
		if err := held.chosen.watch.CheckOverlap("selection"); err != nil {
			return nil, err
		}
		ratings, err := held.Finish(ctx)
		if err != nil || ratings.Users == 0 {
			return nil, err
		}
		function, err := selection.FromRatings(ctx, &ratings.Table, held.objective)
		if err != nil {
			return nil, err
		}
		return bridge.Known(function.Value(held.chosen.numbered(bridge.GroupOf(ctx), ratings))), nil
	})
}
