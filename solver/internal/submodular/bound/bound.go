// Package bound proves how much any feasible set can be worth.
package bound

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// Prover keeps the lowest bound proved so far.
type Prover struct {
	f      objective.Function
	traits objective.Traits
	limits *limits.Limits
	oracle *limits.Oracle
	lowest float64
	// Watch, if set, sees each later linear bound on f with what it proves. It must not keep the slopes.
	Watch func(constant float64, slopes []float64, bound float64)
}

// NewProver starts from the ceiling of f and from the best sum of single values.
func NewProver(f objective.Function, l *limits.Limits) *Prover {
	p := &Prover{f: f, traits: f.Traits(), limits: l, oracle: l.NewOracle(true)}
	p.lowest = p.traits.Ceiling
	if _, onlyBounds := f.(objective.Sketcher); !onlyBounds {
		p.linear(p.traits.Base+p.baseError(), f.Singles())
	}
	return p
}

// baseError covers the rounding in gains that were found as differences from a large base.
func (p *Prover) baseError() float64 { return 1e-12 * math.Abs(p.traits.Base) }

// Bound is the lowest bound, raised to cover rounding error. Where all values
// are multiples of a quantum it is one too, so that it can meet the answer.
func (p *Prover) Bound() float64 {
	safe := p.lowest + 1e-11*math.Abs(p.lowest) + p.traits.Error
	if q := p.traits.Quantum; q > 0 {
		return math.Floor(safe/q) * q
	}
	return safe
}

// Settles reports whether the bound shows a value to be the optimum.
func (p *Prover) Settles(value float64) bool {
	return p.Bound() <= value+1e-9*math.Abs(value)+2*p.traits.Error
}

// Offer takes a bound that was proved elsewhere.
func (p *Prover) Offer(bound float64) { p.lowest = min(p.lowest, bound) }

// linear uses f(S) ≤ constant + Σ slopes over S, and returns the bound that follows.
func (p *Prover) linear(constant float64, slopes []float64) float64 {
	bound := constant
	for _, item := range p.limits.Forced {
		bound += slopes[item]
	}
	bound += p.oracle.Solve(slopes, nil)
	if math.Abs(bound) < 0.01*math.Abs(constant) { // the terms cancel, so the sum's own size says nothing of its error
		bound += limits.Roundoff * math.Abs(constant)
	}
	if p.Offer(bound); p.Watch != nil {
		p.Watch(constant, slopes, bound)
	}
	return bound
}

// ByGains uses that a monotone f is at most the search's value plus the best
// feasible sum of its gains.
func (p *Prover) ByGains(s *polish.Search) {
	if p.traits.Monotone {
		p.linear(s.Value()+p.baseError(), s.Gains())
	}
}

// ByRelaxation lowers the bound by subgradient steps, for about the given work.
// Now and then it shows improve the set that the relaxation likes best, which
// is often near the optimum, and the work spent; improve returns the best value known.
func (p *Prover) ByRelaxation(ctx context.Context, start polish.Answer, work int, improve func(proposal []int, spent int) float64) {
	relaxer, ok := p.f.(objective.Relaxer)
	if !ok {
		return
	}
	const leastPace, proposeEvery = 1e-4, 8
	relaxation := relaxer.Relax(append(start.Items[:len(start.Items):len(start.Items)], p.limits.Forced...))
	if relaxation == nil {
		return
	}
	slopes, value := make([]float64, p.traits.Items), start.Value
	spent := func() int { return relaxation.Work() + p.oracle.Work }
	pace, lowest, stalled := 0.8, math.Inf(1), 0

	for step := 1; pace > leastPace && spent() < work && !p.Settles(value) && ctx.Err() == nil; step++ {
		bound := p.linear(relaxation.Linear(slopes), slopes)
		// The fewer steps the work allows, the sooner a stall must shorten them.
		patience := min(max(2, work/(spent()/step+1)/30), 4+p.traits.Terms/8)
		if stalled++; bound < lowest-1e-3*(bound-value) {
			lowest, pace, stalled = bound, min(2, 1.2*pace), 0
		} else if stalled >= patience {
			pace, stalled = pace/2, 0
		}
		point := p.oracle.Point
		for _, item := range p.limits.Forced {
			point.Items, point.Amounts = append(point.Items, int32(item)), append(point.Amounts, 1)
		}
		moved := relaxation.Tighten(point.Items, point.Amounts, pace*(bound-value))
		if step%proposeEvery == 0 || !moved {
			value = improve(p.proposal(), spent())
		}
		if !moved {
			return
		}
	}
}

// proposal is the items that the oracle's last answer mostly takes.
func (p *Prover) proposal() (items []int) {
	amounts := map[int32]float64{}
	for i, item := range p.oracle.Point.Items {
		before := amounts[item]
		if amounts[item] += p.oracle.Point.Amounts[i]; before < 0.5 && amounts[item] >= 0.5 {
			items = append(items, int(item))
		}
	}
	return items
}
