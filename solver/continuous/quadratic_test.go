package continuous

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
	"github.com/duckwolfe/duckwolfe/solver"
)

// convexTerms is a sum of rank squares, and a linear part.
func convexTerms(rng *rand.Rand, n, rank int) (terms []Term) {
	for range rank {
		a := uniform(rng, n)
		floats.AddConst(-0.4, a)
		for i := range n {
			for j := range n {
				terms = append(terms, term(i, j, a[i]*a[j]))
			}
		}
	}
	for i := range n {
		terms = append(terms, term(i, Linear, rng.NormFloat64()/3))
	}
	return terms
}

func TestMinimizeMatchesBruteForce(t *testing.T) {
	for seed := range trials(40) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := 2 + rng.IntN(4)
		terms, inside := convexTerms(rng, n, rng.IntN(2*n)), uniform(rng, n)
		region := Region{Lower: []float64{0}, Upper: []float64{1}}
		for range rng.IntN(3) {
			a := uniform(rng, n)
			sense := []solver.Sense{solver.AtMost, solver.Equal, solver.AtLeast}[rng.IntN(3)]
			region.Constraints = append(region.Constraints, row("c", sense, floats.Dot(a, inside), a...))
		}
		want, _ := extremes(t, n, terms, region.Constraints)
		q := must(NewQuadratic(background, n, terms))
		for method, within := range map[Method]float64{Auto: 1e-8, SFW: 0.02, FW: 0.02, MinibatchFW: 0.02, GrowingFW: 0.02} {
			got := must(Minimize(background, q, region, Settings{Method: method, Iterations: 500}))
			if !meets(got.X, region.Constraints) || math.Abs(got.Value-sum(terms, got.X)) > 1e-12 ||
				got.Value-got.Gap > want+1e-10 || got.Value > want+within || method == Auto && got.Status != Converged {
				t.Errorf("seed %d, %s: got %+v, want %v", seed, method, got, want)
			}
		}
	}
}

func TestUnitsOfVariablesDoNotMatter(t *testing.T) {
	for seed := range trials(40) {
		rng := rand.New(rand.NewPCG(seed, 9))
		n := 2 + rng.IntN(25)
		terms, a := convexTerms(rng, n, rng.IntN(2*n)), uniform(rng, n)
		region := Region{Lower: []float64{0}, Upper: slices.Repeat([]float64{100}, n), Constraints: []solver.Constraint{row("c", solver.Equal, 3, a...)}}
		want := must(Minimize(background, must(NewQuadratic(background, n, terms)), region, Settings{})).Value
		units := uniform(rng, n)
		for j := range units {
			units[j] = math.Pow(1e4, 2*units[j]-1)
		}
		for k, term := range terms {
			if terms[k].Coefficient /= units[term.I]; term.J != Linear {
				terms[k].Coefficient /= units[term.J]
			}
		}
		floats.Mul(region.Upper, units)
		floats.Div(a, units)
		got := must(Minimize(background, must(NewQuadratic(background, n, terms)), region, Settings{}))
		if got.Status != Converged || math.Abs(got.Value-want) > 1e-7*math.Abs(want) {
			t.Errorf("seed %d: got %v (%s), want %v", seed, got.Value, got.Status, want)
		}
	}
}

// The point nearest to (3, −4, 0) is known in each domain.
func TestMinimizeInEachDomain(t *testing.T) {
	q := must(NewQuadratic(background, 3, []Term{term(0, 0, 1), term(1, 1, 1), term(2, 2, 1), term(0, Linear, -6), term(1, Linear, 8)}))
	level := []solver.Constraint{row("level", solver.Equal, 0.6, 0, 0, 1)}
	for _, c := range []struct {
		region Region
		want   []float64
	}{
		{Region{Radius: 3.5}, []float64{3, -3.5, 0}},
		{Region{Domain: L1, Radius: 3}, []float64{1, -2, 0}},
		{Region{Domain: L1, Radius: 3.6, Constraints: level}, []float64{1, -2, 0.6}},
		{Region{Domain: L2, Radius: 1}, []float64{0.6, -0.8, 0}},
		{Region{Domain: L2, Radius: 1, Constraints: level}, []float64{0.48, -0.64, 0.6}},
		{Region{Domain: L2, Radius: 9}, []float64{3, -4, 0}},
		{Region{Domain: Simplex}, []float64{1, 0, 0}},
		{Region{Domain: Simplex, Upper: []float64{0.7}}, []float64{0.7, 0, 0.3}},
	} {
		got := must(Minimize(background, q, c.region, Settings{}))
		if !floats.EqualApprox(got.X, c.want, 1e-8) || got.Status != Converged {
			t.Errorf("%+v: got %+v, want %v", c.region, got, c.want)
		}
	}
}

