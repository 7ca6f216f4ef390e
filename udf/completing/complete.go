// Package completing is sfw_complete and the functions that use its models.
package completing

import (
	"context"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Complete = bridge.Solver(call.Complete, parseComplete, openEntries, solveCompletion)

type completeCall struct {
	call.CompleteCall
	noted struct{ idle, constant, standardized sync.Once } // so that many groups give one notice
}

func parseComplete(o *call.Options) (*completeCall, error) {
	parsed, err := call.ParseCompleteCall(o)
	return &completeCall{CompleteCall: parsed}, err
}

// maxHeldEntries is lower than for a selection: a solve keeps about ten numbers for each.
const maxHeldEntries = 50_000_000

// entrySink collects one group's entries.
type entrySink struct {
	bridge.Ratings
	shape   *bridge.Shape
	names   call.ColumnNames
	entries bridge.Prepared[*arrowio.Ratings]
}

func (s *entrySink) finish(ctx context.Context) (*arrowio.Ratings, error) {
	return s.entries.Get(func() (*arrowio.Ratings, error) {
		entries, err := s.Finish(ctx)
		if err == nil {
			s.shape.NoteRows(ctx, s.names, entries)
		}
		return entries, err
	})
}

// See has nothing to look out for, since a completion has no side table.
func (*entrySink) See(arrow.RecordBatch, int, int) {}

func (s *entrySink) Merge(other *entrySink) error { return s.Ratings.Merge(other.RatingsCollector) }

func openEntries(_ context.Context, o *call.Options) (func(call.ColumnNames) (*entrySink, error), error) {
	collect := arrowio.RatingsOptions{Sample: o.Int("sample"), Seed: o.Seed(), MaxRows: maxHeldEntries, Least: -1e100, Graph: o.Flag("psd")}
	if collect.Graph {
		o.Refuse("is not for psd := true, whose rows are also its columns", "sample")
	}
	shape := bridge.NewShape(o)
	return func(names call.ColumnNames) (*entrySink, error) {
		ratings := bridge.NewRatings(collect, call.ColumnNames{"user": names["row"], "item": names["column"], "value": names["value"]})
		ratings.Users = "row ids"
		return &entrySink{Ratings: ratings, shape: shape, names: names}, nil
	}, nil
}

// completeResult is a row of sfw_complete_run.
type completeResult struct {
	Model       []profileRow       `sql:"model"`
	Trace       []completeTraceRow `sql:"trace"`
	Objective   *float64           `sql:"objective"`
	Gap         *float64           `sql:"gap"`
	Error       *float64           `sql:"error"`
	Radius      *float64           `sql:"radius"`
	Status      string             `sql:"status"`
	Rank        int                `sql:"rank"`
	Centered    bool               `sql:"centered"`
	HeldOutRMSE *float64           `sql:"held_out_rmse"`
	Rows        int                `sql:"rows"`
	RowsHeld    int                `sql:"rows_held"`
	RowsSkipped int                `sql:"rows_skipped"`
	Sampled     bool               `sql:"sampled"`
	Method      string             `sql:"method"`
	Iterations  int                `sql:"iterations"`
	Seconds     float64            `sql:"seconds"`
}

// The sides, as a saved model names them.
const rowSide, columnSide = "row", "column"

type profileRow struct {
	Side    string    `sql:"side"`
	ID      string    `sql:"id"`
	Factors []float64 `sql:"factors"`
	Bias    float64   `sql:"bias"`
}

type completeTraceRow struct {
	Iteration int     `sql:"iteration"`
	Samples   int64   `sql:"samples"`
	Objective float64 `sql:"objective"`
	Error     float64 `sql:"error"`
	Seconds   float64 `sql:"seconds"`
}

func solveCompletion(ctx context.Context, c *completeCall, held *entrySink) (completeResult, error) {
	entries, err := held.finish(ctx)
	if err != nil {
		return completeResult{}, err
	}
	row := completeResult{Status: bridge.NoRows, Rows: entries.Rows, RowsHeld: entries.Table.Rows(), RowsSkipped: entries.Skipped,
		Sampled: entries.Sampled, Method: string(c.Settings.Method)}
	if row.RowsHeld == 0 { // every row had a NULL
		return row, nil
	}
	problem := c.Problem
	problem.Entries = &entries.Table
	result, err := completion.Solve(ctx, problem, c.Settings)
	if err != nil {
		return row, err
	}
	row.fill(result, entries)
	c.noteQuestion(ctx, problem.Entries, result)
	noteShortfall(ctx, result, c.Settings.Method)
	return row, nil
}

func (row *completeResult) fill(result *completion.Result, entries *arrowio.Ratings) {
	last := result.Trace[len(result.Trace)-1]
	row.Objective, row.Gap, row.Error, row.Radius = &result.Objective, bridge.Known(result.Gap), &last.Error, &result.Radius
	row.Status, row.Centered, row.HeldOutRMSE = string(result.Status), result.Centered, bridge.Known(result.HeldOutRMSE)
	row.Rank, row.Iterations, row.Seconds = len(result.Model.Rows[0].Factors), last.Iteration, last.Seconds
	for i, profile := range result.Model.Rows {
		row.Model = append(row.Model, profileRow{rowSide, entries.UserID(i), profile.Factors, profile.Bias})
	}
	for j, profile := range result.Model.Columns {
		row.Model = append(row.Model, profileRow{columnSide, entries.ItemID(j), profile.Factors, profile.Bias})
	}
	for _, point := range result.Trace {
		row.Trace = append(row.Trace, completeTraceRow(point))
	}
}
