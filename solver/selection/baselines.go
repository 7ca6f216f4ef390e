package selection

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// ascend is the stochastic gradient ascent of Hassani, Soltanolkotabi and
// Karbasi: x ← project(x + c/√t · gradient). c is the radius of the polytope over
// the length of the first gradient, so the unit of the values does not matter.
func (r *run) ascend(ctx context.Context, f solver.Objective, x []float64, observe func(t int, x []float64)) error {
	rng, projector := r.random(baselineStream), r.limits.NewProjector()
	y, c := make([]float64, len(x)), 0.0
	for t := 1; t <= r.settings.Iterations; t++ {
		clear(y)
		if err := f.AddGradient(y, 1, x, rng); err != nil {
			return err
		}
		if length := floats.Norm(y, 2); c == 0 && length > 0 {
			c = math.Sqrt(float64(r.limits.Groups[0].Quota)) / length
		}
		floats.AddScaledTo(y, x, c/math.Sqrt(float64(t)), y)
		projector.Project(x, y)
		observe(t, x)
	}
	return ctx.Err()
}

// batchGreedy makes each pick by its gain over a fresh batch of users, which is
// the sampled gradient at the set itself.
func (r *run) batchGreedy(s *polish.Search) error {
	rng, f := r.random(baselineStream), r.gradient(r.ctx)
	x, gains := make([]float64, r.traits.Items), make([]float64, r.traits.Items)
	for {
		clear(gains)
		if err := f.AddGradient(gains, 1, x, rng); err != nil {
			return err
		}
		best := -1
		for item := range gains {
			if r.limits.Cost != nil {
				gains[item] /= max(r.limits.Cost[item], 1e-150)
			}
			if (best < 0 || gains[item] > gains[best]) && s.Fits(item) {
				best = item
			}
		}
		if best < 0 || !r.traits.Monotone && gains[best] <= 0 {
			return nil
		}
		s.Add(best)
		x[best] = 1
		if r.result.Iterations++; r.settings.Details {
			samples := r.result.Iterations * r.settings.Batch
			r.result.Trace = append(r.result.Trace, TracePoint{r.result.Iterations, samples,
				saturatingProduct(samples, len(x)), s.Value() / r.traits.Divisor, time.Since(r.started)})
		}
	}
}
