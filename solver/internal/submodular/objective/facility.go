package objective

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// FacilityLocation is f(S) = Σ_u w_u · max of r_uj over j in S.
func FacilityLocation(ctx context.Context, table *ratings.Table) (Function, error) {
	if err := CheckWeights(table.Users, table.Weights); err != nil {
		return nil, err
	}
	matrix, err := sparse.Build(ctx, table, sparse.Rules{})
	if err != nil {
		return nil, err
	}
	if matrix.Narrow != nil {
		return newFacility(ctx, matrix.Narrow, table.Weights)
	}
	return newFacility(ctx, matrix.Wide, table.Weights)
}

// facility has each user's items best first, so that the only ones that matter,
// those above what the user already has, are at the front.
type facility[V sparse.Real] struct {
	users[V]
	floors []V // what each user has with no item: 0, except for distances
}

func newFacility[V sparse.Real](ctx context.Context, matrix *sparse.Matrix[V], weights []float64) (Function, error) {
	f := &facility[V]{newUsers(matrix, weights), make([]V, matrix.ByUser.Len())}
	for user, weight := range f.weights {
		f.traits.Ceiling += weight * f.top(user)
	}
	f.traits.Quantum = exactQuantum(quantum(f.ByUser.Value)*quantum(f.weights), f.traits.Ceiling)
	return f, f.findSingles(ctx, f)
}

// top is a user's highest rating.
func (f *facility[V]) top(user int) float64 {
	if _, values := f.ByUser.Line(user); len(values) > 0 {
		return float64(values[0])
	}
	return float64(f.floors[user])
}

func (f *facility[V]) NewGradient(ctx context.Context, batch int) solver.Objective {
	return sampledGradient{ctx, batch, f.traits.Divisor, func(d []float64, weight float64, x []float64, rng *rand.Rand) {
		user := f.draw(rng)
		items, values := f.ByUser.Line(user)
		toss := coins(rng.Uint64())
		// nextIn finds the user's best item in the random set, from a place on.
		nextIn := func(at int) (int, float64) {
			if at = toss.next(items, x, at); at < len(items) {
				return at, float64(values[at])
			}
			return at, float64(f.floors[user])
		}
		first, best := nextIn(0)
		for i, item := range items[:first] {
			d[item] += weight * (float64(values[i]) - best)
		}
		if first < len(items) {
			_, second := nextIn(first + 1)
			d[items[first]] += weight * (best - second)
		}
	}}
}

func (f *facility[V]) Extension(x []float64) (total float64) {
	var chances []float64
	for user, weight := range f.weights {
		items, values := f.ByUser.Line(user)
		unserved := 1.0
		for at := 0; at < len(items) && unserved > 1e-15; {
			value := values[at]
			for chances = chances[:0]; at < len(items) && values[at] == value; at++ {
				if chance := x[items[at]]; chance > 0 {
					chances = append(chances, chance)
				}
			}
			slices.Sort(chances) // equal ratings come in any order
			for _, chance := range chances {
				total += weight * unserved * chance * float64(value)
				unserved *= 1 - chance
			}
		}
		if f.traits.Strict && len(values) > 0 { // the floor is only a penalty, so the farthest item stands in
			total += weight * unserved * float64(values[len(values)-1])
		} else {
			total += weight * unserved * float64(f.floors[user])
		}
	}
	return total
}
