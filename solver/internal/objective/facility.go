package objective

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// FacilityLocation is f(S) = Σ_u w_u · max of r_uj over j in S.
func FacilityLocation(ctx context.Context, table *ratings.Table) (Function, error) {
	if err := checkWeights(table); err != nil {
		return nil, err
	}
	matrix, err := sparse.Build(ctx, table, sparse.Rules{BestFirst: true})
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
type facility[V sparse.Real] struct{ users[V] }

func newFacility[V sparse.Real](ctx context.Context, matrix *sparse.Matrix[V], weights []float64) (Function, error) {
	f := &facility[V]{newUsers(matrix, weights)}
	for user, weight := range f.weights {
		f.traits.Ceiling += weight * f.top(user)
	}
	f.traits.Quantum = exactQuantum(quantum(f.ByUser.Value)*quantum(f.weights), f.traits.Ceiling)
	return f, f.findSingles(ctx, curve{shape: straight})
}

// top is a user's highest rating.
func (f *facility[V]) top(user int) float64 {
	if _, values := f.ByUser.Line(user); len(values) > 0 {
		return float64(values[0])
	}
	return 0
}

func (f *facility[V]) NewGradient(ctx context.Context, batch int) solver.Objective {
	return sampledGradient{ctx, batch, f.traits.Divisor, func(d []float64, weight float64, x []float64, rng *rand.Rand) {
		items, values := f.ByUser.Line(f.draw(rng))
		toss := coins(rng.Uint64())
		// nextIn finds the user's best item in the random set, from a place on.
		nextIn := func(at int) (int, float64) {
			for ; at < len(items); at++ {
				if toss.heads(items[at], x[items[at]]) {
					return at, float64(values[at])
				}
			}
			return at, 0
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
	for user, weight := range f.weights {
		items, values := f.ByUser.Line(user)
		unserved := 1.0
		for i := 0; i < len(items) && unserved > 1e-15; i++ {
			total += weight * unserved * x[items[i]] * float64(values[i])
			unserved *= 1 - x[items[i]]
		}
	}
	return total
}

type facilitySet[V sparse.Real] struct {
	*facility[V]
	work
	has   []bool
	best  []V     // each user's best rating in the set
	ties  []int32 // how many items in the set have it
	gains []float64
}

type trackedFacilitySet[V sparse.Real] struct{ *facilitySet[V] }

func (s trackedFacilitySet[V]) Gains() []float64      { return s.gains }
func (s trackedFacilitySet[V]) Gain(item int) float64 { return s.gains[item] }

func (f *facility[V]) NewSet(tracking bool) Set {
	s := &facilitySet[V]{facility: f, has: make([]bool, f.traits.Items),
		best: make([]V, f.traits.Terms), ties: make([]int32, f.traits.Terms)}
	if !tracking {
		return s
	}
	s.gains = slices.Clone(f.singles)
	return trackedFacilitySet[V]{s}
}

func (s *facilitySet[V]) Gain(item int) (gain float64) {
	raters, values := s.ByItem.Line(item)
	for i, user := range raters {
		if best := s.best[user]; values[i] > best {
			gain += s.weights[user] * (float64(values[i]) - float64(best))
		}
	}
	s.work += work(len(raters) + 1)
	return gain
}

func (s *facilitySet[V]) Add(item int) (change float64) {
	s.has[item] = true
	raters, values := s.ByItem.Line(item)
	for i, user := range raters {
		if value, best := values[i], s.best[user]; value > best {
			change += s.weights[user] * (float64(value) - float64(best))
			s.shiftGains(int(user), best, value, -s.weights[user])
			s.best[user], s.ties[user] = value, 1
		} else if value == best {
			s.ties[user]++
		}
	}
	s.work += work(3*len(raters) + 1)
	return change
}

func (s *facilitySet[V]) Remove(item int) (change float64) {
	s.has[item] = false
	raters, values := s.ByItem.Line(item)
	for i, user := range raters {
		if values[i] != s.best[user] {
			continue
		}
		if s.ties[user]--; s.ties[user] == 0 {
			s.findBest(int(user))
			change -= s.weights[user] * (float64(values[i]) - float64(s.best[user]))
			s.shiftGains(int(user), s.best[user], values[i], s.weights[user])
		}
	}
	s.work += work(3*len(raters) + 1)
	return change
}

func (s *facilitySet[V]) findBest(user int) {
	items, values := s.ByUser.Line(user)
	var (
		best V
		ties int32
		at   int
	)
	for ; at < len(items) && values[at] >= best; at++ {
		if s.has[items[at]] {
			best = values[at]
			ties++
		}
	}
	s.best[user], s.ties[user] = best, ties
	s.work += work(at + rowVisit)
}

// rowVisit is the work of reaching a user's row, which is rarely in the cache.
const rowVisit = 16

// shiftGains adds weight × the part of each of a user's ratings that lies
// between low and high to that item's gain.
func (s *facilitySet[V]) shiftGains(user int, low, high V, weight float64) {
	gains := s.gains
	if gains == nil {
		return
	}
	items, values := s.ByUser.Line(user)
	values = values[:len(items)]
	at := 0
	for whole := weight * (float64(high) - float64(low)); at < len(items) && values[at] >= high; at++ {
		gains[items[at]] += whole
	}
	for ; at < len(items) && values[at] > low; at++ {
		gains[items[at]] += weight * (float64(values[at]) - float64(low))
	}
	s.work += work(at + rowVisit)
}
