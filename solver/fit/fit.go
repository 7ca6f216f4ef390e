// Package fit fits linear models whose weights must lie in a convex set, and
// proves how near each fit is to the best one. [Solve] works on rows in memory
// and [Stream] on rows that pass by once. Package arrowio feeds both from Arrow.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/baseline"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/feasible"
)

// Problem is to minimise the weighted mean of a loss of ŷ = w·x + intercept,
// over the weights w in a domain. The zero value is the lasso, with an
// intercept and a radius chosen on held-out rows.
type Problem struct {
	Loss Loss
	// Delta is where [Huber] turns from quadratic to linear. Zero means 1.
	Delta  float64
	Domain Domain
	// Radius is the size of the domain. Zero means one chosen on held-out rows
	// for [L1] and [L2], and 1 for [Simplex].
	Radius float64
	// Lower and Upper are the sides of a [Box], or cut any other domain: one number
	// for all features or one for each (or, under [Softmax], one for each weight). A side of a box that is nil is at ±Radius.
	// If infinite sides leave the set unbounded, only [Solve] with Auto takes it, and proves no gap.
	Lower, Upper []float64
	// Constraints cut the domain. They speak of the weights as reported, and under [Softmax] hold in every class.
	Constraints []solver.Constraint
	NoIntercept bool
	// Standardize applies the domain to each weight times the standard deviation
	// of its feature. The reported weights are in the original units.
	Standardize bool
	// Free lists features that the domain does not limit, as it does not limit the intercept.
	// Lower and Upper do not apply to them, and no constraint may name one.
	Free []int
	// Names, if set, stand for the features in errors.
	Names []string
}

// Domain is the kind of set that holds the weights.
type Domain = solver.Domain

// The domains. The zero value means L1.
const (
	L1      = solver.L1
	L2      = solver.L2
	Box     = solver.Box
	Simplex = solver.Simplex
)

// Method names an algorithm.
type Method = solver.Method

// The methods. The zero value means Auto.
const (
	Auto        = solver.MethodAuto // Newton steps until the gap is small, after SFW if its settings are given
	SFW         = solver.MethodSFW
	MinibatchFW = solver.MethodMinibatchFW
	GrowingFW   = solver.MethodGrowingFW
	FW          = solver.MethodFW
)

// Settings say how to solve. Zero values take defaults.
type Settings struct {
	Method Method
	// Iterations and Batch count the Frank-Wolfe steps and the rows of each.
	Iterations, Batch int
	// Rho and Step are as in [solver.Settings].
	Rho, Step solver.Schedule
	// Tolerance is the gap, as a share of the objective, at which a fit has
	// converged. Zero means 1e-5.
	Tolerance float64
	Seed      uint64
	// Trace asks for Result.Trace, which may cost extra passes over the rows.
	Trace bool
}

// Status says how a solve ended.
type Status = solver.Status

// The statuses.
const (
	Converged      = solver.Converged
	IterationLimit = solver.IterationLimit
	Stalled        = solver.Stalled
	// Streamed is the normal end of a [Stream], which proves no gap.
	Streamed Status = "streamed"
	// OrderedStream means that the target drifted along a [Stream], so that the
	// model may be no better than a fit to its buffer.
	OrderedStream Status = "ordered_stream"
)

// Result is a fitted model.
type Result struct {
	// Weights has one for each feature. Under [Softmax] it has so many for each class
	// in turn, and Intercepts stands for Intercept.
	Weights    []float64
	Intercept  float64
	Intercepts []float64
	// Objective is the mean loss. Gap is the Frank-Wolfe gap, so that no model in
	// the domain is below Objective − Gap. It is NaN after a [Stream].
	Objective, Gap float64
	// Radius is the one given or chosen; 0 for a box given by its sides.
	Radius float64
	// Deviations are what Problem.Standardize divided the features by, or nil.
	Deviations []float64
	Status     Status
	// Iterations counts the Frank-Wolfe steps and the Newton steps.
	Iterations int
	Trace      []Progress
}

// Progress is the state of a fit after some iterations.
type Progress struct {
	Iteration int
	// Samples counts the rows read for gradients so far.
	Samples        int
	Objective, Gap float64
	// Elapsed leaves out the time spent on the trace itself.
	Elapsed time.Duration
}

// Solve fits a model to the rows, which it does not change. The same rows in
// the same order give the same result on any number of threads.
func Solve(ctx context.Context, rows Rows, problem Problem, settings Settings) (Result, error) {
	j, err := checkedJob(ctx, rows, problem, settings)
	if err != nil {
		return Result{}, err
	}
	return j.solveWithin(rows, problem)
}

func checkedJob(ctx context.Context, rows Rows, problem Problem, settings Settings) (*job, error) {
	if err := errors.Join(problem.Validate(), settings.validate()); err != nil {
		return nil, err
	}
	problem, settings = problem.withDefaults(), settings.withDefaults()
	if err := rows.validate(problem.Loss); err != nil {
		return nil, err
	}
	j, err := newJob(ctx, rows.weighty(), problem, settings)
	if err == nil && problem.isJoint() {
		err = j.join(&rows)
	}
	return j, err
}

// Validate reports what is wrong with a problem, as far as that shows without the rows.
func (p Problem) Validate() error {
	p = p.withDefaults()
	_, err := feasible.Checked(p.region())
	switch {
	case !slices.Contains([]Loss{Squared, Logistic, SquaredHinge, Huber, Softmax}, p.Loss):
		return fmt.Errorf("unknown loss %q: choose one of squared, logistic, squared_hinge, huber, softmax", p.Loss)
	case err != nil:
		return err
	case !finite(p.Delta) || p.Delta < 0:
		return fmt.Errorf("delta must be above 0, got %v", p.Delta)
	case p.Domain == Box && p.Radius == 0 && (p.Lower == nil || p.Upper == nil) && len(p.Constraints) == 0:
		return errors.New("the box is unbounded: give both lower and upper, or a radius for the missing side")
	case len(p.Lower) > 1 || len(p.Upper) > 1:
		return nil
	}
	return p.checkSides(1)
}

func (p *Problem) region() solver.Region {
	return solver.Region{Domain: p.Domain, Radius: p.Radius, Lower: p.Lower, Upper: p.Upper, Constraints: p.Constraints, Names: p.Names}
}

func (p *Problem) isCut() bool { return feasible.IsCut(p.region()) }

func (p Problem) withDefaults() Problem {
	p.Loss, p.Domain, p.Delta = cmp.Or(p.Loss, Squared), cmp.Or(p.Domain, L1), cmp.Or(p.Delta, 1)
	if p.Domain == Simplex {
		p.Radius = cmp.Or(p.Radius, 1)
	}
	return p
}

func (s Settings) validate() error {
	switch {
	case !slices.Contains([]Method{"", Auto, SFW, MinibatchFW, GrowingFW, FW}, s.Method):
		return fmt.Errorf("unknown method %q: choose one of auto, sfw, minibatch_fw, growing_fw, fw", s.Method)
	case s.Iterations < 0 || s.Batch < 0 || !(s.Tolerance >= 0):
		return errors.New("the iterations, the batch and the tolerance cannot be negative")
	}
	return nil
}

func (s Settings) withDefaults() Settings {
	s.Method, s.Tolerance = cmp.Or(s.Method, Auto), cmp.Or(s.Tolerance, 1e-5)
	s.Rho = baseline.Rho(s.Method, s.Rho)
	return s
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
