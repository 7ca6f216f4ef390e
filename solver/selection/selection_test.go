package selection

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

func solve(t testing.TB, f Function, l Limits, settings Settings) *Result {
	t.Helper()
	result, err := Solve(t.Context(), Problem{Function: f, Limits: l}, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestAgainstBruteForce(t *testing.T) {
	const trials = 20
	for _, kind := range allKinds {
		for _, limit := range limitKinds {
			t.Run(string(kind)+"/"+limit.name, func(t *testing.T) {
				t.Parallel()
				rng := rand.New(rand.NewPCG(1, uint64(len(kind)+10*len(limit.name))))
				optimal, shares := 0, map[Method]float64{}
				for trial := range trials {
					in := randomInstance(rng, kind, 12)
					in.limits = limit.make(rng, in.items)
					values := checkEveryMethod(t, in, uint64(trial))
					optimum := in.optimum()
					if values[Auto] >= optimum-1e-9 {
						optimal++
					}
					for method, value := range values {
						shares[method] += (value + 1e-12) / (optimum + 1e-12) / trials
					}
				}
				if optimal < trials*95/100 {
					t.Errorf("auto is optimal in %d of %d", optimal, trials)
				}
				if shares[NMSCG] < 1/math.E || kind != Cut && shares[SCG] < 1-1/math.E {
					t.Errorf("mean shares of the optimum are below the guarantees: %v", shares)
				}
			})
		}
	}
}

// checkEveryMethod checks what holds for every answer, and returns their values.
func checkEveryMethod(t *testing.T, in *instance, seed uint64) map[Method]float64 {
	t.Helper()
	f, optimum, values := in.function(t), in.optimum(), map[Method]float64{}
	for _, method := range []Method{Auto, SCG, NMSCG, SGA, FW, BatchGreedy, Greedy} {
		if method == SGA && (in.limits.Cost != nil || in.limits.Independent != nil) {
			continue
		}
		result := solve(t, f, in.limits, Settings{Method: method, Seed: seed, Iterations: 60})
		set := maskOf(picked(result))
		if bits.OnesCount(set) != len(result.Picks) || !in.feasible(set) {
			t.Fatalf("%s, seed %d: %v is not feasible", method, seed, picked(result))
		}
		if result.Bound < optimum*(1-1e-14) || result.Bound < result.Value {
			t.Errorf("%s, seed %d: bound %v, value %v, optimum %v", method, seed, result.Bound, result.Value, optimum)
		}
		checkGreedyOrder(t, in, result)
		for item := range in.items {
			if more := set | 1<<item; in.objective.Kind != Cut && more != set && in.feasible(more) {
				t.Errorf("%s, seed %d: item %d would still fit", method, seed, item)
			}
		}
		values[method] = result.Value
	}
	rival := SCG
	if in.objective.Kind == Cut {
		rival = NMSCG
	}
	if values[Auto] < max(values[rival], values[Greedy])-1e-9 {
		t.Errorf("seed %d: auto is below another method: %v", seed, values)
	}
	for item := 0; item < in.items && in.limits.Cost != nil; item++ {
		single := maskOf(in.limits.Include) | 1<<item
		if in.feasible(single) && min(values[Greedy], values[FW]) < in.value(single)-1e-9 {
			t.Errorf("seed %d: item %d alone beats %v", seed, item, values)
		}
	}
	return values
}

func checkGreedyOrder(t *testing.T, in *instance, result *Result) {
	t.Helper()
	var set uint
	for rank, pick := range result.Picks {
		for _, later := range result.Picks[rank:] {
			if in.value(set|1<<later.Item) > pick.Value+1e-9 {
				t.Errorf("rank %d is not the best of the rest in %v", rank+1, result.Picks)
			}
		}
		before := in.value(set)
		set |= 1 << pick.Item
		if want := in.value(set); math.Abs(pick.Value-want) > 1e-9 || math.Abs(pick.Gain-want+before) > 1e-9 {
			t.Errorf("rank %d is %+v, want the value %v after %v", rank+1, pick, want, before)
		}
	}
}

func TestGreedyIsPlainGreedy(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 100 {
		in := randomInstance(rng, allKinds[trial%5], 14)
		var set uint
		for _, pick := range solve(t, in.function(t), Limits{K: 6}, Settings{Method: Greedy}).Picks {
			for item := range in.items {
				if in.value(set|1<<item) > pick.Value+1e-9 {
					t.Fatalf("trial %d: item %d beats the pick %+v", trial, item, pick)
				}
			}
			set |= 1 << pick.Item
		}
	}
}

// In each trap one of a and b may be picked, and c. Greedy takes a, which serves
// the same user as c, and so loses the user whom only b serves.
func TestQuotasThatHalveGreedy(t *testing.T) {
	for _, traps := range []int{1, 4, 15} {
		in := &instance{objective: Objective{Kind: FacilityLocation}, items: 3 * traps}
		for trap := range traps {
			a, b, c := 3*trap, 3*trap+1, 3*trap+2
			in.weights = append(in.weights, 1, 1)
			in.rows = append(in.rows, row{2 * trap, a, 1.02}, row{2 * trap, c, 1}, row{2*trap + 1, b, 1})
			in.limits.Quotas = append(in.limits.Quotas, Quota{Items: []int{a, b}, Most: 1}, Quota{Items: []int{c}, Most: 1})
		}
		const seeds = 40
		f, mean := in.function(t), map[Method]float64{} // the optimum is 1
		for seed := range uint64(seeds) {
			for _, method := range []Method{Greedy, SCG, Auto} {
				mean[method] += solve(t, f, in.limits, Settings{Method: method, Seed: seed}).Value / seeds
			}
		}
		if t.Log(traps, mean); mean[Greedy] > 0.52 || mean[SCG] < 1-1/math.E || mean[Auto] < 0.95 {
			t.Errorf("%d traps: shares of the optimum %v", traps, mean)
		}
	}
}

// multilinear is the gradient and the value of f's multilinear extension, summed over every set.
func multilinear(f func(set uint) float64, x []float64) (gradient []float64, value float64) {
	gradient = make([]float64, len(x))
	for set := range uint(1) << len(x) {
		chance := 1.0
		for item, p := range x {
			chance *= []float64{1 - p, p}[set>>item&1]
		}
		value += chance * f(set)
		for item := range x {
			gradient[item] += chance * (f(set|1<<item) - f(set&^(1<<item)))
		}
	}
	return gradient, value
}

func TestGradientsAreUnbiased(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, kind := range allKinds {
		in := randomInstance(rng, kind, 6)
		x := []float64{0, 1, 0.5, rng.Float64(), rng.Float64(), 0.1}
		want, extension := multilinear(in.value, x)
		byValues, err := FromStochastic(t.Context(), Stochastic{Items: len(x), Draw: func(rng *rand.Rand) func([]int) float64 {
			factor := 2 * rng.Float64()
			return func(set []int) float64 { return factor * in.value(maskOf(set)) }
		}})
		if err != nil {
			t.Fatal(err)
		}
		checkGradient(t, string(kind), in.function(t), x, want, 20000)
		checkGradient(t, string(kind)+" by values", byValues, x, want, 300)

		if f, exact := in.function(t).f.(interface{ Extension([]float64) float64 }); exact {
			if got := f.Extension(x) / in.function(t).f.Traits().Divisor; math.Abs(got-extension) > 1e-12 {
				t.Errorf("%s: extension %v, want %v", kind, got, extension)
			}
		}
	}
}

// checkGradient wants the mean of many estimates within five standard errors.
func checkGradient(t *testing.T, name string, f Function, x, want []float64, batch int) {
	t.Helper()
	repeats := max(30, 30000/batch)
	rng, gradient := rand.New(rand.NewPCG(4, 4)), f.f.NewGradient(t.Context(), batch)
	mean, square := make([]float64, len(x)), make([]float64, len(x))
	for range repeats {
		d := make([]float64, len(x))
		if err := gradient.AddGradient(d, 1/f.f.Traits().Divisor, x, rng); err != nil {
			t.Fatal(err)
		}
		for item, g := range d {
			mean[item], square[item] = mean[item]+g/float64(repeats), square[item]+g*g/float64(repeats)
		}
	}
	for item := range x {
		if spread := math.Sqrt(math.Abs(square[item]-mean[item]*mean[item]) / float64(repeats)); math.Abs(mean[item]-want[item]) > 5*spread+1e-6 {
			t.Errorf("%s, item %d: gradient %v ± %v, want %v", name, item, mean[item], spread, want[item])
		}
	}
}

func TestCurvatureMatchesItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range 50 {
		in, least := randomInstance(rng, allKinds[trial%5], 4), 1.0
		for set := range uint(1) << in.items {
			for item := range in.items {
				if alone := in.value(1 << item); set>>item&1 == 0 && alone > 0 {
					least = min(least, (in.value(set|1<<item)-in.value(set))/alone)
				}
			}
		}
		if got := solve(t, in.function(t), Limits{K: 2}, Settings{Details: true}).Curvature; math.Abs(got-(1-least)) > 1e-6 {
			t.Errorf("trial %d: curvature %v, want %v", trial, got, 1-least)
		}
	}
}

func TestCoresAndDetailsChangeNoAnswer(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for trial := range 60 {
		in := randomInstance(rng, allKinds[trial%6], 24)
		problem := Problem{Function: in.function(t), Limits: limitKinds[trial%7].make(rng, in.items)}
		alone, err := Solve(parallel.WithWorkers(t.Context(), 1), problem, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		detailed := solve(t, problem.Function, problem.Limits, Settings{Details: true})
		if !reflect.DeepEqual(alone.Picks, detailed.Picks) || alone.Bound != detailed.Bound {
			t.Errorf("trial %d: %+v differs from %+v", trial, alone, detailed)
		}
	}
}

func TestBadProblemsAreRefused(t *testing.T) {
	f := randomInstance(rand.New(rand.NewPCG(7, 7)), Coverage, 4).function(t)
	for want, limits := range map[string]Limits{
		"k must not be negative":     {K: -1},
		"2 costs for 4 items":        {Cost: []float64{1, 2}},
		"item 2 costs NaN":           {Cost: []float64{1, 2, math.NaN(), 1}},
		"needs the items' costs":     {Budget: 3},
		"outside 0 to 3":             {Exclude: []int{4}},
		"without lying inside":       {Quotas: []Quota{{Items: []int{0, 1}}, {Items: []int{1, 2}}}},
		"quota of quota 0":           {Quotas: []Quota{{Items: []int{0}, Most: -1}}},
		"makes the set dependent":    {Include: []int{0}, Independent: func([]int) bool { return false }},
		"together they are no matro": {Cost: make([]float64, 4), Independent: func([]int) bool { return true }},
	} {
		if _, err := Solve(t.Context(), Problem{Function: f, Limits: limits}, Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []Method{Auto, SCG, SGA, BatchGreedy, Greedy} {
		if _, err := Solve(ctx, Problem{Function: f}, Settings{Method: method}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s after a cancellation: %v", method, err)
		}
	}
}
