// Package objective holds the submodular set functions. Their values are sums
// over users, not means, so that whole ratings give exact arithmetic.
package objective

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/solver"
)

// Function is a submodular set function with f(∅) = Traits.Base. It is never changed, so
// any number of solves may share it.
type Function interface {
	Traits() Traits
	// Singles is f({j}) − f(∅) for each item, or for a Sketcher a bound on it. The
	// caller must not change it.
	Singles() []float64
	// NewSet returns the empty set. With tracking it may be a Tracker.
	NewSet(ctx context.Context, tracking bool) Set
	// NewGradient estimates the gradient of the multilinear extension from
	// batch sampled terms, as in the paper's remark on unbiased gradients.
	NewGradient(ctx context.Context, batch int) solver.Objective
}

// Traits describe a function.
type Traits struct {
	Items int
	// Terms is the number of users, or other parts, that f sums over.
	Terms int
	// PassWork is the work of finding every item's gain once. A unit of work is
	// about one look at one rating.
	PassWork int
	// Divisor turns a value into the one that is reported.
	Divisor float64
	// Base is f(∅), and Ceiling a value that no set exceeds.
	Base, Ceiling float64
	// Negated says that the value that is reported is minus that, so that less is better.
	Negated bool
	// Strict says that a set worth less than Worst is not allowed.
	Strict bool
	Worst  float64
	// Quantum, if above 0, divides every value of f exactly.
	Quantum float64
	// Error is how far a computed value may be from the true one, beyond rounding in float64.
	Error    float64
	Monotone bool
	// Penalised says that f may be negative, so that no share of the optimum is guaranteed.
	Penalised bool
	// Estimated says that f only stands in for the true function, about which
	// nothing can then be proved.
	Estimated bool
}

// Set is a set of items that knows what a change is worth.
type Set interface {
	// Gain is f(S + item) − f(S) for an item outside the set.
	Gain(item int) float64
	// Add and Remove return the change in f.
	Add(item int) float64
	Remove(item int) float64
	// Work is the work done so far.
	Work() int
}

// Tracker is a Set that keeps every gain up to date.
type Tracker interface {
	// Gains has the gain of each item outside the set, now and after changes.
	Gains() []float64
}

// FlipTracker is a Tracker whose entry for an item in the set is what removing
// it would lose.
type FlipTracker interface {
	Tracker
	TracksLosses()
}

// Shedder is a Set that can tell what removing a member would lose, without doing so.
type Shedder interface {
	// Loss may stop counting once it is above most.
	Loss(item int, most float64) float64
}

// Totaller is a Set that can find its value afresh. Adding up changes from a Base far below would lose its digits.
type Totaller interface {
	Total() float64
}

// Valuer is a Function that finds one set's value for far less than a Set, which keeps up with every item.
type Valuer interface {
	ValueOf(ctx context.Context, items []int) float64
}

// Value is f at a set of distinct items.
func Value(ctx context.Context, f Function, items []int) float64 {
	if valuer, ok := f.(Valuer); ok {
		return valuer.ValueOf(ctx, items)
	}
	set, base, total := f.NewSet(ctx, false), f.Traits().Base, 0.0
	for _, item := range items {
		total += set.Add(item)
	}
	if totaller, ok := set.(Totaller); ok && base != 0 {
		return totaller.Total()
	}
	return base + total
}

// Starter is a Set that, while empty, takes many items for less than one by one.
type Starter interface {
	// StartWith returns the change in f.
	StartWith(items []int) float64
}

// Batcher is a Set that finds several gains for the price of one.
type Batcher interface {
	GainsOf(items []int) []float64
	// BatchSize is how many.
	BatchSize() int
}

// Sketcher is a Function whose every gain takes a pass over all its terms.
type Sketcher interface {
	// Value is f(set), estimated from mostTerms of the terms if there are more.
	Value(ctx context.Context, set []int, mostTerms int) (float64, error)
}

// Pacer is a Function of vectors, whose every sample is itself a pass over the items.
type Pacer interface {
	// Pace is the usual number of iterations, and of samples in each, for at most so many picks.
	Pace(picks int) (iterations, batch int)
}

// Extender is a Function that can compute its multilinear extension exactly.
type Extender interface {
	Extension(x []float64) float64
}

// Relaxer is a Function with a family of linear upper bounds.
type Relaxer interface {
	// Relax returns the member of the family that is exact at the given set, or nil if it has none.
	Relax(set []int) Relaxation
}

// Relaxation is a linear upper bound on f that can be moved.
type Relaxation interface {
	// Linear fills slopes and returns c such that f(S) ≤ c + Σ slopes[j] over j in S.
	Linear(slopes []float64) float64
	// Tighten lowers the bound at the point with the given amounts of items,
	// aiming to lower it by drop. It reports false if it cannot move.
	Tighten(items []int32, amounts []float64, drop float64) bool
	Work() int
}

// work counts effort, which is limited by count and never by the clock.
type work int

func (w work) Work() int { return int(w) }

// quantum is the largest of 1, ½ and ¼ that divides every value, or 0.
func quantum[V float32 | float64](values []V) float64 {
	var quarters int64
	for _, value := range values {
		whole := int64(4 * value)
		if V(whole) != 4*value || max(whole, -whole) > 1<<32 {
			return 0
		}
		quarters |= whole
	}
	return float64((quarters|4)&-(quarters|4)) / 4
}

// exactQuantum is q if sums up to ceiling hold multiples of it exactly, or 0.
func exactQuantum(q, ceiling float64) float64 {
	if ceiling > q*math.Exp2(45) {
		return 0
	}
	return q
}
