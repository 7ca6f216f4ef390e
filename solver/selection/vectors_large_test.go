package selection

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// awkward gives, for kinds of data that mislead a sample, a row's centre among n and its spread around it.
var awkward = []struct {
	name string
	draw func(rng *rand.Rand, n int) (centre int, spread float64)
}{
	{"duplicates", func(rng *rand.Rand, _ int) (int, float64) { return int(math.Pow(1200, rng.Float64())), 0 }},
	{"heavy tails", func(rng *rand.Rand, _ int) (int, float64) { return rng.IntN(30), 0.2 / math.Pow(1-rng.Float64(), 0.7) }},
	{"tiny clusters", func(rng *rand.Rand, n int) (int, float64) { return rng.IntN(n/4) * rng.IntN(2), 0.05 }},
	{"no clusters", func(*rand.Rand, int) (int, float64) { return 0, 5 }},
}

func awkwardCloud(rng *rand.Rand, kind, n, dimension int, metric Metric) *cloud {
	c := &cloud{Vectors: Vectors{Rows: n, Dimension: dimension, Metric: metric}, mean: make([]float64, dimension)}
	for range n {
		centre, spread := awkward[kind].draw(rng, n)
		row, around := make([]float64, dimension), rand.New(rand.NewPCG(uint64(centre), 1))
		for i := range row {
			row[i] = float64(float32(around.NormFloat64() + spread*rng.NormFloat64()))
		}
		c.rows = append(c.rows, row)
		floats.AddScaled(c.mean, 1/float64(n), row)
	}
	c.Read = func(row int, into []float64) { copy(into, c.rows[row]) }
	return c
}

