package selection

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// Audit is what some users say of a set that was picked elsewhere. The weighted
// mean of the audits of separate users, number by number, is an audit for all
// of them, so a set can be valued and proved on more users than fit in memory.
type Audit struct {
	// Gains has each item's gain over those before it in the set.
	Gains []float64
	// Bounds come in the same number and order for every function.
	Bounds []LinearBound
}

// LinearBound says that no set is worth more than Constant plus the Slopes of its items.
type LinearBound struct {
	Constant float64
	Slopes   []float64
}

// Audit values a feasible set under a monotone function, and bounds that function.
func (p Problem) Audit(ctx context.Context, set []int) (Audit, error) {
	r, err := newRun(ctx, p, Settings{})
	if err != nil {
		return Audit{}, err
	}
	if !r.traits.Monotone || r.traits.Estimated || r.traits.Error > 0 {
		return Audit{}, errors.New("selection: only a monotone function of ratings can be audited")
	}
	var a Audit
	n, picked, value := r.traits.Items, r.f.NewSet(ctx, false), 0.0
	inSet := make([]bool, n)
	for _, item := range set {
		if item < 0 || item >= n || inSet[item] {
			return Audit{}, errors.New("selection: the set must have distinct items of the function")
		}
		gain := picked.Add(item)
		a.Gains, value, inSet[item] = append(a.Gains, gain/r.traits.Divisor), value+gain, true
	}
	byGains := LinearBound{value, make([]float64, n)}
	for item := 0; item < n && ctx.Err() == nil; item++ {
		if !inSet[item] {
			byGains.Slopes[item] = picked.Gain(item)
		}
	}
	a.Bounds = []LinearBound{{r.traits.Ceiling, make([]float64, n)}, {0, r.f.Singles()}, byGains, r.tightest(set, byGains)}
	for i, b := range a.Bounds {
		a.Bounds[i] = LinearBound{b.Constant / r.traits.Divisor, make([]float64, n)}
		for item, slope := range b.Slopes {
			a.Bounds[i].Slopes[item] = slope / r.traits.Divisor
		}
	}
	return a, ctx.Err()
}

// tightest is the best bound that the relaxation finds for these users alone.
// The maximum of a mean of such bounds is at most the mean of their maxima.
func (r *run) tightest(set []int, byGains LinearBound) LinearBound {
	best, lowest := byGains, math.Inf(1)
	r.prover.Watch = func(constant float64, slopes []float64, bound float64) {
		if bound < lowest {
			best, lowest = LinearBound{constant, slices.Clone(slopes)}, bound
		}
	}
	// The steps aim at the best value known, so a poor set is improved first.
	s := polish.NewSearch(r.ctx, r.f, r.limits)
	s.Repair(slices.DeleteFunc(slices.Clone(set), func(item int) bool { return !r.limits.Free[item] }))
	s.Descend(s.Work() + r.effort())
	r.prover.ByGains(s)
	r.prover.ByRelaxation(r.ctx, s.Answer(), 2*r.effort(), func([]int, int) float64 { return s.Value() })
	return best
}

// Maximum is a value that the bound exceeds at no set within the limits.
func (b LinearBound) Maximum(within Limits) (float64, error) {
	l, err := within.checked(len(b.Slopes), strconv.Itoa)
	if err != nil {
		return 0, err
	}
	const rounding = 1e-10
	most := b.Constant + l.NewOracle(true).Solve(b.Slopes, nil)
	for _, item := range l.Forced {
		most += b.Slopes[item]
	}
	return most + rounding*math.Abs(most), nil
}
