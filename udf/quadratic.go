package udf

import (
	"context"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/continuous"
)

func init() {
	defineOpener("minimize_call", func(_ context.Context, o *options) (*minimizeCall, error) { return parseMinimizeCall(o), nil })
	defineSolver("duckwolfe_minimize", minimizeQuadratic)
	defineOpener("maximize_call", func(_ context.Context, o *options) (*continuousCall, error) {
		refuseBatchWithoutScenarios(o)
		return new(parseAscentCall(o)), nil
	})
	defineSolver("duckwolfe_maximize", maximizeQuadratic)
}

const aVariable = "a variable of terms (a term with the coefficient 0 would make it one)"

func refuseBatchWithoutScenarios(o *options) {
	if !o.Given("scenario_col") {
		o.Refuse("counts scenarios, and without scenario_col the gradient is exact", "batch")
	}
}

type minimizeCall struct {
	continuousCall
	region continuous.Region
}

func parseMinimizeCall(o *options) *minimizeCall {
	c := &minimizeCall{continuousCall: parseContinuousCall(o, "auto", "sfw", "minibatch_fw", "growing_fw", "fw")}
	c.settings.Step = o.Schedule("step")
	c.region = continuous.Region{Domain: continuous.Domain(o.Choice("domain", "box", "simplex", "l1", "l2")),
		Radius: o.Positive("radius", 0), Lower: parseSide(o, "lower"), Upper: c.upper}
	if refuseBatchWithoutScenarios(o); c.settings.Method == continuous.FW {
		o.Refuse("does nothing with method := 'fw', whose gradient is exact", "batch")
	}
	return c
}

// termsSummary is the last columns of both twins.
type termsSummary struct {
	Variables   int     `sql:"variables"`
	Scenarios   int     `sql:"scenarios"`
	Rows        int     `sql:"rows"`
	RowsSkipped int     `sql:"rows_skipped"`
	Iterations  int     `sql:"iterations"`
	Seconds     float64 `sql:"seconds"`
}

// solve runs a solver on the held terms. The result is nil if every row was skipped.
func (s *termsSummary) solve(ctx context.Context, c *continuousCall, held *termsSink,
	solve func(continuous.Quadratic, continuous.Limits) (*continuous.Result, error)) (*continuous.Result, []amountRow, error) {
	q, err := held.prepare(ctx)
	if err != nil {
		return nil, nil, err
	}
	*s = termsSummary{Variables: len(q.variables), Scenarios: q.scenarios, Rows: held.rows, RowsSkipped: held.skipped}
	if s.Variables == 0 {
		return nil, nil, nil
	}
	constraints, err := c.resolveConstraints(ctx, q.variables, aVariable)
	if err != nil {
		return nil, nil, err
	}
	started := time.Now()
	result, err := solve(q.Quadratic, continuous.Limits{Upper: c.upper, Constraints: constraints, Names: q.variables})
	if err != nil {
		return nil, nil, err
	}
	s.Iterations, s.Seconds = result.Iterations, time.Since(started).Seconds()
	return result, amountRows(q.variables, result.X), nil
}

// minimizeResult is a row of sfw_quadratic_run.
type minimizeResult struct {
	Solution []amountRow `sql:"solution"`
	Summary  struct {
		Trace     []descentTraceRow `sql:"trace"`
		Method    string            `sql:"method"`
		Objective *float64          `sql:"objective"`
		Gap       *float64          `sql:"gap"`
		Status    string            `sql:"status"`
	} `sql:"summary"`
	Terms termsSummary `sql:"terms"`
}

type descentTraceRow struct {
	Iteration int     `sql:"iteration"`
	Samples   int     `sql:"samples"`
	Objective float64 `sql:"objective"`
	Seconds   float64 `sql:"seconds"`
}

func minimizeQuadratic(ctx context.Context, c *minimizeCall, held *termsSink) (row minimizeResult, err error) {
	var result *continuous.Result
	result, row.Solution, err = row.Terms.solve(ctx, &c.continuousCall, held,
		func(q continuous.Quadratic, limits continuous.Limits) (*continuous.Result, error) {
			region := c.region
			region.Constraints, region.Names = limits.Constraints, limits.Names
			return continuous.Minimize(ctx, q, region, c.settings)
		})
	summary := &row.Summary
	if summary.Method, summary.Status = string(c.settings.Method), noRows; result == nil {
		return row, err
	}
	summary.Objective, summary.Gap, summary.Status = known(result.Value), known(result.Gap), string(result.Status)
	for _, point := range result.Trace {
		summary.Trace = append(summary.Trace, descentTraceRow{point.Iteration, point.Samples, point.Value, point.Elapsed.Seconds()})
	}
	if result.Status == continuous.Unproved {
		monitor.Noticef(ctx, "the quadratic is too large to be proved convex, so its gap is NULL")
	} else if result.Status != continuous.Converged && c.settings.Method == continuous.Auto {
		monitor.Noticef(ctx, "stopped short of tol (%s), with a gap of %.3g", result.Status, result.Gap)
	}
	return row, nil
}

// maximizeResult is a row of scg_quadratic_run.
type maximizeResult struct {
	Solution []amountRow   `sql:"solution"`
	Summary  ascentSummary `sql:"summary"`
	Monotone *bool         `sql:"monotone"`
	Terms    termsSummary  `sql:"terms"`
}

func maximizeQuadratic(ctx context.Context, c *continuousCall, held *termsSink) (row maximizeResult, err error) {
	var result *continuous.Result
	result, row.Solution, err = row.Terms.solve(ctx, c, held,
		func(q continuous.Quadratic, limits continuous.Limits) (*continuous.Result, error) {
			return continuous.Maximize(ctx, q, limits, c.settings)
		})
	if row.Summary.Method, row.Summary.Status = string(c.settings.Method), noRows; result != nil {
		row.Summary.fill(result)
		row.Monotone = &result.Monotone
	}
	return row, err
}