func (c *cloud) function(t *testing.T) Function {
	f, err := FromVectors(t.Context(), c.Vectors)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// checkPicks compares each gain and value with the definition's.
func (c *cloud) checkPicks(t *testing.T, result *Result) {
	best, before := slices.Repeat([]float64{math.Inf(-1)}, c.Rows), 0.0
	for rank, pick := range result.Picks {
		for u := range best {
			best[u] = max(best[u], c.similarity(u, pick.Item))
		}
		value := floats.Sum(best) / float64(c.Rows)
		if slack := 1e-5 * math.Abs(result.Bound); math.Abs(pick.Value-value) > slack || math.Abs(pick.Gain-value+before) > slack || rank > 0 && pick.Gain <= 0 {
			t.Fatalf("rank %d is %+v, but the value goes from %v to %v", rank+1, pick, before, value)
		}
		before = value
	}
}

func TestAutoKeepsUpWithGreedyOnAwkwardData(t *testing.T) {
	sizes, long := []int{4097}, os.Getenv("DUCKWOLFE_LONG") != ""
	if long {
		sizes = []int{3000, 4097, 12000}
	}
	for trial := range 4 * len(awkward) {
		rng, kind, n := rand.New(rand.NewPCG(uint64(trial), 9)), trial%len(awkward), sizes[trial%len(sizes)]
		metric, budgeted := []Metric{Cosine, Euclidean}[trial/4%2], trial >= 8
		if !long && trial%5 != 0 {
			continue
		}
		t.Run(fmt.Sprint(awkward[kind].name, n, metric, budgeted), func(t *testing.T) {
			c, within := awkwardCloud(rng, kind, n, 16, metric), Limits{K: 20 + rng.IntN(150)}
			for row := 0; budgeted && row < n; row++ {
				within = Limits{Cost: append(within.Cost, math.Exp(rng.NormFloat64())), Budget: 25}
			}
			f := c.function(t)
			auto, greedy := solve(t, f, within, Settings{}), solve(t, f, within, Settings{Method: Greedy})
			if c.checkPicks(t, auto); auto.Value < greedy.Value-0.002*math.Abs(greedy.Value) || auto.Bound < greedy.Value {
				t.Errorf("auto has %v and the bound %v, but greedy has %v", auto.Value, auto.Bound, greedy.Value)
			}
		})
	}
}

// With this many picks a row meets only the candidates near it.
func TestManyExemplarsDoNotDependOnTheCores(t *testing.T) {
	const n, k = 7000, 2200
	c := awkwardCloud(rand.New(rand.NewPCG(1, 9)), 2, n, 8, Euclidean)
	f, problem := c.function(t), Limits{K: k}
	both := solve(t, f, problem, Settings{})
	alone, err := Solve(parallel.WithWorkers(t.Context(), 1), Problem{Function: f, Limits: problem}, Settings{})
	if err != nil || len(both.Picks) != k || !reflect.DeepEqual(both.Picks, alone.Picks) {
		t.Errorf("%d picks worth %v, but on one core %v; %v", len(both.Picks), both.Value, alone.Value, err)
	}
	c.checkPicks(t, both)
}

func TestFarRowsLeaveNearOnesTheirDigits(t *testing.T) {
	for _, far := range []float64{1e6, 1e12 + 0.1, 1e30} {
		points := []float64{0, 1, 2, 10, 11, 12, 20, 21, 22, far}
		c := &cloud{Vectors: Vectors{Rows: len(points), Dimension: 1, Metric: Euclidean, Read: func(row int, into []float64) { into[0] = points[row] }}}
		if got := slices.Sorted(slices.Values(picked(solve(t, c.function(t), Limits{K: 4}, Settings{})))); !slices.Equal(got, []int{1, 4, 7, 9}) {
			t.Errorf("with a row at %v: got rows %v", far, got)
		}
	}
}

func TestTolTightensTheBoundOfExemplars(t *testing.T) {
	for n, tol := range map[int]float64{150: 0, 4200: 0.02} {
		c := awkwardCloud(rand.New(rand.NewPCG(2, 9)), 1, n, 8, Cosine)
		result := solve(t, c.function(t), Limits{K: 6}, Settings{Tol: &tol})
		if c.checkPicks(t, result); result.Bound > result.Value*(1+tol+1e-5) {
			t.Errorf("%d rows: the value is %v, and the bound %v", n, result.Value, result.Bound)
		}
	}
}

// With this many rows for each pick, the last round's set is checked only when it is put in order, and that on a sample.
func TestVeryManyRowsKeepExactGains(t *testing.T) {
	if os.Getenv("DUCKWOLFE_LONG") == "" {
		t.Skip("set DUCKWOLFE_LONG=1")
	}
	for _, metric := range []Metric{Cosine, Euclidean} {
		c := awkwardCloud(rand.New(rand.NewPCG(4, 9)), 2, 700_000, 4, metric)
		result := solve(t, c.function(t), Limits{K: 20, Include: []int{5}}, Settings{})
		if c.checkPicks(t, result); len(result.Picks) != 20 || !slices.Contains(picked(result), 5) {
			t.Errorf("%s: got rows %v", metric, picked(result))
		}
	}
}

// So many rows are first searched on a sample, which is unlikely to hold the few that are far away.
func TestARehearsalDoesNotLoseTinyClusters(t *testing.T) {
	const n, far, k = 80_000, 6, 12
	rng, points := rand.New(rand.NewPCG(3, 9)), make([]float64, n)
	for row := range points {
		if points[row] = rng.NormFloat64(); row < far {
			points[row] = math.Pow(10, float64(4+row))
		}
	}
	c := &cloud{Vectors: Vectors{Rows: n, Dimension: 1, Metric: Euclidean, Read: func(row int, into []float64) { into[0] = points[row] }}}
	picks := slices.Sorted(slices.Values(picked(solve(t, c.function(t), Limits{K: k, Include: []int{n - 1}}, Settings{}))))
	if len(picks) != k || picks[far-1] != far-1 || picks[k-1] != n-1 {
		t.Errorf("got rows %v, which should have the first %d and the last", picks, far)
	}
}
