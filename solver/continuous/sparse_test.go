package continuous

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

func isSparse(x []float64, s Sparsity) bool {
	used := floats.Count(func(x float64) bool { return x != 0 }, x)
	return (s.K == 0 || used <= s.K) && !slices.ContainsFunc(x, func(x float64) bool { return x != 0 && math.Abs(x) < s.Least })
}

// enumerate solves a plain program for each way of making every variable 0, positive or negative.
func enumerate(q Quadratic, n int, region Region, s Sparsity) float64 {
	least := math.Inf(1)
	for signs := range int(math.Pow(3, float64(n))) {
		part, used := region, 0
		part.Lower, part.Upper = make([]float64, n), make([]float64, n)
		for j, digits := 0, signs; j < n; j, digits = j+1, digits/3 {
			if used += min(1, digits%3); digits%3 == 1 {
				part.Lower[j], part.Upper[j] = s.Least, region.Upper[0]
			} else if digits%3 == 2 {
				part.Lower[j], part.Upper[j] = region.Lower[0], -s.Least-1e-300
			}
		}
		if s.K > 0 && used > s.K {
			continue
		}
		if got, err := Minimize(background, q, part, Settings{}); err == nil {
			least = min(least, got.Value)
		}
	}
	return least
}

func TestSparseMatchesEnumeration(t *testing.T) {
	infeasible := 0
	for seed := range trials(60) {
		rng := rand.New(rand.NewPCG(seed, 15))
		n := 3 + rng.IntN(3)
		q := must(NewQuadratic(background, n, convexTerms(rng, n, rng.IntN(2*n))))
		region := Region{Domain: []Domain{Box, Simplex, L1, L2, Box}[seed%5], Lower: []float64{0}, Upper: []float64{0.3 + rng.Float64()}}
		if region.Domain != Box {
			region.Radius = 1
		}
		if region.Domain != Simplex && rng.IntN(2) == 0 {
			region.Lower[0] = -0.6
		}
		if a := uniform(rng, n); rng.IntN(2) == 0 {
			region.Constraints = append(region.Constraints, row("floor", solver.AtLeast, floats.Sum(a)/float64(2*n), a...))
		}
		s := Sparsity{K: rng.IntN(n), Least: 0.25 * float64(rng.IntN(2))}
		want := enumerate(q, n, region, s)
		got, err := MinimizeSparse(background, q, region, s, Settings{})
		if math.IsInf(want, 1) {
			if infeasible++; err == nil || !strings.Contains(err.Error(), "infeasible") {
				t.Errorf("seed %d: got %+v and %v for an infeasible problem", seed, got, err)
			}
		} else if err != nil || !isSparse(got.X, s) || math.Abs(got.Value-want) > 1e-7 || got.Gap > 1e-7 || got.Status != Converged {
			t.Errorf("seed %d: got %+v and %v, want %v", seed, got, err, want)
		}
	}
	if infeasible == 0 {
		t.Error("no instance was infeasible")
	}
}

func TestSparsePortfoliosMatchTheirEnumeratedOptima(t *testing.T) {
	for _, c := range []struct {
		name string
		k    int
		want float64
	}{{"1", 3, 0.0007151497}, {"1", 5, 0.0006597177}, {"2", 3, 0.0002188922}} {
		q, _ := readPortfolio(t, c.name)
		got := must(MinimizeSparse(background, q, Region{Domain: Simplex}, Sparsity{K: c.k}, Settings{}))
		if math.Abs(got.Value-c.want) > 1e-10 || got.Status != Converged || got.Gap > 1e-8*c.want || !isSparse(got.X, Sparsity{K: c.k}) {
			t.Errorf("port%s with %d: got %+v", c.name, c.k, got)
		}
	}
}

// No search can prove which 20 of 60 like assets are best, though their variance is plainly 1/20.
func TestTimeLimitEndsASearchWithATrueGap(t *testing.T) {
	var terms []Term
	for j := range 60 {
		terms = append(terms, term(j, j, 1))
	}
	s := Sparsity{K: 20, Exhaustive: true, TimeLimit: 100 * time.Millisecond}
	got := must(MinimizeSparse(background, must(NewQuadratic(background, 60, terms)), Region{Domain: Simplex}, s, Settings{}))
	if got.Status != TimeLimit || math.Abs(got.Value-0.05) > 1e-12 || got.Value-got.Gap < 1.0/60-1e-12 || !isSparse(got.X, s) {
		t.Errorf("got %+v", got)
	}
}
