package rounding

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

const items = 9

var quotas = []limits.Quota{{Items: []int{0, 1, 2, 3, 4, 5}, Most: 3}, {Items: []int{0, 1, 2}, Most: 1}, {Items: []int{6, 7}, Most: 1}}

func withinQuotas(set []int) bool {
	for _, quota := range quotas {
		count := 0
		for _, item := range set {
			if item >= quota.Items[0] && item < quota.Items[0]+len(quota.Items) {
				count++
			}
		}
		if count > quota.Most {
			return false
		}
	}
	return len(set) <= 4
}

// Both roundings must keep the size, the quotas and each item's chance, and make
// no two items likelier together than apart, which is what loses no value.
func TestRoundingKeepsMarginals(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 12 {
		spec, swapping, capped := limits.Spec{K: 4, Quotas: quotas}, trial%2 == 1, trial%3 == 2
		if swapping {
			spec = limits.Spec{Independent: withinQuotas}
		}
		l, err := limits.New(items, spec, strconv.Itoa)
		if err != nil {
			t.Fatal(err)
		}
		x, points := randomMixture(l, capped, rng)

		const draws = 10000
		var together [items][items]float64
		for range draws {
			set := Pipage(l, x, rng)
			if swapping {
				swap := NewSwap(l, rng)
				for _, point := range points {
					swap.Merge(point)
				}
				set = swap.Set
			}
			if !withinQuotas(set) || !capped && len(set) != 4 {
				t.Fatalf("trial %d: %v rounds to %v", trial, x, set)
			}
			for _, a := range set {
				for _, b := range set {
					together[a][b] += 1.0 / draws
				}
			}
		}
		for a := range items {
			if math.Abs(together[a][a]-x[a]) > 0.02 {
				t.Errorf("trial %d: item %d has the chance %v, want %v", trial, a, together[a][a], x[a])
			}
			for b := range a {
				if together[a][b] > x[a]*x[b]+0.02 {
					t.Errorf("trial %d: items %d and %d are positively correlated", trial, a, b)
				}
			}
		}
	}
}

// randomMixture is the mean of some answers of the oracle.
func randomMixture(l *limits.Limits, capped bool, rng *rand.Rand) (x []float64, points []limits.Point) {
	const n = 7
	x = make([]float64, items)
	for range n {
		var d, limit []float64
		for range items {
			if d = append(d, rng.Float64()); capped {
				limit = append(limit, rng.Float64())
			}
		}
		oracle := l.NewOracle(true)
		oracle.Solve(d, limit)
		for i, item := range oracle.Point.Items {
			x[item] += oracle.Point.Amounts[i] / n
		}
		points = append(points, oracle.Point)
	}
	return x, points
}
