package udf

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/monitor"
	"github.com/duckwolfe/duckwolfe/internal/training"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

func init() {
	defineOpener("fit_call", parseFitCall)
	defineSolver("duckwolfe_fit", solveFit)
}

// fitCall is the options of sfw_solve that do not concern the scan.
type fitCall struct {
	problem     fit.Problem
	settings    fit.Settings
	constraints constraintTable
	noticed     sync.Map // statuses, so that many groups give one notice
}

func parseLoss(o *options) fit.Loss {
	return fit.Loss(o.choice("loss", "squared", "logistic", "squared_hinge", "huber"))
}

func parseFitCall(_ context.Context, o *options) (*fitCall, error) {
	c := &fitCall{
		problem: fit.Problem{
			Loss: parseLoss(o), Delta: o.positive("delta", 0), Domain: fit.Domain(o.choice("domain", "l1", "l2", "box", "simplex")),
			Radius: o.positive("radius", 0), Lower: o.numbers("lower"), Upper: o.numbers("upper"),
			NoIntercept: !o.flag("intercept", true), Standardize: o.flag("standardize", false),
		},
		settings: fit.Settings{
			Method:     fit.Method(o.choice("method", "auto", "sfw", "minibatch_fw", "growing_fw", "fw")),
			Iterations: o.iterations(), Batch: o.batch(), Rho: o.schedule("rho"), Step: o.schedule("step"),
			Tolerance: o.positive("tol", 0), Seed: o.seed(), Trace: o.flag("details", false),
		},
		constraints: o.constraints(),
	}
	if o.given("lower") && c.problem.Lower == nil || o.given("upper") && c.problem.Upper == nil {
		o.failf("lower and upper cannot be empty lists: give one number, or one for each feature")
	}
	if c.problem.Loss != fit.Huber {
		o.refuse("is only for loss := 'huber'", "delta")
	}
	method := c.settings.Method
	if method != fit.Auto && method != fit.SFW {
		o.refuse("does nothing with method := '"+string(method)+"', which does not average", "rho")
	}
	if method == fit.FW {
		o.refuse("does nothing with method := 'fw', which reads every row", "batch")
	}
	if c.constraints != nil { // they may close a box, but have no numbers until the features are known
		c.problem.Constraints = make([]solver.Constraint, len(c.constraints))
	}
	if !o.flag("stream", false) {
		return c, c.problem.Validate()
	}
	o.refuse("does nothing with stream := true, which takes one step for each batch of rows", "T")
	o.refuse("does nothing with stream := true, which proves no gap", "tol")
	_, err := fit.NewStream(c.problem, c.settings)
	return c, err
}

// problemFor ties the constraints to the features.
func (c *fitCall) problemFor(features []string) (p fit.Problem, err error) {
	p = c.problem
	p.Names = features
	p.Constraints, err = c.constraints.resolve(features, "a feature")
	return p, err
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
	row := fitResult{Status: "no_rows", Rows: done.Rows, RowsHeld: done.Held, RowsSkipped: done.Skipped, Sampled: done.Sampled(),
		Method: string(c.settings.Method), Loss: string(c.problem.Loss)}
	if done.Held == 0 {
		return row, nil
	}
	result, started := done.streamed, held.scan.started
	if held.stream == nil {
		started = time.Now()
		problem, err := c.problemFor(done.Features)
		if err == nil {
			result, err = fit.Solve(ctx, done.rows, problem, c.settings)
		}
		if err != nil {
			return row, err
		}
	}
	row.Seconds = time.Since(started).Seconds()
	row.fill(&result, &done.Summary, !c.problem.NoIntercept)
	c.notice(ctx, &result, &done.Summary)
	return row, nil
}

func (row *fitResult) fill(result *fit.Result, summary *training.Summary, intercept bool) {
	row.Objective, row.Gap = known(result.Objective), known(result.Gap)
	row.Status, row.Iterations = string(result.Status), result.Iterations
	if result.Radius > 0 {
		row.Radius = new(result.Radius)
	}
	if summary.Classes != nil {
		row.NegativeClass, row.PositiveClass = &summary.Classes[0], &summary.Classes[1]
	}
	row.Weights = slices.Grow(row.Weights, len(result.Weights)+1)
	for i, weight := range result.Weights {
		row.Weights = append(row.Weights, weightRow{summary.Features[i], weight + 0}) // −0 becomes 0
	}
	if intercept {
		row.Weights = append(row.Weights, weightRow{training.Intercept, result.Intercept})
	}
	for _, point := range result.Trace {
		row.Trace = append(row.Trace, fitTraceRow{point.Iteration, point.Samples, point.Objective, known(point.Gap), point.Elapsed.Seconds()})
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
		if c.settings.Method == fit.Auto {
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