func readNumbers(t *testing.T, name string) (numbers []float64) {
	data, found := reference.Data()
	if !found {
		t.Skip("no public data: see docs/development.md")
	}
	file := must(os.Open(filepath.Join(data, "portfolio", name)))
	defer file.Close()
	for reader, number := bufio.NewReader(file), 0.0; ; numbers = append(numbers, number) {
		if _, err := fmt.Fscan(reader, &number); err != nil {
			return numbers
		}
	}
}

func readPortfolio(t *testing.T, number string) (Quadratic, []float64) {
	numbers := readNumbers(t, "port"+number+".txt")
	n := int(numbers[0])
	means, deviation := make([]float64, n), func(i float64) float64 { return numbers[2*int(i)] }
	for i := range means {
		means[i] = numbers[1+2*i]
	}
	var terms []Term
	for pair := range slices.Chunk(numbers[1+2*n:], 3) {
		i, j, covariance := int(pair[0])-1, int(pair[1])-1, pair[2]*deviation(pair[0])*deviation(pair[1])
		if terms = append(terms, term(i, j, covariance)); i != j {
			terms = append(terms, term(j, i, covariance))
		}
	}
	return must(NewQuadratic(background, n, terms)), means
}

func TestPublishedFrontiers(t *testing.T) {
	for _, number := range []string{"1", "2"} {
		frontier, worst := readNumbers(t, "portef"+number+".txt"), 0.0
		q, means := readPortfolio(t, number)
		check := func(point []float64, constraints ...solver.Constraint) {
			got := must(Minimize(background, q, Region{Domain: Simplex, Constraints: constraints}, Settings{}))
			if worst = max(worst, math.Abs(got.Value/point[1]-1)); math.Abs(got.Value/point[1]-1) > 1e-5 || got.Status != Converged {
				t.Errorf("port%s at %v: variance %v, %s", number, point, got.Value, got.Status)
			}
		}
		check(frontier[len(frontier)-2:])
		for at := 0; at < len(frontier); at += 2 * 2000 / int(trials(10)) {
			check(frontier[at:at+2], row("return", solver.Equal, frontier[at], means...))
		}
		t.Logf("port%s: the worst relative error is %.2g", number, worst)
	}
}

// paperProgram is ½xᵀ(A + diag z)x + (b + z)ᵀx on 5 variables, for normal z. It
// is least outside [10, 100]⁵, and least within that box on a face.
func paperProgram(rng *rand.Rand, deviation float64) Quadratic {
	const n, scenarios = 5, 2000
	centre := []float64{-20, 40, 55, 70, 130}
	var shared, terms []Term
	for k := range 2 * n {
		a := uniform(rng, n)
		if floats.AddConst(-0.5, a); k < n {
			a[k]++
		}
		for i := range n {
			shared = append(shared, term(i, Linear, -a[i]*floats.Dot(a, centre)))
			for j := range n {
				shared = append(shared, term(i, j, a[i]*a[j]/2))
			}
		}
	}
	z := make([]float64, n)
	for s := range scenarios {
		first := len(terms)
		terms = append(terms, shared...)
		for i := range z {
			if z[i] = -z[i]; s%2 == 0 { // opposite pairs keep the mean exact
				z[i] = deviation * rng.NormFloat64()
			}
			terms = append(terms, term(i, i, z[i]/2), term(i, Linear, z[i]))
		}
		for k := first; k < len(terms); k++ {
			terms[k].Scenario = int32(s)
		}
	}
	return must(NewQuadratic(background, n, terms))
}

