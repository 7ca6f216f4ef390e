package udf

import (
	"context"
	"fmt"
	"math"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/completion"
)

var pairRoles = []role{{"row", "row_col", asID, byPosition}, {"column", "column_col", asID, byPosition}}

func init() {
	layouts["complete"] = layout{"source", []role{pairRoles[0], pairRoles[1], {"value", "value_col", asNumber, byPosition}}}
	defineScan("complete", openEntries)
	defineOpener("complete_call", parseCompleteCall)
	defineSolver("duckwolfe_complete", solveCompletion)
}

// maxHeldEntries is lower than for a selection: a solve keeps about ten numbers for each.
const maxHeldEntries = 50_000_000

// entrySink collects one group's entries.
type entrySink struct {
	*ratingsSink
	entries prepared[*arrowio.Ratings]
}

func (s *entrySink) Merge(other *entrySink) error { return s.ratingsSink.Merge(other.ratingsSink) }

func openEntries(_ context.Context, o *options) (func(columnNames) (*entrySink, error), error) {
	scan := &ratingsScan{users: "row ids", options: arrowio.RatingsOptions{
		Sample: o.Sample(), Seed: o.Seed(), MaxRows: maxHeldEntries, Least: -1e100, Graph: o.Flag("psd", false)}}
	if scan.options.Graph {
		o.Refuse("is not for psd := true, whose rows are also its columns", "sample")
	}
	return func(names columnNames) (*entrySink, error) {
		return &entrySink{ratingsSink: scan.newSink(columnNames{"user": names["row"], "item": names["column"], "value": names["value"]})}, nil
	}, nil
}

// completeCall is the options that act once the entries are held.
type completeCall struct {
	problem  completion.Problem
	settings completion.Settings
}

func parseCompleteCall(_ context.Context, o *options) (completeCall, error) {
	c := completeCall{
		completion.Problem{Radius: o.Positive("radius", 0), PSD: o.Flag("psd", false)},
		completion.Settings{
			Method:     completion.Method(o.Choice("method", "auto", "sfw", "minibatch_fw", "growing_fw", "fw")),
			Iterations: o.Iterations(), Batch: o.Batch(), Rho: o.Schedule("rho"), Step: o.Schedule("step"),
			Tolerance: o.Positive("tol", 0), Seed: o.Seed(),
		},
	}
	if o.Given("center") {
		if c.problem.Center = new(o.Flag("center", false)); c.problem.PSD && *c.problem.Center {
			o.Refuse("adds biases, which a positive semidefinite matrix cannot have", "center")
		}
	}
	method := c.settings.Method
	if method != completion.Auto && method != completion.SFW {
		o.Refuse(fmt.Sprintf("does nothing with method := '%s', which does not average", method), "rho")
	}
	if method == completion.FW {
		o.Refuse("does nothing with method := 'fw', which reads every entry", "batch")
	}
	return c, nil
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

func solveCompletion(ctx context.Context, c completeCall, held *entrySink) (completeResult, error) {
	entries, err := held.entries.get(func() (*arrowio.Ratings, error) { return held.finish(ctx) })
	if err != nil {
		return completeResult{}, err
	}
	row := completeResult{Status: noRows, Rows: entries.Rows, RowsHeld: entries.Table.Rows(), RowsSkipped: entries.Skipped,
		Sampled: entries.Sampled, Method: string(c.settings.Method)}
	if row.RowsHeld == 0 { // every row had a NULL
		return row, nil
	}
	c.problem.Entries = &entries.Table
	result, err := completion.Solve(ctx, c.problem, c.settings)
	if err != nil {
		return row, err
	}
	row.fill(result, entries)
	noteShortfall(ctx, result, c.settings.Method)
	return row, nil
}

func (row *completeResult) fill(result *completion.Result, entries *arrowio.Ratings) {
	last := result.Trace[len(result.Trace)-1]
	row.Objective, row.Gap, row.Error, row.Radius = &result.Objective, known(result.Gap), &last.Error, &result.Radius
	row.Status, row.Centered, row.HeldOutRMSE = string(result.Status), result.Centered, known(result.HeldOutRMSE)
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

func noteShortfall(ctx context.Context, result *completion.Result, method completion.Method) {
	advice, short := map[completion.Status]string{
		completion.IterationLimit: "raise tol, or lower the radius",
		completion.RankLimit:      "the radius calls for more factors than are kept, so lower it",
		completion.Stalled:        "rounding leaves nothing to gain, so raise tol",
	}[result.Status]
	if short && method != completion.Auto {
		advice = "raise T, or use method := 'auto'"
	}
	if short {
		monitor.Noticef(ctx, "stopped short of tol, with objective %.6g: %s", result.Objective, advice)
	}
	if math.IsNaN(result.Gap) {
		monitor.Noticef(ctx, "the gap is NULL: the matrix is too large and sparse to prove one")
	}
}
