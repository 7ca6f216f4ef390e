// Package selection picks the set of items that maximises a submodular function
// within limits, and proves how near the optimum that set is. It is what
// scg_select runs. Items are numbered from 0.
package selection

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// Problem is what to maximise, and within which limits.
type Problem struct {
	Function Function
	Limits   Limits
	// Name, if set, gives an item's name for error messages.
	Name func(item int) string
}

// Limits say which sets are feasible. The zero value allows every set.
type Limits struct {
	// K is the most items to pick; 0 means any number.
	K int
	// Quotas must nest: two that share an item lie one inside the other.
	Quotas []Quota
	// Cost, if set, has each item's cost, and the total may not exceed Budget.
	Cost   []float64
	Budget float64
	// Include must be picked, and counts against every limit; Exclude must not.
	Include, Exclude []int
	// Independent, if set, is the independence test of a matroid. It may be
	// called from several goroutines at once, and must not change or keep its
	// argument. It cannot be combined with quotas or a budget.
	Independent func(set []int) bool
}

// Quota allows at most Most of its Items. Name is for error messages.
type Quota struct {
	Name  string
	Items []int
	Most  int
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
}

// Result is a feasible set with its proof. A number that is not known is NaN.
type Result struct {
	// Picks is the set, in greedy order.
	Picks []Pick
	// Value is the function's value at the set. No feasible set exceeds Bound.
	Value, Bound float64
	// Iterations is how many the method made.
	Iterations int
	// Elapsed is the time of the solve, without that of finding the curvature.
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
	answer, err := r.solve()
	if err != nil {
		return nil, err
	}

	result := &r.result
	items, gains := polish.Order(ctx, r.f, slices.Concat(r.limits.Forced, answer.Items))
	total := 0.0
	for i, item := range items {
		total += gains[i]
		result.Picks = append(result.Picks, Pick{item, gains[i] / r.traits.Divisor, total / r.traits.Divisor})
	}
	result.Value, result.Bound = total/r.traits.Divisor, r.prover.Bound()/r.traits.Divisor
	if r.traits.Estimated {
		result.Bound = math.NaN()
	}
	result.Elapsed, result.Trace = time.Since(r.started), r.log.Points
	if result.Curvature, result.Guarantee = math.NaN(), math.NaN(); settings.Details {
		result.Curvature = r.curvature()
		result.Guarantee = r.guarantee(result.Curvature)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

func (p Problem) checkedLimits() (*limits.Limits, error) {
	if p.Function.f == nil {
		return nil, errors.New("selection: the problem has no function")
	}
	if p.Name == nil {
		p.Name = strconv.Itoa
	}
	return p.Limits.checked(p.Function.f.Traits().Items, p.Name)
}

func (l Limits) checked(items int, name func(item int) string) (*limits.Limits, error) {
	spec := limits.Spec{K: l.K, Cost: l.Cost, Budget: l.Budget, Include: l.Include, Exclude: l.Exclude, Independent: l.Independent}
	for i, quota := range l.Quotas {
		if quota.Name == "" {
			quota.Name = fmt.Sprintf("quota %d", i)
		}
		spec.Quotas = append(spec.Quotas, limits.Quota(quota))
	}
	return limits.New(items, spec, name)
}
