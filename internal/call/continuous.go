package call

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/continuous"
)

var (
	ascentMethod = choice("method", "auto", "scg", "nmscg", "sga", "fw")
	gamma        = positive("gamma", "").atMost(1)
	amountLimit  = side("upper", "").must("at least 0, the lower bound of every amount", func(x float64) bool { return x >= 0 })
)

// side declares lower or upper: a number, or a list of one for each variable.
// It may be infinite on its own side.
func side(name, description string) Argument {
	open, rule := math.Inf(1), "a finite number, or 'inf' for none"
	if name == "lower" {
		open, rule = -open, "a finite number, or '-inf' for none"
	}
	return Text(name, description).must(rule, func(x float64) bool { return x-x == 0 || x == open }).list()
}

func (o *Options) side(name string) []float64 {
	if o.Given(name) && len(o.Texts(name)) == 0 {
		o.Failf("%s is an empty list: give one number, or one for each variable", name)
	}
	return o.Numbers(name)
}

// ContinuousCall is the options that sfw_quadratic, scg_quadratic and scg_allocate share.
type ContinuousCall struct {
	Settings    continuous.Settings
	Upper       []float64
	Constraints ConstraintTable
	grouped     bool
	idle        []string
}

// noteIdle keeps a notice for an argument that is given but cannot act.
func (c *ContinuousCall) noteIdle(given bool, notice string) {
	if given {
		c.idle = append(c.idle, notice)
	}
}

// ReportIdle gives those notices.
func (c *ContinuousCall) ReportIdle(ctx context.Context) {
	for _, notice := range c.idle {
		monitor.Noticef(ctx, "%s", notice)
	}
}

func parseContinuousCall(o *Options) ContinuousCall {
	return ContinuousCall{Upper: o.side("upper"), grouped: o.Given(PerOption), Settings: continuous.Settings{
		Method: continuous.Method(o.method()), Iterations: o.Int("T"), Batch: o.Int("batch"),
		Rho: o.Schedule("rho"), Tolerance: o.Number("tol"), Seed: o.Seed(), Trace: o.Detailed(),
	}}
}

// parseAscentCall is for the functions that maximise.
func parseAscentCall(o *Options) ContinuousCall {
	c := parseContinuousCall(o)
	c.Settings.Gamma = o.Number("gamma")
	return c
}

// ResolveConstraints numbers the constraints' variables. One table of
// constraints serves every group, so a group may lack some of them.
func (c *ContinuousCall) ResolveConstraints(ctx context.Context, names []string, what string) ([]solver.Constraint, error) {
	table := c.Constraints
	if c.grouped && table != nil {
		var dropped string
		if table, dropped = table.among(names); dropped != "" {
			monitor.Noticef(ctx, "constraints uses %q, which a group lacks: there it counts as 0", dropped)
		}
	}
	return table.Resolve(names, what)
}
