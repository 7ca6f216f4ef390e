// Package selection picks the set of items that maximises a submodular function
// within limits, and proves how near the optimum that set is. It is what
// scg_select runs. Items are numbered from 0.
package selection

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exemplars"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// Problem is what to maximise, and within which limits.
type Problem struct {
	Function Function
	Limits   Limits
	// Name, if set, gives an item's name for error messages.
	Name func(item int) string
	// Bonus, if set, has for each item how much picking it makes the value better, beyond the function. It may be negative.
	Bonus []float64
	// UserName, if set, gives a user's name for error messages.
	UserName func(user int) string
}

// Method names an algorithm.
type Method = solver.Method

// The methods. Each but Auto is the published algorithm, rounded once, with no polish.
const (
	Auto               = solver.MethodAuto // SCG or NMSCG, and greedy; both polished
	SCG                = solver.MethodSCG
	NMSCG              = solver.MethodNMSCG
	SGA                = solver.MethodSGA
	FW                 = solver.MethodFW
	BatchGreedy Method = "batch_greedy" // greedy on a fresh batch of users for each pick
	Greedy      Method = "greedy"       // exact lazy greedy
)

// Settings control a solve. The zero value is a good choice.
type Settings struct {
	// Method is Auto if empty.
	Method Method
	// Iterations and Batch, the samples in each, follow the problem's size if 0.
	Iterations, Batch int
	// Rho is the weight of the newest gradient; zero means ½·t^(−2/3).
	Rho solver.Schedule
	// Seed fixes the answer, whatever the number of cores.
	Seed uint64
	// Details asks for Result's Fractional, Trace, Curvature and Guarantee,
	// which take extra work and do not change the picks.
	Details bool
	// Tol, if set, makes the solve go on, by branch and bound, until Bound is within
	// this share of Value. 0 asks for the optimum. Nil is a usual, counted effort.
	Tol *float64
	// TimeLimit, if above 0, ends that search after so long; without Tol it is a
	// search for the optimum. Only this makes an answer depend on the clock.
	TimeLimit time.Duration
	// Alternatives, if above 1, is how many different sets to look for.
	Alternatives int
}

// Result is a feasible set with its proof. A number that is not known is NaN.
type Result struct {
	// Picks is the set, in greedy order.
	Picks []Pick
	// Value is the function's value at the set. No feasible set is better than Bound.
	Value, Bound float64
	// RunnersUp has the next best sets found, if Settings.Alternatives asks for them.
	RunnersUp [][]Pick
	// Iterations is how many the method made.
	Iterations int
	// Elapsed is the time of the solve, without that of finding the curvature or, for vectors, the trace.
	Elapsed time.Duration

	// Fractional is the point that was rounded; nil for the greedy methods.
	Fractional []float64
	Trace      []TracePoint
	// Curvature is the total curvature of a monotone function.
	Curvature float64
	// Guarantee is the share of the optimum that the method is known to reach,
	// in expectation and as the iterations grow.
	Guarantee float64
}

// Pick is an item, its gain over the picks before it, and their value with it.
// Under Distance a gain is a fall, and both are NaN while some user is out of reach.
type Pick struct {
	Item        int
	Gain, Value float64
}

// TracePoint is the state of a method after some iterations.
type TracePoint struct {
	Iteration int
	// Samples counts the users drawn, and Evaluations the values of one user's
	// function, as the paper does: one for each item in each sample.
	Samples, Evaluations int
	// Value is that of the set so far, or the expected value of a set drawn
	// from the fractional point.
	Value   float64
	Elapsed time.Duration
}

// Solve picks a set. A monotone function gets as many items as fit.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	r, err := newRun(ctx, problem, settings)
	if err != nil {
		return nil, err
	}
	if f, ok := problem.Function.f.(*exemplars.Function); ok {
		return r.solveVectors(f)
	}
	answer, err := r.solve()
	if err != nil {
		return nil, err
	}
	best, err := r.finish(answer)
	if err != nil {
		return nil, err
	}

	result := &r.result
	var value float64
	result.Picks, value = r.picks(best[0].Items)
	for _, other := range best[1:] {
		picks, _ := r.picks(other.Items)
		result.RunnersUp = append(result.RunnersUp, picks)
	}
	result.Value, result.Bound = r.reported(value), r.reported(max(value, r.prover.Bound()))
	if r.traits.Estimated {
		result.Bound = math.NaN()
	}
	result.Elapsed, result.Trace = time.Since(r.started), r.log.Points
	if _, dense := r.f.(objective.Pacer); dense { // its trace takes longer than its solve
		result.Elapsed = r.log.Elapsed()
	}
	if result.Curvature, result.Guarantee = math.NaN(), math.NaN(); settings.Details {
		result.Curvature = r.curvature()
		result.Guarantee = r.guarantee(result.Curvature)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

// picks ranks some free items and the forced ones, and returns the function's own value with them.
func (r *run) picks(free []int) (picks []Pick, value float64) {
	items, gains := polish.Order(r.ctx, r.f, slices.Concat(r.limits.Forced, free))
	values := make([]float64, len(items)+1) // after so many ranks
	if r.traits.Base == 0 {
		floats.CumSum(values[1:], gains)
	} else { // counting up from a base far below would lose digits
		values[len(items)] = objective.Value(r.ctx, r.f, items)
		for rank, gain := range slices.Backward(gains) {
			values[rank] = values[rank+1] - gain
		}
	}
	for rank, item := range items {
		pick := Pick{item, gains[rank] / r.traits.Divisor, r.reported(values[rank+1])}
		if math.IsNaN(r.reported(values[rank])) {
			pick.Gain = math.NaN()
		}
		picks = append(picks, pick)
	}
	return picks, values[len(items)]
}

func (r *run) reported(value float64) float64 { return reported(r.traits, value) }
