package amounts

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/continuous"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var (
	Minimize = bridge.Solver(call.Minimize, call.ParseMinimizeCall, scanTerms, minimizeQuadratic)
	Maximize = bridge.Solver(call.Maximize, call.ParseMaximizeCall, scanTerms, maximizeQuadratic)
)

const aVariable = "a variable of terms (a term with the coefficient 0 would make it one)"

type variableRow struct {
	Variable string  `sql:"variable"`
	X        float64 `sql:"x"`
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
func (s *termsSummary) solve(ctx context.Context, c *call.ContinuousCall, held *termsSink,
	solve func(continuous.Quadratic, continuous.Limits) (*continuous.Result, error)) (*continuous.Result, []variableRow, error) {
	q, err := held.prepare(ctx)
	if err != nil {
		return nil, nil, err
	}
	*s = termsSummary{Variables: len(q.variables), Scenarios: q.scenarios, Rows: held.rows, RowsSkipped: held.skipped}
	if s.Variables == 0 {
		return nil, nil, nil
	}
	constraints, err := c.ResolveConstraints(ctx, q.variables, aVariable)
	if err != nil {
		return nil, nil, err
	}
	c.ReportIdle(ctx)
	started := time.Now()
	result, err := solve(q.Quadratic, continuous.Limits{Upper: c.Upper, Constraints: constraints, Names: q.variables})
	if err != nil {
		return nil, nil, cmp.Or(held.errIfMatrix(q), err)
	}
	solution := make([]variableRow, len(q.variables))
	for j, id := range q.variables {
		solution[j] = variableRow{id, result.X[j]}
	}
	s.Iterations, s.Seconds = result.Iterations, time.Since(started).Seconds()
	return result, solution, nil
}

// minimizeResult is a row of sfw_quadratic_run.
type minimizeResult struct {
	Solution []variableRow `sql:"solution"`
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

func minimizeQuadratic(ctx context.Context, c *call.MinimizeCall, held *termsSink) (row minimizeResult, err error) {
	var result *continuous.Result
	result, row.Solution, err = row.Terms.solve(ctx, &c.ContinuousCall, held,
		func(q continuous.Quadratic, limits continuous.Limits) (*continuous.Result, error) {
			region := c.Region
			region.Constraints, region.Names = limits.Constraints, limits.Names
			if c.Sparsity != nil {
				return continuous.MinimizeSparse(ctx, q, region, *c.Sparsity, c.Settings)
			}
			return continuous.Minimize(ctx, q, region, c.Settings)
		})
	summary := &row.Summary
	if summary.Method, summary.Status = string(c.Settings.Method), bridge.NoRows; result == nil {
		return row, err
	}
	summary.Objective, summary.Gap, summary.Status = bridge.Known(result.Value), bridge.Known(result.Gap), string(result.Status)
	for _, point := range result.Trace {
		summary.Trace = append(summary.Trace, descentTraceRow{point.Iteration, point.Samples, point.Value, point.Elapsed.Seconds()})
	}
	noteShortfall(ctx, c, result)
	return row, nil
}

func noteShortfall(ctx context.Context, c *call.MinimizeCall, result *continuous.Result) {
	switch status := result.Status; {
	case status == continuous.Unproved:
		monitor.Noticef(ctx, "the quadratic is too large to be proved convex, so its gap is NULL")
	case math.IsNaN(result.Gap):
		monitor.Noticef(ctx, "no gap could be proved over an unbounded set (%s), so it is NULL: give finite lower and upper", status)
	case status == continuous.TimeLimit:
		monitor.Noticef(ctx, "time_limit ended the search, with a gap of %.3g", result.Gap)
	case status == continuous.IterationLimit && c.Sparsity != nil: // the counted effort is the usual end of a search
	case status != continuous.Converged && c.Settings.Method == continuous.Auto:
		monitor.Noticef(ctx, "stopped short of tol (%s), with a gap of %.3g", status, result.Gap)
	}
}

// maximizeResult is a row of scg_quadratic_run.
type maximizeResult struct {
	Solution []variableRow `sql:"solution"`
	Summary  ascentSummary `sql:"summary"`
	Monotone *bool         `sql:"monotone"`
	Terms    termsSummary  `sql:"terms"`
}

func maximizeQuadratic(ctx context.Context, c *call.ContinuousCall, held *termsSink) (row maximizeResult, err error) {
	var result *continuous.Result
	result, row.Solution, err = row.Terms.solve(ctx, c, held,
		func(q continuous.Quadratic, limits continuous.Limits) (*continuous.Result, error) {
			return continuous.Maximize(ctx, q, limits, c.Settings)
		})
	if row.Summary.Method, row.Summary.Status = string(c.Settings.Method), bridge.NoRows; result != nil {
		row.Summary.fill(result)
		row.Monotone = &result.Monotone
	}
	return row, err
}
