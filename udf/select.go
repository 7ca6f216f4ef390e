package udf

import (
	"context"
	"math"
	"strconv"

	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

func init() {
	defineOpener("select_call", func(_ context.Context, o *options) (*params.SelectCall, error) { return params.ParseSelectCall(o), nil })
	defineSolver("duckwolfe_select", solveSelect)
}

// selectResult is a row of scg_run.
type selectResult struct {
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

type pickRow struct {
	Rank  int      `sql:"rank"`
	Item  string   `sql:"item"`
	Gain  float64  `sql:"gain"`
	Value float64  `sql:"value"`
	Bound *float64 `sql:"bound"`
}

type fractionRow struct {
	Item string  `sql:"item"`
	X    float64 `sql:"x"`
}

type traceRow struct {
	Iteration   int     `sql:"iteration"`
	Samples     int     `sql:"samples"`
	Evaluations int     `sql:"evaluations"`
	Value       float64 `sql:"value"`
	Seconds     float64 `sql:"seconds"`
}

func solveSelect(ctx context.Context, c *params.SelectCall, held *selectSink) (selectResult, error) {
	ground, err := held.prepare(ctx)
	if err != nil {
		return selectResult{}, err
	}
	row := selectResult{Method: string(c.Settings.Method), Users: ground.Users, UsersHeld: ground.Table.Users,
		Rows: ground.Rows, RowsSkipped: ground.Skipped, Sampled: ground.Sampled}
	if ground.Users == 0 { // every row had a NULL
		return row, nil
	}
	n := ground.Table.Items
	err = row.solve(ctx, c, ground.function, held.candidates.Limits(c, n, ground.FindItem), n, ground.ItemID)
	return row, err
}

// solve picks among n items, and puts the answer in the row.
func (row *selectResult) solve(ctx context.Context, c *params.SelectCall, f selection.Function, limits selection.Limits, n int, id func(int) string) error {
	result, err := selection.Solve(ctx, selection.Problem{Function: f, Limits: limits, Name: quotedID(id)}, c.Settings)
	if err == nil {
		row.Items = n - len(limits.Exclude)
		row.fill(result, id)
	}
	return err
}

func (row *selectResult) fill(result *selection.Result, id func(item int) string) {
	row.Value, row.Bound, row.Iterations = known(result.Value), known(result.Bound), result.Iterations
	row.Guarantee, row.Curvature, row.Seconds = known(result.Guarantee), known(result.Curvature), result.Elapsed.Seconds()
	for i, pick := range result.Picks {
		row.Selection = append(row.Selection, pickRow{i + 1, id(pick.Item), pick.Gain, pick.Value, row.Bound})
	}
	for item, x := range result.Fractional {
		if x > 0 {
			row.Fractional = append(row.Fractional, fractionRow{id(item), x})
		}
	}
	for _, point := range result.Trace {
		row.Trace = append(row.Trace, traceRow{point.Iteration, point.Samples, point.Evaluations, point.Value, point.Elapsed.Seconds()})
	}
}

// known makes NaN a NULL.
func known(value float64) *float64 {
	if math.IsNaN(value) {
		return nil
	}
	return &value
}

func quotedID(id func(item int) string) func(int) string {
	return func(item int) string { return strconv.Quote(id(item)) }
}
