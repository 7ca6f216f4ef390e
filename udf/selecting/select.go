// Package selecting is scg_select and its kin, which pick items for users.
package selecting

import (
	"context"
	"strconv"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Select = bridge.Briefly(bridge.Solver(call.Select, call.ParseSelectCall, scanRatings, solveAndAudit), Result.Picks)

// Result is a row of scg_run.
type Result struct {
	Selection   []pickRow     `sql:"selection"`
	Fractional  []fractionRow `sql:"fractional"`
	Trace       []traceRow    `sql:"trace"`
	Method      string        `sql:"method"`
	Value       *float64      `sql:"value"`
	Bound       *float64      `sql:"bound"`
	Guarantee   *float64      `sql:"guarantee"`
	Curvature   *float64      `sql:"curvature"`
	Users       int           `sql:"users"`
	UsersHeld   int           `sql:"users_held"`
	Items       int           `sql:"items"`
	Rows        int           `sql:"rows"`
	RowsSkipped int           `sql:"rows_skipped"`
	Sampled     bool          `sql:"sampled"`
	Iterations  int           `sql:"iterations"`
	Seconds     float64       `sql:"seconds"`
}

// Picks is all that the main functions return.
func (row Result) Picks() []pickRow { return row.Selection }

type pickRow struct {
	Choice int      `sql:"choice"`
	Rank   int      `sql:"rank"`
	Item   string   `sql:"item"`
	Gain   *float64 `sql:"gain"`
	Value  *float64 `sql:"value"`
	Bound  *float64 `sql:"bound"`
}

type fractionRow struct {
	Item string  `sql:"item"`
	X    float64 `sql:"x"`
}

type traceRow struct {
	Iteration   int      `sql:"iteration"`
	Samples     int      `sql:"samples"`
	Evaluations int      `sql:"evaluations"`
	Value       *float64 `sql:"value"`
	Seconds     float64  `sql:"seconds"`
}

func solveSelect(ctx context.Context, c *call.SelectCall, held *selectSink) (Result, error) {
	ground, err := held.prepare(ctx)
	if err != nil {
		return Result{}, err
	}
	row := Result{Method: string(c.Settings.Method), Users: ground.Users, UsersHeld: ground.Table.Users,
		Rows: ground.Rows, RowsSkipped: ground.Skipped, Sampled: ground.Sampled}
	if ground.Users == 0 { // every row had a NULL
		return row, nil
	}
	if absent := len(ground.absent.IDs); absent > 0 { // they stand in the table as one
		row.UsersHeld += absent - 1
	}
	err = row.solve(ctx, c, held.problem(c, ground), ground.Table.Items, ground.ItemID)
	return row, err
}

// Solve picks among n items, and puts the answer in the row.
func (row *Result) Solve(ctx context.Context, c *call.SelectCall, f selection.Function, limits selection.Limits, n int, id func(int) string) error {
	return row.solve(ctx, c, selection.Problem{Function: f, Limits: limits, Name: quotedID(id)}, n, id)
}

func (row *Result) solve(ctx context.Context, c *call.SelectCall, problem selection.Problem, n int, id func(int) string) error {
	if c.Idle != "" {
		monitor.From(ctx).Notice(c.Idle)
	}
	result, err := selection.Solve(ctx, problem, c.Settings)
	if err == nil {
		row.Items = n - len(problem.Limits.Exclude)
		row.Fill(result, id)
	}
	return err
}

// Fill puts an answer in the row.
func (row *Result) Fill(result *selection.Result, id func(item int) string) {
	row.Value, row.Bound, row.Iterations = bridge.Known(result.Value), bridge.Known(result.Bound), result.Iterations
	row.Guarantee, row.Curvature, row.Seconds = bridge.Known(result.Guarantee), bridge.Known(result.Curvature), result.Elapsed.Seconds()
	for choice, picks := range append([][]selection.Pick{result.Picks}, result.RunnersUp...) {
		for i, pick := range picks {
			row.Selection = append(row.Selection, pickRow{choice + 1, i + 1, id(pick.Item), bridge.Known(pick.Gain), bridge.Known(pick.Value), row.Bound})
		}
	}
	for item, x := range result.Fractional {
		if x > 0 {
			row.Fractional = append(row.Fractional, fractionRow{id(item), x})
		}
	}
	for _, point := range result.Trace {
		row.Trace = append(row.Trace, traceRow{point.Iteration, point.Samples, point.Evaluations, bridge.Known(point.Value), point.Elapsed.Seconds()})
	}
}

func quotedID(id func(item int) string) func(int) string {
	return func(item int) string { return strconv.Quote(id(item)) }
}
