package continuous

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// diminishingTerms is monotone on the unit box if slope ≥ 1, and nowhere negative if slope ≥ ½.
func diminishingTerms(rng *rand.Rand, n int, density, slope float64) (terms []Term) {
	pull, squares := make([]float64, n), rng.IntN(2)
	for i := range n {
		for j := range i + squares {
			if c := rng.Float64(); rng.Float64() < density {
				terms, pull[i] = append(terms, term(i, j, -c)), pull[i]+c
				pull[j] += c
			}
		}
	}
	for i := range n {
		terms = append(terms, term(i, Linear, slope*pull[i]+0.1*rng.Float64()))
	}
	return terms
}

func TestMaximizeMatchesBruteForce(t *testing.T) {
	optimal, proved := 0, 0
	for seed := range trials(40) {
		rng := rand.New(rand.NewPCG(seed, 4))
		n, monotone := 2+rng.IntN(5), seed%2 == 0
		terms, inside := diminishingTerms(rng, n, 0.8, []float64{1, 0.5}[seed%2]), uniform(rng, n)
		limits := Limits{Upper: []float64{1}}
		for range rng.IntN(3) {
			a, sense := uniform(rng, n), solver.AtMost
			if monotone { // the set may then leave out 0
				sense = []solver.Sense{solver.AtMost, solver.Equal, solver.AtLeast}[rng.IntN(3)]
				floats.AddConst(-0.2, a)
			}
			limits.Constraints = append(limits.Constraints, row("c", sense, floats.Dot(a, inside), a...))
		}
		_, want := extremes(t, n, terms, limits.Constraints)
		q := must(NewQuadratic(background, n, terms))
		for _, method := range []Method{Auto, []Method{SCG, NMSCG}[seed%2], FW, SGA} {
			got := must(Maximize(background, q, limits, Settings{Method: method, Iterations: 200}))
			if !meets(got.X, limits.Constraints) || math.Abs(got.Value-sum(terms, got.X)) > 1e-12 || got.Value+got.Gap < want-1e-9 ||
				got.Value < got.Guarantee*want || math.IsNaN(got.Guarantee) != (method == FW || method == SGA) {
				t.Errorf("seed %d, %s: got %+v, want %v", seed, method, got, want)
			}
			if method == Auto && got.Value >= want*(1-1e-6) {
				optimal++
			}
			if method == Auto && got.Status == Converged {
				proved++
			}
		}
	}
	if t.Logf("of %d: %d optimal, %d proved so", trials(40), optimal, proved); min(optimal, proved) < int(trials(40))*95/100 {
		t.Fail()
	}
}

func TestGuarantees(t *testing.T) {
	lines := []Term{term(0, Linear, 1), term(1, Linear, 1)}
	for name, c := range map[string]struct {
		product  float64
		settings Settings
		want     float64
	}{
		"monotone":          {-1, Settings{}, 1 - 1/math.E},
		"weakly":            {1, Settings{Gamma: 0.5}, 1 - math.Exp(-0.5)},
		"not monotone":      {-2, Settings{}, 1 / math.E},
		"negative, by luck": {-3, Settings{}, 1 / math.E},
		"negative":          {-30, Settings{Method: NMSCG}, math.NaN()},
		"the wrong method":  {-2, Settings{Method: SCG}, math.NaN()},
	} {
		q := must(NewQuadratic(background, 2, append(lines[:2:2], term(0, 1, c.product))))
		got := must(Maximize(background, q, Limits{Upper: []float64{1}}, c.settings))
		if math.IsNaN(got.Guarantee) != math.IsNaN(c.want) || math.Abs(got.Guarantee-c.want) > 1e-15 {
			t.Errorf("%s: got %+v, want %v", name, got, c.want)
		}
	}
}

func TestMaximizeRefuses(t *testing.T) {
	floor := []solver.Constraint{row("floor", solver.AtLeast, 0.5, 1, 1)}
	for want, c := range map[string]struct {
		product     float64
		constraints []solver.Constraint
		settings    Settings
	}{
		`product of "a" and "b" has the coefficient 1`: {1, nil, Settings{}},
		"a gamma of at most 0.5":                       {1, nil, Settings{Gamma: 0.6}},
		"gamma does nothing":                           {-2, nil, Settings{Gamma: 0.6}},
		`not monotone (raising "a"`:                    {-2, floor, Settings{}},
		`can break the constraint "floor"`:             {-1, floor, Settings{Method: NMSCG}},
	} {
		q := must(NewQuadratic(background, 2, []Term{term(0, Linear, 1), term(1, Linear, 1), term(0, 1, c.product)}))
		_, err := Maximize(background, q, Limits{[]float64{1}, c.constraints, []string{"a", "b"}}, c.settings)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}
