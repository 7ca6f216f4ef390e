package selection

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/baseline"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// ascend is SGA with the step c/√t. c is the radius of the polytope over the
// length of the first gradient, so the unit of the values does not matter.
func (r *run) ascend(ctx context.Context, f solver.Objective, x []float64, observe func(t int, x []float64) error) error {
	projector, c := r.limits.NewProjector(), 0.0
	step := func(t int, gradient []float64) (float64, error) {
		if length := floats.Norm(gradient, 2); c == 0 && length > 0 {
			c = math.Sqrt(float64(r.limits.Groups[0].Quota)) / length
		}
		return c / math.Sqrt(float64(t)), nil
	}
	project := func(x, y []float64) error {
		projector.Project(x, y)
		return nil
	}
	return baseline.SGA{Step: step, Project: project, Observe: observe}.Run(ctx, f, x, r.settings.Iterations, r.random(baselineStream))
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
			r.record(r.result.Iterations, s.Value())
		}
	}
}
