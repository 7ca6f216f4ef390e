package selection

import (
	"math"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// curvature is 1 − min over items of f(j | all the others) / f({j}), over the
// items that can be picked.
func (r *run) curvature() float64 {
	if _, everyPair := r.f.(objective.Pacer); everyPair || !r.traits.Monotone || r.traits.Estimated || r.traits.Negated {
		return math.NaN()
	}
	all := r.f.NewSet(r.ctx, false)
	for _, item := range r.limits.Forced {
		all.Add(item)
	}
	for item, free := range r.limits.Free {
		if free && r.ctx.Err() == nil {
			all.Add(item)
		}
	}
	least := 1.0
	for item, alone := range r.f.Singles() {
		if r.limits.Free[item] && alone > 0 && least > 0 && r.ctx.Err() == nil {
			all.Remove(item)
			least = min(least, all.Add(item)/alone)
		}
	}
	return 1 - max(0, least)
}

// guarantee is what the paper proves for its methods under a matroid, and
// Conforti and Cornuéjols for greedy under a size alone.
func (r *run) guarantee(curvature float64) float64 {
	method := r.settings.Method
	switch {
	case !r.limits.Matroid(), r.traits.Penalised:
		return math.NaN()
	case method == NMSCG, method == Auto && !r.traits.Monotone:
		return 1 / math.E
	case !r.traits.Monotone, method != Auto && method != SCG && (method != Greedy || !r.limits.Uniform()):
		return math.NaN()
	case math.IsNaN(curvature):
		return 1 - 1/math.E
	case curvature == 0:
		return 1
	}
	return -math.Expm1(-curvature) / curvature
}
