package objective

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/duckwolfe/duckwolfe/internal/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// users is what the objectives that sum over users have in common.
type users[V sparse.Real] struct {
	*sparse.Matrix[V]
	weights    []float64
	cumulative []float64 // of the weights; nil if all are 1
	singles    []float64
	traits     Traits
}

func (u *users[V]) Traits() Traits     { return u.traits }
func (u *users[V]) Singles() []float64 { return u.singles }

func checkWeights(table *ratings.Table) error {
	if table.Users == 0 {
		return errors.New("the table has no users")
	}
	if table.Weights == nil {
		return nil
	}
	if len(table.Weights) != table.Users || !(slices.Min(table.Weights) >= 0 && slices.Max(table.Weights) <= sparse.MaxValue) {
		return errors.New("each user needs one finite weight of at least 0")
	}
	if slices.Max(table.Weights) == 0 {
		return errors.New("every weight is 0, so there is no mean to take: give some user a weight above 0")
	}
	return nil
}

func newUsers[V sparse.Real](matrix *sparse.Matrix[V], weights []float64) users[V] {
	n, items := matrix.ByUser.Len(), matrix.ByItem.Len()
	u := users[V]{Matrix: matrix, weights: weights, singles: make([]float64, items), traits: Traits{
		Items: items, Terms: n, PassWork: len(matrix.ByUser.Index) + items, Divisor: float64(n), Monotone: true,
	}}
	if weights == nil {
		u.weights = slices.Repeat([]float64{1}, n)
		return u
	}
	u.cumulative, u.traits.Divisor = make([]float64, n), 0
	for user, weight := range weights {
		u.traits.Divisor += weight
		u.cumulative[user] = u.traits.Divisor
	}
	return u
}

// findSingles fills in f({j}) for the function that u is part of.
func (u *users[V]) findSingles(ctx context.Context, f Function) error {
	const itemsPerTask = 256
	empty := make([]Set, parallel.Workers(ctx))
	return parallel.Ranges(ctx, len(u.singles), itemsPerTask, func(worker, from, to int) {
		if empty[worker] == nil {
			empty[worker] = f.NewSet(false)
		}
		for item := from; item < to; item++ {
			u.singles[item] = empty[worker].Gain(item)
		}
	})
}

// draw picks a user in proportion to their weight.
func (u *users[V]) draw(rng *rand.Rand) int {
	if u.cumulative == nil {
		return rng.IntN(len(u.weights))
	}
	mark := min(rng.Float64()*u.traits.Divisor, math.Nextafter(u.traits.Divisor, 0))
	return sort.Search(len(u.cumulative), func(user int) bool { return u.cumulative[user] > mark })
}

// sampledGradient averages the gradients of batch sampled terms.
type sampledGradient struct {
	ctx   context.Context
	batch int
	// scale is f over the expectation of one sampled term.
	scale float64
	// addTerm adds weight × the gradient of one sampled term to d.
	addTerm func(d []float64, weight float64, x []float64, rng *rand.Rand)
}

func (g sampledGradient) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	weight *= g.scale / float64(g.batch)
	for range g.batch {
		if err := g.ctx.Err(); err != nil {
			return err
		}
		g.addTerm(d, weight, x, rng)
	}
	return nil
}

// coins decides, from one random number, whether each item is in a random set.
// Tossing only for a user's own items keeps the work in proportion to their row,
// and a hash needs no branch on whether the chance is 0.
type coins uint64

// heads is true with the given chance.
func (c coins) heads(item int32, chance float64) bool {
	h := (uint64(c) + uint64(item)) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>29) * 0x94d049bb133111eb
	return float64(int64(h>>11)) < chance*(1<<53)
}
