package objective

import (
	"context"
	"math/rand/v2"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// pooled is f(S) = Σ_u w_u · φ(Σ r_uj over j in S) for a curve φ.
type pooled[V sparse.Real] struct {
	users[V]
	curve curve
}

func pool(ctx context.Context, table *ratings.Table, c curve, transform func(float64) float64) (Function, error) {
	if err := CheckWeights(table.Users, table.Weights); err != nil {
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
	return f, f.findSingles(ctx, f)
}

func (f *pooled[V]) NewGradient(ctx context.Context, batch int) solver.Objective {
	var chosen []int32 // places in the user's row
	return sampledGradient{ctx, batch, f.traits.Divisor, func(d []float64, weight float64, x []float64, rng *rand.Rand) {
		items, values := f.ByUser.Line(f.draw(rng))
		values = values[:len(items)]
		toss, c, sum := coins(rng.Uint64()), f.curve, 0.0
		chosen = toss.all(items, x, chosen)
		for _, at := range chosen {
			sum += float64(values[at])
		}
		// Equal ratings stand together and gain alike, so the curve is worked out once for each.
		worth, from := c.at(sum), 0
		for next := chosen; from < len(items); {
			rating := values[from]
			gain := weight * (c.at(sum+float64(rating)) - worth)
			for ; len(next) > 0 && values[next[0]] == rating; next = next[1:] {
				addToEach(d, items[from:next[0]], gain)
				d[items[next[0]]] += weight * (worth - c.at(sum-float64(rating)))
				from = int(next[0]) + 1
			}
			from += addWhile(d, items[from:], values[from:], rating, gain)
		}
	}}
}

// addWhile adds gain for each leading item that has the rating, and counts them.
//
//go:noinline
func addWhile[V sparse.Real](d []float64, items []int32, values []V, rating V, gain float64) (n int) { // inlined, it runs out of registers
	for values = values[:len(items)]; n < len(items) && values[n] == rating; n++ {
		d[items[n]] += gain
	}
	return n
}

type pooledSet[V sparse.Real] struct {
	*pooled[V]
	work
	pools []kernel.Pool
}

func (f *pooled[V]) NewSet(context.Context, bool) Set {
	s := &pooledSet[V]{pooled: f, pools: make([]kernel.Pool, f.traits.Terms)}
	for user, weight := range f.weights {
		s.pools[user].Weight = weight
	}
	return s
}

func (s *pooledSet[V]) Gain(item int) (gain float64) {
	raters, values := s.ByItem.Line(item)
	c, pools := s.curve, s.pools
	if s.work += work(c.cost()*len(raters) + 1); c.shape == squareRoot {
		return kernel.RootGain(pools, raters, values)
	}
	for i, user := range raters {
		p := &pools[user]
		gain += p.Weight * (c.at(p.Sum+float64(values[i])) - p.Worth)
	}
	return gain
}

func (s *pooledSet[V]) Add(item int) float64    { return s.change(item, +1) }
func (s *pooledSet[V]) Remove(item int) float64 { return s.change(item, -1) }

func (s *pooledSet[V]) change(item, sign int) (change float64) {
	raters, values := s.ByItem.Line(item)
	for i, user := range raters {
		p := &s.pools[user]
		p.Sum += float64(sign) * float64(values[i])
		if p.Items += int64(sign); p.Items == 0 || p.Sum < 0 {
			p.Sum = 0 // a root would magnify what rounding left behind
		}
		worth := s.curve.at(p.Sum)
		change += p.Weight * (worth - p.Worth)
		p.Worth = worth
	}
	s.work += work((s.curve.cost()+3)*len(raters) + 1)
	return change
}
