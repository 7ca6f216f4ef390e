package selection

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

var allKinds = []Kind{FacilityLocation, Concave, Coverage, Probabilistic, Saturated, Cut}

// instance is a small problem whose objective is worked out from its definition.
// A set is a bit mask.
type instance struct {
	objective Objective
	items     int
	weights   []float64
	rows      []row
	limits    Limits
}

type row struct {
	user, item int
	value      float64
}

func randomInstance(rng *rand.Rand, kind Kind, items int) *instance {
	in := &instance{objective: Objective{Kind: kind}, items: items}
	users := 4 + rng.IntN(20)
	switch kind {
	case Cut:
		users = items
	case Concave:
		in.objective.Power = []float64{0.5, 0.2, 0.9}[rng.IntN(3)]
	case Saturated:
		in.objective.Cap = 0.5 + rng.Float64()
	}
	weighted, quarters := kind != Cut && rng.IntN(2) == 0, rng.IntN(2) == 0
	for range users {
		weight := 1.0
		if weighted {
			weight = 0.1 + 3*rng.Float64()
		}
		in.weights = append(in.weights, weight)
	}
	for range users * items / (2 + rng.IntN(4)) {
		value := rng.Float64()
		if quarters {
			value = float64(rng.IntN(5)) / 4
		}
		in.rows = append(in.rows, row{rng.IntN(users), rng.IntN(items), value})
	}
	return in
}

func (in *instance) function(t testing.TB) Function {
	t.Helper()
	table := &ratings.Table{Users: len(in.weights), Items: in.items}
	if slices.Max(in.weights) != 1 || slices.Min(in.weights) != 1 {
		table.Weights = in.weights
	}
	for _, r := range in.rows {
		block := ratings.Block{User: []int32{int32(r.user)}, Item: []int32{int32(r.item)}, Value: []float64{r.value}}
		if narrow := float32(r.value); float64(narrow) == r.value {
			block.Value, block.Value32 = nil, []float32{narrow}
		}
		table.Blocks = append(table.Blocks, block)
	}
	f, err := FromRatings(t.Context(), table, in.objective)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func (in *instance) value(set uint) (total float64) {
	var best, sum, hit [32]float64
	for _, r := range in.rows {
		if in.objective.Kind == Cut {
			total += r.value * float64((set>>r.user^set>>r.item)&1)
		} else if set>>r.item&1 == 1 {
			best[r.user], sum[r.user] = max(best[r.user], r.value), sum[r.user]+r.value
			hit[r.user] += (1 - hit[r.user]) * r.value
		}
	}
	weights := 0.0
	for user, weight := range in.weights {
		switch weights += weight; in.objective.Kind {
		case FacilityLocation:
			total += weight * best[user]
		case Concave:
			total += weight * math.Pow(sum[user], in.objective.Power)
		case Coverage:
			total += weight * math.Ceil(best[user])
		case Probabilistic:
			total += weight * hit[user]
		case Saturated:
			total += weight * min(sum[user], in.objective.Cap)
		case Cut:
			return total
		}
	}
	return total / weights
}

func maskOf(items []int) (set uint) {
	for _, item := range items {
		set |= 1 << item
	}
	return set
}

func picked(result *Result) (items []int) {
	for _, pick := range result.Picks {
		items = append(items, pick.Item)
	}
	return items
}

func (in *instance) feasible(set uint) bool {
	l := in.limits
	if l.K > 0 && bits.OnesCount(set) > l.K || maskOf(l.Include)&^set != 0 || maskOf(l.Exclude)&set != 0 {
		return false
	}
	for _, quota := range l.Quotas {
		if bits.OnesCount(set&maskOf(quota.Items)) > quota.Most {
			return false
		}
	}
	var items []int
	cost := 0.0
	for item := range in.items {
		if set>>item&1 == 1 {
			if items = append(items, item); l.Cost != nil {
				cost += l.Cost[item]
			}
		}
	}
	return cost <= l.Budget && (l.Independent == nil || l.Independent(items))
}

func (in *instance) optimum() (best float64) {
	for set := range uint(1) << in.items {
		if in.feasible(set) {
			best = max(best, in.value(set))
		}
	}
	return best
}

// limitKinds makes each kind of limit on n items.
var limitKinds = []struct {
	name string
	make func(rng *rand.Rand, n int) Limits
}{
	{"k", func(rng *rand.Rand, n int) Limits { return Limits{K: 1 + rng.IntN(n/2)} }},
	{"quotas", func(rng *rand.Rand, n int) Limits { return Limits{K: 2 + rng.IntN(n), Quotas: blocks(rng, n, 3, 1)} }},
	{"nested", func(rng *rand.Rand, n int) Limits { return Limits{K: 2 + rng.IntN(4), Quotas: nested(rng, n)} }},
	{"budget", func(rng *rand.Rand, n int) Limits {
		return Limits{Cost: costs(rng, n), Budget: float64(5 + rng.IntN(15))}
	}},
	{"include", func(rng *rand.Rand, n int) Limits {
		order := rng.Perm(n)
		return Limits{K: 2 + rng.IntN(4), Include: order[:2], Exclude: order[2:4]}
	}},
	{"all", func(rng *rand.Rand, n int) Limits {
		order := rng.Perm(n)
		return Limits{K: 3 + rng.IntN(3), Quotas: nested(rng, n), Cost: costs(rng, n), Budget: float64(9 + rng.IntN(12)),
			Include: order[:1], Exclude: order[1:2]}
	}},
	{"forest", func(rng *rand.Rand, n int) Limits { return Limits{Independent: randomForests(rng, n)} }},
}

// blocks puts a quota on each run of size items.
func blocks(rng *rand.Rand, n, size, least int) (quotas []Quota) {
	for from := 0; from < n; from += size {
		quota := Quota{Most: least + rng.IntN(2)}
		for item := from; item < min(n, from+size); item++ {
			quota.Items = append(quota.Items, item)
		}
		quotas = append(quotas, quota)
	}
	return quotas
}

func nested(rng *rand.Rand, n int) []Quota {
	return append(blocks(rng, n, 3, 1), blocks(rng, n, 6, 2)...)
}

func costs(rng *rand.Rand, n int) (costs []float64) {
	for range n {
		costs = append(costs, float64(rng.IntN(10)))
	}
	return costs
}

// randomForests is the matroid of the forests of a random graph with n edges.
func randomForests(rng *rand.Rand, n int) func(set []int) bool {
	const nodes = 5
	ends := make([][2]int, n)
	for edge := range ends {
		ends[edge] = [2]int{rng.IntN(nodes), rng.IntN(nodes)}
	}
	return func(set []int) bool {
		tree := [nodes]int{0, 1, 2, 3, 4}
		for _, edge := range set {
			a, b := tree[ends[edge][0]], tree[ends[edge][1]]
			if a == b {
				return false
			}
			for node := range tree {
				if tree[node] == a {
					tree[node] = b
				}
			}
		}
		return true
	}
}
