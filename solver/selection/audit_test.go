package selection

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// half keeps every other user.
func (in *instance) half(parity int) *instance {
	half := &instance{objective: in.objective, items: in.items}
	for user := parity; user < len(in.weights); user += 2 {
		half.weights = append(half.weights, in.weights[user])
	}
	for _, r := range in.rows {
		if r.user%2 == parity {
			half.rows = append(half.rows, row{r.user / 2, r.item, r.value})
		}
	}
	return half
}

func TestAuditsOfHalvesProveTheWhole(t *testing.T) {
	const items = 9
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 7))
		in := randomInstance(rng, allKinds[seed%5], items)
		in.limits = []Limits{{K: 3}, {K: 4, Include: []int{2}, Exclude: []int{5}}, {K: 4, Quotas: nested(rng, items)},
			{Cost: costs(rng, items), Budget: 3}}[seed/5%4]
		set := picked(solve(t, in.half(0).function(t), in.limits, Settings{}))

		value, total := 0.0, []LinearBound(nil)
		for parity := range 2 {
			half := in.half(parity)
			audit, err := Problem{Function: half.function(t), Limits: in.limits}.Audit(t.Context(), set)
			if err != nil {
				t.Fatal(err)
			}
			share := floats.Sum(half.weights) / floats.Sum(in.weights)
			value += share * floats.Sum(audit.Gains)
			for i, bound := range audit.Bounds {
				if parity == 0 {
					total = append(total, LinearBound{Slopes: make([]float64, items)})
				}
				total[i].Constant += share * bound.Constant
				floats.AddScaled(total[i].Slopes, share, bound.Slopes)
			}
		}
		if want := in.value(maskOf(set)); math.Abs(value-want) > 1e-9 {
			t.Errorf("seed %d: the gains add up to %v, want %v", seed, value, want)
		}
		optimum := in.optimum()
		for i, bound := range total {
			if most, err := bound.Maximum(in.limits); err != nil || most < optimum {
				t.Errorf("seed %d: bound %d is %v (%v), below the optimum %v", seed, i, most, err, optimum)
			}
		}
	}
}

func TestBadAuditsAreRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	for kind, sets := range map[Kind][][]int{Cut: {{0}}, Coverage: {{1, 1}, {-1}, {5}}} {
		problem := Problem{Function: randomInstance(rng, kind, 5).function(t)}
		for _, set := range sets {
			if _, err := problem.Audit(t.Context(), set); err == nil {
				t.Errorf("%s took the set %v", kind, set)
			}
		}
	}
}
