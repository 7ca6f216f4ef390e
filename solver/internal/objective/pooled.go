package objective

import (
	"context"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// pooled is f(S) = Σ_u w_u · φ(Σ r_uj over j in S) for a curve φ.
type pooled[V sparse.Real] struct {
	users[V]
	curve curve
}

func pool(ctx context.Context, table *ratings.Table, c curve, transform func(float64) float64) (Function, error) {
	if err := checkWeights(table); err != nil {
		return nil, err
	}
	matrix, err := sparse.Build(ctx, table, sparse.Rules{Sum: true, Transform: transform})
	if err != nil {
		return nil, err
	}
	if matrix.Narrow != nil {
		return newPooled(ctx, matrix.Narrow, table.Weights, c)
	}
	return newPooled(ctx, matrix.Wide, table.Weights, c)
}

func newPooled[V sparse.Real](ctx context.Context, matrix *sparse.Matrix[V], weights []float64, c curve) (Function, error) {
	f := &pooled[V]{newUsers(matrix, weights), c}
	f.traits.PassWork *= c.cost()
	for user, weight := range f.weights {
		_, values := f.ByUser.Line(user)
		sum := 0.0
		for _, value := range values {
			sum += float64(value)
		}
		f.traits.Ceiling += weight * c.at(sum)
	}
	return f, f.findSingles(ctx, c)
}

func (f *pooled[V]) NewGradient(ctx context.Context, batch int) solver.Objective {
	var chosen []int // places in the user's row
	return sampledGradient{ctx, batch, f.traits.Divisor, func(d []float64, weight float64, x []float64, rng *rand.Rand) {
		items, values := f.ByUser.Line(f.draw(rng))
		values = values[:len(items)]
		toss, c, sum := coins(rng.Uint64()), f.curve, 0.0
		chosen = chosen[:0]
		for i, item := range items {
			if toss.heads(item, x[item]) {
				chosen, sum = append(chosen, i), sum+float64(values[i])
			}
		}
		worth, from := c.at(sum), 0
		for _, to := range append(chosen, len(items)) {
			for i := from; i < to; i++ {
				d[items[i]] += weight * (c.at(sum+float64(values[i])) - worth)
			}
			if from = to + 1; to < len(items) {
				d[items[to]] += weight * (worth - c.at(sum-float64(values[to])))
			}
		}
	}}
}

type pooledSet[V sparse.Real] struct {
	*pooled[V]
	work
	pools []userPool
}

// userPool keeps what a gain needs of one user in one cache line.
type userPool struct {
	sum, worth, weight float64
	items              int
}

func (f *pooled[V]) NewSet(bool) Set {
	s := &pooledSet[V]{pooled: f, pools: make([]userPool, f.traits.Terms)}
	for user, weight := range f.weights {
		s.pools[user].weight = weight
	}
	return s
}

func (s *pooledSet[V]) Gain(item int) (gain float64) {
	raters, values := s.ByItem.Line(item)
	values = values[:len(raters)]
	c, pools := s.curve, s.pools
	for i, user := range raters {
		p := &pools[user]
		gain += p.weight * (c.at(p.sum+float64(values[i])) - p.worth)
	}
	s.work += work(c.cost()*len(raters) + 1)
	return gain
}

func (s *pooledSet[V]) Add(item int) float64    { return s.change(item, +1) }
func (s *pooledSet[V]) Remove(item int) float64 { return s.change(item, -1) }

func (s *pooledSet[V]) change(item, sign int) (change float64) {
	raters, values := s.ByItem.Line(item)
	for i, user := range raters {
		p := &s.pools[user]
		p.sum += float64(sign) * float64(values[i])
		if p.items += sign; p.items == 0 || p.sum < 0 {
			p.sum = 0 // a root would magnify what rounding left behind
		}
		worth := s.curve.at(p.sum)
		change += p.weight * (worth - p.worth)
		p.worth = worth
	}
	s.work += work((s.curve.cost()+1)*len(raters) + 1)
	return change
}
