package objective

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

// users is what the objectives that sum over users have in common.
type users[V sparse.Real] struct {
	*sparse.Matrix[V]
	weighting
	singles []float64
	traits  Traits
}

func (u *users[V]) Traits() Traits     { return u.traits }
func (u *users[V]) Singles() []float64 { return u.singles }

func newUsers[V sparse.Real](matrix *sparse.Matrix[V], weights []float64) users[V] {
	n, items := matrix.ByUser.Len(), matrix.ByItem.Len()
	w := newWeighting(n, weights)
	return users[V]{Matrix: matrix, weighting: w, singles: make([]float64, items), traits: Traits{
		Items: items, Terms: n, PassWork: len(matrix.ByUser.Index) + items, Divisor: w.total, Monotone: true,
	}}
}

// findSingles fills in f({j}) for the function that u is part of.
func (u *users[V]) findSingles(ctx context.Context, f Function) error {
	const itemsPerTask = 256
	empty := make([]Set, parallel.Workers(ctx))
	return parallel.Ranges(ctx, len(u.singles), itemsPerTask, func(worker, from, to int) {
		if empty[worker] == nil {
			empty[worker] = f.NewSet(ctx, false)
		}
		for item := from; item < to; item++ {
			u.singles[item] = empty[worker].Gain(item)
		}
	})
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

// next is the first place in items, from at on, that comes up heads, or else
// their length. Generic callers would not have heads inlined.
func (c coins) next(items []int32, chances []float64, at int) int {
	for at < len(items) && !c.heads(items[at], chances[items[at]]) {
		at++
	}
	return at
}

// all lists the places in items that come up heads, in the memory of places. Few items have any chance, so those are found first.
func (c coins) all(items []int32, chances []float64, places []int32) []int32 {
	places = slices.Grow(places[:0], len(items))[:len(items)]
	likely, kept := int32(0), int32(0)
	for at, item := range items {
		places[likely] = int32(at)
		likely += count(chances[item] > 0)
	}
	for _, at := range places[:likely] {
		places[kept] = at
		kept += count(c.heads(items[at], chances[items[at]]))
	}
	return places[:kept]
}
