package selection

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/baseline"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/rounding"
)

// relax runs a continuous method on the multilinear extension. Each call of the
// function that it returns rounds the result to a set.
func (r *run) relax(ctx context.Context, method Method) (round func() []int, err error) {
	x, rng := make([]float64, r.traits.Items), r.random(roundingStream)
	gradient, oracle := r.gradient(ctx), r.limits.NewOracle(r.traits.Monotone)
	round = func() []int { return rounding.Pipage(r.limits, x, rng) }
	var swap *rounding.Swap
	if r.limits.Independent != nil {
		swap = rounding.NewSwap(r.limits, rng)
		round = func() []int { return swap.Set }
	}

	settings := solver.Settings{Iterations: r.settings.Iterations, Rho: baseline.Rho(method, r.settings.Rho), Seed: r.settings.Seed,
		Observe: func(t int, x []float64) error {
			if swap != nil {
				swap.Merge(oracle.Point)
			}
			r.observe(t, x)
			return nil
		}}
	switch method {
	case NMSCG:
		err = solver.NMSCG(ctx, gradient, oracle, slices.Repeat([]float64{1}, len(x)), x, settings)
	case SGA:
		err = r.ascend(ctx, gradient, x, settings.Observe)
	default:
		err = solver.SCG(ctx, gradient, oracle, x, settings)
	}
	if r.result.Iterations = r.settings.Iterations; r.settings.Details {
		r.result.Fractional = r.withForced(x)
	}
	return round, err
}

// withForced is a point of the free items as a point of all the items.
func (r *run) withForced(x []float64) []float64 {
	whole := make([]float64, len(x))
	for item, amount := range x {
		whole[item] = min(1, amount) // T steps of 1/T can add up to a little more
	}
	for _, item := range r.limits.Forced {
		whole[item] = 1
	}
	return whole
}

func (r *run) gradient(ctx context.Context) solver.Objective {
	return givenItems{r.f.NewGradient(ctx, r.settings.Batch), r.limits.Forced}
}

// givenItems is an objective with some items always in the set.
type givenItems struct {
	solver.Objective
	items []int
}

func (g givenItems) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	for _, item := range g.items {
		x[item] = 1
	}
	err := g.Objective.AddGradient(d, weight, x, rng)
	for _, item := range g.items {
		x[item] = 0
	}
	return err
}

// observe reports progress and, if details are wanted, records evenly spaced points and the first one.
func (r *run) observe(t int, x []float64) {
	const points = 40
	total := r.settings.Iterations
	if t > 1 && t*points/total == (t-1)*points/total {
		return
	}
	monitor.From(r.ctx).Progress("selecting", float64(t)/float64(total))
	if r.settings.Details {
		var value float64
		r.log.Aside(func() { value = r.extension(r.withForced(x)) })
		r.record(t, value)
	}
}

// record traces the value after t batches.
func (r *run) record(t int, value float64) {
	r.log.Iterations, r.log.Samples = t, t*r.settings.Batch
	r.log.Record(TracePoint{t, r.log.Samples, saturatingProduct(r.log.Samples, r.traits.Items), r.reported(value), r.log.Elapsed()})
}

func saturatingProduct(a, b int) int {
	if b > 0 && a > math.MaxInt/b {
		return math.MaxInt
	}
	return a * b
}

// extension is the expected value of a set drawn from x: exact if the function
// has a formula, else the mean of a few sets. Every call tosses the same coins,
// so that a trace is smooth.
func (r *run) extension(x []float64) float64 {
	if f, ok := r.f.(objective.Extender); ok {
		return f.Extension(x)
	}
	const draws, mostTerms = 8, 1000
	rng, total := r.random(traceStream), 0.0
	shifts := make([]float64, len(x))
	for item := range shifts {
		shifts[item] = rng.Float64()
	}
	var set []int
	for draw := 0; draw < draws && r.ctx.Err() == nil; draw++ {
		set = set[:0]
		for item, chance := range x {
			if _, toss := math.Modf(shifts[item] + float64(draw)/draws); toss < chance {
				set = append(set, item)
			}
		}
		if f, ok := r.f.(objective.Sketcher); ok {
			value, _ := f.Value(r.ctx, set, mostTerms) // Solve reports a cancellation
			total += value
		} else {
			total += objective.Value(r.ctx, r.f, set)
		}
	}
	return total / draws
}
