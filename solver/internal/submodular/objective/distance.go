package objective

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Distance is f(S) = −Σ_u w_u · min(limit, the least d_uj over j in S): facility
// location on negative ratings, which lose no digits as "the largest less each"
// would. With an infinite limit it is Strict: a set must reach every user.
func Distance(ctx context.Context, table *ratings.Table, limit float64) (Function, error) {
	if err := CheckWeights(table.Users, table.Weights); err != nil {
		return nil, err
	}
	matrix, err := nearestFirst(ctx, table, limit)
	if err != nil {
		return nil, err
	}
	f := &facility[float64]{newUsers(matrix, table.Weights), slices.Repeat([]float64{-limit}, table.Users)}
	if f.traits.Negated, f.traits.Penalised = true, true; math.IsInf(limit, 1) {
		return newStrict(ctx, f)
	}
	for user, weight := range f.weights {
		f.traits.Base, f.traits.Ceiling = f.traits.Base-weight*limit, f.traits.Ceiling+weight*f.top(user)
	}
	f.traits.Quantum = exactQuantum(min(quantum(f.ByUser.Value), quantum([]float64{limit}))*quantum(f.weights), -f.traits.Base)
	return f, f.findSingles(ctx, f)
}

// nearestFirst builds the matrix of negated distances up to the limit. The builder keeps the largest of
// positive values first, so it is given each distance mirrored in its bits, which is exact both ways.
func nearestFirst(ctx context.Context, table *ratings.Table, limit float64) (*sparse.Matrix[float64], error) {
	mirror := func(x float64) float64 {
		return math.Float64frombits(math.Float64bits(2*sparse.MaxValue) - math.Float64bits(math.Abs(x)))
	}
	built, err := sparse.Build(ctx, table, sparse.Rules{Transform: func(distance float64) float64 {
		if distance > limit {
			return 0
		}
		return mirror(distance)
	}})
	if err != nil {
		return nil, err
	}
	for _, values := range [][]float64{built.Wide.ByUser.Value, built.Wide.ByItem.Value} {
		for i, mirrored := range values {
			values[i] = -mirror(mirrored)
		}
	}
	return built.Wide, nil
}

// strictDistance fines a set for each user out of reach, by more than any set can gain otherwise.
type strictDistance struct{ *facility[float64] }

func newStrict(ctx context.Context, f *facility[float64]) (Function, error) {
	if slices.Min(f.weights) == 0 {
		f.weighEveryone()
	}
	for user, weight := range f.weights {
		if _, values := f.ByUser.Line(user); len(values) > 0 {
			f.traits.Worst, f.traits.Ceiling = f.traits.Worst+weight*values[len(values)-1], f.traits.Ceiling+weight*values[0]
		}
	}
	f.traits.Strict = true
	f.traits.Quantum = exactQuantum(quantum(f.ByUser.Value)*quantum(f.weights), -f.traits.Worst)
	return strictDistance{f}.withFine(ctx, 0)
}

// weighEveryone gives users of weight 0, who must be reached too, a weight and distances of 0 instead.
func (f *facility[V]) weighEveryone() {
	for at, user := range f.ByItem.Index {
		if f.weights[user] == 0 {
			f.ByItem.Value[at] = 0
		}
	}
	weights, heaviest := slices.Clone(f.weights), slices.Max(f.weights)
	for user, weight := range weights {
		if _, values := f.ByUser.Line(user); weight == 0 {
			weights[user] = heaviest
			clear(values)
		}
	}
	f.weighting = newWeighting(len(weights), weights)
}

// withFine is a copy whose fine also outweighs bonuses whose sizes add up to spread.
func (d strictDistance) withFine(ctx context.Context, spread float64) (Function, error) {
	f := *d.facility
	scale := spread - f.traits.Worst
	if scale == 0 {
		scale = f.traits.Divisor
	}
	const roundoff = 1e-6 // an unreached user's set is lower by a whole scale
	f.traits.Worst, f.traits.Base = f.traits.Worst-roundoff*scale, 0
	f.floors, f.singles = make([]float64, len(f.floors)), make([]float64, len(f.singles))
	for user, weight := range f.weights {
		f.floors[user] = -min(2*scale/weight, math.MaxFloat64)
		f.traits.Base += weight * f.floors[user]
	}
	return strictDistance{&f}, f.findSingles(ctx, &f)
}

func asStrict(f Function) (strictDistance, bool) {
	if b, ok := f.(*withBonus); ok {
		f = b.Function
	}
	d, ok := f.(strictDistance)
	return d, ok
}

// Unreached is the first user whom no item of a set reaches, or -1. Only a Strict function has any.
func Unreached(f Function, set []int) int {
	if d, ok := asStrict(f); ok {
		for user, best := range d.served(set) {
			if best == d.floors[user] {
				return user
			}
		}
	}
	return -1
}

// Reach counts the users of a Strict function whom a set reaches.
func Reach(ctx context.Context, f Function) (Function, error) {
	d, _ := asStrict(f)
	return d.coverageOf(ctx, func(int, int32, float64) bool { return true })
}
