package udf

import (
	"context"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/continuous"
)

// continuousCall is the options that sfw_quadratic, scg_quadratic and scg_allocate share.
type continuousCall struct {
	settings    continuous.Settings
	upper       []float64
	constraints params.ConstraintTable
	grouped     bool
}

func parseContinuousCall(o *options, methods ...string) continuousCall {
	c := continuousCall{upper: parseSide(o, "upper"), constraints: o.Constraints(), grouped: o.Given("per_col")}
	c.settings = continuous.Settings{
		Method: continuous.Method(o.Choice("method", methods...)), Iterations: o.Iterations(), Batch: o.Batch(),
		Rho: o.Schedule("rho"), Tolerance: o.Positive("tol", 0), Seed: o.Seed(), Trace: o.Flag("details", false),
	}
	switch method := c.settings.Method; method {
	case continuous.FW, continuous.MinibatchFW, continuous.GrowingFW, continuous.SGA:
		o.Refuse("does nothing with method := '"+string(method)+"', which does not average", "rho")
	}
	return c
}

// parseSide reads lower or upper: a number, or a list of one for each variable.
func parseSide(o *options, name string) []float64 {
	values := o.Numbers(name)
	if o.Given(name) && len(values) == 0 {
		o.Failf("%s is an empty list: give one number, or one for each variable", name)
	}
	return values
}

// parseAscentCall is for the functions that maximise.
func parseAscentCall(o *options) continuousCall {
	c := parseContinuousCall(o, "auto", "scg", "nmscg", "sga", "fw")
	if c.settings.Gamma = o.Positive("gamma", 0); c.settings.Gamma > 1 {
		o.Failf("gamma must be at most 1, got %v", c.settings.Gamma)
	}
	for _, upper := range c.upper {
		if upper < 0 {
			o.Failf("upper must be at least 0, the lower bound of every amount; got %v", upper)
		}
	}
	return c
}

// resolveConstraints numbers the constraints' variables. One table of
// constraints serves every group, so a group may lack some of them.
func (c *continuousCall) resolveConstraints(ctx context.Context, names []string, what string) ([]solver.Constraint, error) {
	table := c.constraints
	if c.grouped && table != nil {
		var dropped string
		if table, dropped = table.Among(names); dropped != "" {
			monitor.Noticef(ctx, "constraints uses %q, which a group lacks: there it counts as 0", dropped)
		}
	}
	return table.Resolve(names, what)
}

type amountRow struct {
	ID string  `sql:"id"`
	X  float64 `sql:"x"`
}

func amountRows(ids []string, x []float64) []amountRow {
	rows := make([]amountRow, len(ids))
	for j, id := range ids {
		rows[j] = amountRow{id, x[j]}
	}
	return rows
}

type ascentTraceRow struct {
	Iteration int     `sql:"iteration"`
	Samples   int     `sql:"samples"`
	Value     float64 `sql:"value"`
	Seconds   float64 `sql:"seconds"`
}

// ascentSummary is the columns that the twins of the maximising functions share.
type ascentSummary struct {
	Trace     []ascentTraceRow `sql:"trace"`
	Method    string           `sql:"method"`
	Value     *float64         `sql:"value"`
	Bound     *float64         `sql:"bound"`
	Guarantee *float64         `sql:"guarantee"`
	Status    string           `sql:"status"`
}

func (s *ascentSummary) fill(result *continuous.Result) {
	s.Value, s.Bound, s.Guarantee = known(result.Value), known(result.Value+result.Gap), known(result.Guarantee)
	s.Status = string(result.Status)
	for _, point := range result.Trace {
		s.Trace = append(s.Trace, ascentTraceRow{point.Iteration, point.Samples, point.Value, point.Elapsed.Seconds()})
	}
}
