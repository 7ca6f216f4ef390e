// Package fitting is sfw_solve and the functions that use its models.
package fitting

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Fit = bridge.Solver(call.Fit, parseFit, openFitScan, solveFit)

func parseFit(o *call.Options) (*fitCall, error) {
	parsed, err := call.ParseFitCall(o)
	return &fitCall{FitCall: parsed}, err
}

type fitCall struct {
	*call.FitCall
	noticed sync.Map // statuses, so that many groups give one notice
}

func (c *fitCall) question(features []string) (fit.Problem, fit.Settings, error) {
	problem, err := c.ProblemFor(features)
	return problem, c.Settings, err
}

// fitResult is a row of sfw_run.
type fitResult struct {
	Weights       []weightRow   `sql:"weights"`
	Trace         []fitTraceRow `sql:"trace"`
	Objective     *float64      `sql:"objective"`
	Gap           *float64      `sql:"gap"`
	Radius        *float64      `sql:"radius"`
	Status        string        `sql:"status"`
	Rows          int           `sql:"rows"`
	RowsHeld      int           `sql:"rows_held"`
	RowsSkipped   int           `sql:"rows_skipped"`
	Sampled       bool          `sql:"sampled"`
	Method        string        `sql:"method"`
	Loss          string        `sql:"loss"`
	NegativeClass *string       `sql:"negative_class"`
	PositiveClass *string       `sql:"positive_class"`
	Iterations    int           `sql:"iterations"`
	Seconds       float64       `sql:"seconds"`
}

type weightRow struct {
	Feature string  `sql:"feature"`
	Weight  float64 `sql:"weight"`
	// The macros show these only with encode.
	Encoding *string  `sql:"encoding"`
	Fill     *float64 `sql:"fill"`
}

func newWeightRow(summary *training.Summary, feature int, weight float64) weightRow {
	row := weightRow{Feature: summary.Features[feature], Weight: weight + 0} // −0 becomes 0
	if summary.Codings != nil {
		coding := &summary.Codings[feature]
		if row.Encoding = &coding.Encoding; coding.Fills() {
			row.Fill = &coding.Fill
		}
	}
	return row
}

type fitTraceRow struct {
	Iteration int      `sql:"iteration"`
	Samples   int      `sql:"samples"`
	Objective float64  `sql:"objective"`
	Gap       *float64 `sql:"gap"`
	Seconds   float64  `sql:"seconds"`
}

func solveFit(ctx context.Context, c *fitCall, held *fitSink) (fitResult, error) {
	done, err := held.finish(ctx)
	if err != nil {
		return fitResult{}, err
	}
	row := fitResult{Status: bridge.NoRows, Rows: done.Rows, RowsHeld: done.Held, RowsSkipped: done.Skipped, Sampled: done.Sampled(),
		Method: string(c.Settings.Method), Loss: string(c.Problem.Loss)}
	if done.Held == 0 {
		return row, nil
	}
	started := time.Now()
	if done.Streamed != nil {
		started = held.scan.started
	}
	result, err := done.Fit(ctx, c.question)
	if err != nil {
		return row, err
	}
	row.Seconds = time.Since(started).Seconds()
	row.fill(&result, &done.Summary, !c.Problem.NoIntercept)
	c.notice(ctx, &result, &done.Summary)
	return row, nil
}

func (row *fitResult) fill(result *fit.Result, summary *training.Summary, intercept bool) {
	row.Objective, row.Gap = bridge.Known(result.Objective), bridge.Known(result.Gap)
	row.Status, row.Iterations = string(result.Status), result.Iterations
	if result.Radius > 0 {
		row.Radius = new(result.Radius)
	}
	if summary.Classes != nil {
		row.NegativeClass, row.PositiveClass = &summary.Classes[0], &summary.Classes[1]
	}
	row.Weights = slices.Grow(row.Weights, len(result.Weights)+1)
	for i, weight := range result.Weights {
		row.Weights = append(row.Weights, newWeightRow(summary, i, weight))
	}
	if intercept {
		row.Weights = append(row.Weights, weightRow{Feature: training.Intercept, Weight: result.Intercept})
	}
	for _, point := range result.Trace {
		row.Trace = append(row.Trace, fitTraceRow{point.Iteration, point.Samples, point.Objective, bridge.Known(point.Gap), point.Elapsed.Seconds()})
	}
}

func (c *fitCall) notice(ctx context.Context, result *fit.Result, summary *training.Summary) {
	if result.Status == fit.Converged || result.Status == fit.Streamed {
		return
	}
	if _, again := c.noticed.LoadOrStore(result.Status, true); again {
		return
	}
	switch result.Status {
	case fit.IterationLimit:
		advice := "raise T, or use method := 'auto'"
		if c.Settings.Method == fit.Auto {
			advice = "try standardize := true or a smaller radius"
		}
		monitor.Noticef(ctx, "stopped short of tol after %d iterations, with objective %.6g and gap %.3g: %s",
			result.Iterations, result.Objective, result.Gap, advice)
	case fit.Stalled:
		monitor.Noticef(ctx, "stopped short of tol, with objective %.6g and gap %.3g, since rounding leaves nothing to gain: "+
			"try standardize := true or a smaller radius", result.Objective, result.Gap)
	case fit.OrderedStream:
		monitor.Noticef(ctx, "the target drifts along the stream, as if sorted, so the model was fitted to a uniform sample of %d rows: "+
			"shuffle the source to learn from all of it", summary.Held)
	}
}
