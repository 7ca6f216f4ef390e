package params

import (
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// FitCall is the options of sfw_solve that do not concern the scan.
type FitCall struct {
	Problem     fit.Problem
	Settings    fit.Settings
	constraints ConstraintTable
}

func ParseLoss(o *Options) fit.Loss {
	return fit.Loss(o.Choice("loss", "squared", "logistic", "squared_hinge", "huber"))
}

func ParseFitCall(o *Options) (*FitCall, error) {
	c := &FitCall{
		Problem: fit.Problem{
			Loss: ParseLoss(o), Delta: o.Positive("delta", 0), Domain: fit.Domain(o.Choice("domain", "l1", "l2", "box", "simplex")),
			Radius: o.Positive("radius", 0), Lower: o.Numbers("lower"), Upper: o.Numbers("upper"),
			NoIntercept: !o.Flag("intercept", true), Standardize: o.Flag("standardize", false),
		},
		Settings: fit.Settings{
			Method:     fit.Method(o.Choice("method", "auto", "sfw", "minibatch_fw", "growing_fw", "fw")),
			Iterations: o.Iterations(), Batch: o.Batch(), Rho: o.Schedule("rho"), Step: o.Schedule("step"),
			Tolerance: o.Positive("tol", 0), Seed: o.Seed(), Trace: o.Flag("details", false),
		},
		constraints: o.Constraints(),
	}
	if o.Given("lower") && c.Problem.Lower == nil || o.Given("upper") && c.Problem.Upper == nil {
		o.Failf("lower and upper cannot be empty lists: give one number, or one for each feature")
	}
	if c.Problem.Loss != fit.Huber {
		o.Refuse("is only for loss := 'huber'", "delta")
	}
	method := c.Settings.Method
	if method != fit.Auto && method != fit.SFW {
		o.Refuse("does nothing with method := '"+string(method)+"', which does not average", "rho")
	}
	if method == fit.FW {
		o.Refuse("does nothing with method := 'fw', which reads every row", "batch")
	}
	if c.constraints != nil { // they may close a box, but have no numbers until the features are known
		c.Problem.Constraints = make([]solver.Constraint, len(c.constraints))
	}
	if !o.Flag("stream", false) {
		return c, c.Problem.Validate()
	}
	o.Refuse("does nothing with stream := true, which takes one step for each batch of rows", "T")
	o.Refuse("does nothing with stream := true, which proves no gap", "tol")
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
