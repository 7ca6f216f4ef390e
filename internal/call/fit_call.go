package call

import (
	"errors"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// FitCall is the options of sfw_solve that do not concern the scan.
type FitCall struct {
	Problem     fit.Problem
	Settings    fit.Settings
	constraints ConstraintTable
}

var ErrNoTarget = errors.New("target must be the name of the column to predict, not NULL")

func ParseFitCall(o *Options) (*FitCall, error) {
	c := &FitCall{
		Problem: fit.Problem{
			Loss: fit.Loss(o.Text("loss")), Delta: o.Number("delta"), Domain: fit.Domain(o.Text("domain")), Radius: o.Number("radius"),
			Lower: o.side("lower"), Upper: o.side("upper"), NoIntercept: !o.Flag("intercept"), Standardize: o.Flag("standardize"),
		},
		Settings: fit.Settings{
			Method: fit.Method(o.method()), Iterations: o.Int("T"), Batch: o.Int("batch"), Rho: o.Schedule("rho"),
			Step: o.Schedule("step"), Tolerance: o.Number("tol"), Seed: o.Seed(), Trace: o.Detailed(),
		},
		constraints: o.Constraints(),
	}
	if !o.Given("target") {
		return nil, ErrNoTarget
	}
	if c.Problem.Loss != fit.Huber {
		o.Refuse("is only for loss := 'huber'", "delta")
	}
	if c.Settings.Method == fit.FW {
		o.Refuse("does nothing with method := 'fw', which reads every row", "batch")
	}
	if c.constraints != nil { // they may close a box, but have no numbers until the features are known
		c.Problem.Constraints = make([]solver.Constraint, len(c.constraints))
	}
	if !o.Flag("stream") {
		return c, c.Problem.Validate()
	}
	o.Refuse("does nothing with stream := true, which takes one step for each batch of rows", "T")
	o.Refuse("does nothing with stream := true, which proves no gap", "tol")
	o.Refuse("does nothing with stream := true, which reads every row", "sample")
	if p := &c.Problem; o.Flag("encode") && (p.Domain != fit.L1 && p.Domain != fit.L2 || p.Lower != nil || p.Upper != nil || p.Constraints != nil) {
		o.Failf("with encode, a stream learns its features as it goes, so it needs the domain l1 or l2, without lower, upper or constraints")
	}
	_, err := fit.NewStream(c.Problem, c.Settings)
	return c, err
}

// ProblemFor ties the constraints to the features.
func (c *FitCall) ProblemFor(features []string) (p fit.Problem, err error) {
	p = c.Problem
	p.Names = features
	p.Constraints, err = c.constraints.Resolve(features, "a feature")
	return p, err
}
