package udf

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// scg_score holds every user but only the rows of the selected items, so it is
// exact on sources far too large to select from.
func init() {
	layouts["score"] = ratingsLayout
	layouts["selection"] = layout{"selection", []role{{"columns", "", asText, manyOrRest}}}
	defineScan("score", func(_ context.Context, o *options) (func(columnNames) (*scoreSink, error), error) {
		scan := &ratingsScan{options: arrowio.RatingsOptions{MaxRows: math.MaxInt32}}
		objective, chosen := params.ParseObjective(o, &scan.options), parseSelection(o)
		scan.options.Keep = chosen.watch.Matches
		return func(names columnNames) (*scoreSink, error) {
			return &scoreSink{ratingsSink: scan.newSink(names), objective: objective, chosen: chosen}, nil
		}, nil
	})
	defineOpener("score_call", func(_ context.Context, o *options) (groupKey, error) {
		return groupKey{strings.Clone(o.Text("per", "")), o.Given("per")}, nil
	})
	defineSolver("duckwolfe_score", solveScore)
}

// savedSelection is the selection argument.
type savedSelection struct {
	items   byGroup[[]string] // all under the zero key unless grouped
	grouped bool
	watch   *ids.Watch
}

// parseSelection takes the column named item, or else the first. With per_col,
// a column named per or like per_col says which group each item is for.
func parseSelection(o *options) *savedSelection {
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
		return naming.Index(names.Many("columns"), o.Text(option, name))
	}
	per, item := -1, named("item", "item_col")
	if o.Given(perOption) {
		per = named("per", perOption)
	}
	if item < 0 && named("selection", "") >= 0 && named("trace", "") >= 0 {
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
		var group groupKey
		if s.grouped {
			group = groupAt(columns.Field(per), row)
		}
		id, items := strings.Clone(columns.Field(item).ValueStr(row)), s.items.at(group)
		*items, all = append(*items, id), append(all, id)
	}
	s.watch = ids.NewWatch(all)
	return s
}

// numbered lists those of a group's items that have ratings.
func (s *savedSelection) numbered(group groupKey, ratings *arrowio.Ratings) (set []int) {
	if !s.grouped {
		group = groupKey{}
	}
	items := s.items.find(group)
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
	*ratingsSink
	objective selection.Objective
	chosen    *savedSelection
	value     prepared[*float64]
}

func (s *scoreSink) Add(batch arrow.RecordBatch, from, to int) error {
	seeItems(s.chosen.watch.See, s.objective, batch, from, to)
	return s.ratingsSink.Add(batch, from, to)
}

func (s *scoreSink) Merge(other *scoreSink) error { return s.ratingsSink.Merge(other.ratingsSink) }

func solveScore(ctx context.Context, group groupKey, held *scoreSink) (*float64, error) {
	return held.value.get(func() (*float64, error) {
		if err := held.chosen.watch.CheckOverlap("selection"); err != nil {
			return nil, err
		}
		ratings, err := held.finish(ctx)
		if err != nil || ratings.Users == 0 {
			return nil, err
		}
		function, err := selection.FromRatings(ctx, &ratings.Table, held.objective)
		if err != nil {
			return nil, err
		}
		return known(function.Value(held.chosen.numbered(group, ratings))), nil
	})
}
