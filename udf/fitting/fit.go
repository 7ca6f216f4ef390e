// Package fitting is sfw_solve and the functions that use its models.
package fitting

import (
	"context"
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
	notices
}

// notices gives one for each subject, however many groups or batches raise it.
type notices struct{ given sync.Map }

func (n *notices) noticeOnce(ctx context.Context, subject any, format string, args ...any) {
	if _, again := n.given.LoadOrStore(subject, true); !again {
		monitor.Noticef(ctx, format, args...)
	}
}

// rows finishes a group's scan.
func (c *fitCall) rows(ctx context.Context, held *fitSink) (*training.Collected, error) {
	for _, notice := range c.Idle {
		c.noticeOnce(ctx, notice, "%s", notice)
	}
	if few := held.collector.Copy(); few != nil { // so that the laid out rows go when the fit ends
		held = &fitSink{scan: held.scan, collector: few}
	}
	return held.finish(ctx)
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

type fitTraceRow struct {
	Iteration int      `sql:"iteration"`
	Samples   int      `sql:"samples"`
	Objective float64  `sql:"objective"`
	Gap       *float64 `sql:"gap"`
	Seconds   float64  `sql:"seconds"`
}

func solveFit(ctx context.Context, c *fitCall, held *fitSink) (fitResult, error) {
	done, err := c.rows(ctx, held)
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
	row.fill(&result, &done.Summary, &c.Problem)
	if result.Radius == 0 && (c.Problem.Radius > 0 || c.Problem.Domain != fit.L1 && c.Problem.Domain != fit.Box) {
		c.noticeOnce(ctx, "free", "the domain and its radius do nothing, since every feature is free")
	}
	c.notice(ctx, &result, &done.Summary)
	askForAudit(ctx, c, held.scan, done, result, row)
	return row, nil
}

func (row *fitResult) fill(result *fit.Result, summary *training.Summary, problem *fit.Problem) {
	row.Objective, row.Gap = bridge.Known(result.Objective), bridge.Known(result.Gap)
	row.Status, row.Iterations = string(result.Status), result.Iterations
	if result.Radius > 0 {
		row.Radius = new(result.Radius)
	}
	intercepts := result.Intercepts
	if problem.Loss != fit.Softmax {
		intercepts = []float64{result.Intercept}
	}
	if problem.Loss.Classifies() {
		row.NegativeClass, row.PositiveClass = &summary.Classes[0], &summary.Classes[1]
	}
	each := func(i int) fit.Entry { return fit.Entry{Feature: i, Value: result.Weights[i]} }
	row.Weights = weightRows(problem, summary, len(result.Weights), each, intercepts)
	for _, point := range result.Trace {
		row.Trace = append(row.Trace, fitTraceRow{point.Iteration, point.Samples, point.Objective, bridge.Known(point.Gap), point.Elapsed.Seconds()})
	}
}

func (c *fitCall) notice(ctx context.Context, result *fit.Result, summary *training.Summary) {
	if result.Status == fit.Converged || result.Status == fit.Streamed {
		return
	}
	if _, again := c.given.LoadOrStore(result.Status, true); again {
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
		monitor.Noticef(ctx, "the target drifts along the stream, as if sorted, so the model may be no better than a fit to a uniform sample of %d rows: "+
			"shuffle the source to learn from all of it", summary.Held)
	case fit.WorseThanConstant:
		advice := "use method := 'auto' with no batch, rho or step, or a smaller radius"
		if c.Settings.Method == fit.Auto {
			advice = "check that the domain holds a good model, and that the features tell of the target"
		}
		monitor.Noticef(ctx, "the stream's model, with objective %.6g, is worse than a constant: %s", result.Objective, advice)
	}
}