func TestSFWBeatsMinibatchOnThePapersProgram(t *testing.T) {
	region := Region{Lower: []float64{10}, Upper: []float64{100}}
	for _, variance := range []float64{100, 300} {
		q := paperProgram(rand.New(rand.NewPCG(0, 2)), math.Sqrt(variance))
		optimum := must(Minimize(background, q, region, Settings{})).Value
		excess := func(method Method, batch int) (mean float64) {
			const seeds = 5
			for seed := range uint64(seeds) {
				mean += (must(Minimize(background, q, region, Settings{Method: method, Batch: batch, Iterations: 12800, Seed: seed})).Value - optimum) / seeds
			}
			t.Logf("variance %v, %s at batch %d: %.3g above the optimum", variance, method, batch, mean)
			return mean
		}
		sfw := excess(SFW, 1)
		for _, batch := range []int{1, 10, 50} {
			if excess(MinibatchFW, batch) <= sfw {
				t.Errorf("variance %v: mini-batch FW at batch %d is as good as SFW", variance, batch)
			}
		}
	}
}

func TestOrderOfTermsDoesNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(0, 3))
	terms := convexTerms(rng, 6, 9)
	for k := range terms {
		terms[k].Scenario = int32(k / 36 % 3)
	}
	solve := func() []float64 {
		rng.Shuffle(len(terms), func(a, b int) { terms[a], terms[b] = terms[b], terms[a] })
		return must(Minimize(background, must(NewQuadratic(background, 6, terms)), Region{Radius: 1}, Settings{Batch: 1})).X
	}
	if first, second := solve(), solve(); !slices.Equal(first, second) {
		t.Errorf("got %v, then %v", first, second)
	}
}

// Squares of sums of three random variables are convex, but have no small factor.
func TestNoGapWithoutAProofOfConvexity(t *testing.T) {
	const n = 20_000
	rng := rand.New(rand.NewPCG(0, 10))
	var terms []Term
	for i := range n {
		three := []int{i, rng.IntN(n), rng.IntN(n)}
		for k := range 9 {
			terms = append(terms, term(three[k/3], three[k%3], 1))
		}
	}
	got := must(Minimize(background, must(NewQuadratic(background, n, terms)), Region{Radius: 1}, Settings{}))
	if got.Status != Unproved || !math.IsNaN(got.Gap) || got.Value != 0 {
		t.Errorf("got the value %v, the gap %v and the status %s", got.Value, got.Gap, got.Status)
	}
	saddle := must(NewQuadratic(background, n, append(terms, term(0, 1, 30))))
	if _, err := Minimize(background, saddle, Region{Radius: 1}, Settings{}); err == nil || !strings.Contains(err.Error(), "not convex") {
		t.Errorf("got %v", err)
	}
}

func TestMinimizeRefuses(t *testing.T) {
	square, unit := []Term{term(0, 0, 1)}, Region{Radius: 1, Names: []string{"a", "b"}}
	for want, c := range map[string]struct {
		terms    []Term
		region   Region
		settings Settings
	}{
		`not convex: it curves downwards in a direction that involves "b"`: {terms: []Term{term(1, 1, -1e-9)}, region: unit},
		"not convex":                  {terms: []Term{term(0, 0, 1), term(1, 1, 1), term(0, 1, 2.0001)}, region: unit},
		"unbounded":                   {terms: square, region: Region{Lower: []float64{0}}, settings: Settings{Method: SFW}},
		"needs a radius":              {terms: square, region: Region{Domain: L2}},
		"lists 3 numbers":             {terms: square, region: Region{Radius: 1, Lower: []float64{0, 0, 0}}},
		"lower must not exceed upper": {terms: square, region: Region{Lower: []float64{2}, Upper: []float64{1}}},
		"unknown method":              {terms: square, region: unit, settings: Settings{Method: SCG}},
		"rescale":                     {terms: []Term{term(0, 0, 1e100)}, region: Region{Lower: []float64{1e200}, Upper: []float64{1e201}}},
	} {
		_, err := Minimize(background, must(NewQuadratic(background, 2, c.terms)), c.region, c.settings)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}

func TestCancelStopsASolve(t *testing.T) {
	ctx, cancel := context.WithCancel(background)
	q := must(NewQuadratic(ctx, 1, []Term{term(0, Linear, 1)}))
	go cancel()
	if _, err := Maximize(ctx, q, Limits{Upper: []float64{1}}, Settings{Iterations: math.MaxInt32}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
