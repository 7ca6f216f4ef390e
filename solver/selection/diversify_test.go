package selection

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// results are search results whose objective is worked out from its definition.
type results struct {
	Relevant
	rows [][]float64
}

// randomResults has a zero vector and a copy among them.
func randomResults(rng *rand.Rand, n, dimension int, leastRelevance float64) *results {
	r := &results{Relevant: Relevant{Rows: n, Dimension: dimension, Diversity: []float64{0, 0.3, 0.5, 0.8, 1}[rng.IntN(5)]}}
	for range n {
		row := make([]float64, dimension)
		for i := range row {
			row[i] = 0.5 + rng.NormFloat64()
		}
		r.rows, r.Relevance = append(r.rows, row), append(r.Relevance, leastRelevance+rng.Float64())
	}
	r.rows[1], r.rows[n-1] = make([]float64, dimension), r.rows[2]
	r.Read = func(row int, into []float64) { copy(into, r.rows[row]) }
	return r
}

func (r *results) cosine(i, j int) float64 {
	return floats.Dot(r.rows[i], r.rows[j]) / max(floats.Norm(r.rows[i], 2)*floats.Norm(r.rows[j], 2), 1e-300)
}

func (r *results) value(set uint) (total float64) {
	var items []int
	for ; set != 0; set &= set - 1 {
		items, total = append(items, bits.TrailingZeros(set)), total+(1-r.Diversity)*r.Relevance[bits.TrailingZeros(set)]
	}
	if len(items) == 0 {
		return 0
	}
	k := mat.NewDense(len(items), len(items), nil)
	for a, i := range items {
		for b, j := range items {
			k.Set(a, b, 100*r.cosine(i, j))
		}
		k.Set(a, a, 1+k.At(a, a))
	}
	return total + r.Diversity*math.Log(mat.Det(k))/math.Log(101)
}

func TestLogDetAgainstBruteForce(t *testing.T) {
	const trials, n = 42, 9
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range trials {
		r := randomResults(rng, n, 2+trial%5, []float64{0, 0, -0.7}[trial%3])
		f, err := FromRelevant(t.Context(), r.Relevant)
		if err != nil {
			t.Fatal(err)
		}
		in, optimum := instance{items: n, limits: limitKinds[trial%7].make(rng, n)}, math.Inf(-1)
		for set := range uint(1) << n {
			if in.feasible(set) {
				optimum = max(optimum, r.value(set))
			}
		}
		for _, method := range []Method{Auto, Greedy, SCG} {
			result := solve(t, f, in.limits, Settings{Method: method})
			set := maskOf(picked(result))
			if !in.feasible(set) || math.Abs(result.Value-r.value(set)) > 1e-9 || result.Bound < optimum-1e-9 ||
				method == Auto && result.Value < optimum-1e-9 {
				t.Errorf("trial %d, %s: %+v, but that set is worth %v and the best %v", trial, method, result, r.value(set), optimum)
			}
		}
		if trial < 3 {
			x := []float64{0, 1, 0.5, 0.2, 0, 0.7, 0.1, 0.3, 0.4}
			want, _ := multilinear(r.value, x)
			checkGradient(t, "logdet", f, x, want, 3)
		}
	}
}

func TestLogDetValuesASetAmongFewOrManyRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, n := range []int{30, 200} {
		r := randomResults(rng, n, 4, -0.5)
		f, err := FromRelevant(t.Context(), r.Relevant)
		if err != nil {
			t.Fatal(err)
		}
		for size := range 9 {
			set := rng.Perm(30)[:size]
			if got, want := f.Value(set), r.value(maskOf(set)); math.Abs(got-want) > 1e-9 {
				t.Errorf("%v of %d rows is worth %v, want %v", set, n, got, want)
			}
		}
	}
}

// With over 24 rows the usual search proves nothing by a tree, so the relaxation's bound is what is tested.
func TestLogDetBoundHolds(t *testing.T) {
	const n, k = 30, 3
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 12 {
		r, optimum := randomResults(rng, n, 2+trial, []float64{0, -0.5}[trial%2]), 0.0
		for a := range n {
			for b := range a + 1 {
				for c := range b + 1 {
					optimum = max(optimum, r.value(1<<a|1<<b|1<<c))
				}
			}
		}
		f, err := FromRelevant(t.Context(), r.Relevant)
		if err != nil {
			t.Fatal(err)
		}
		usual, proved := solve(t, f, Limits{K: k}, Settings{}), solve(t, f, Limits{K: k}, Settings{Tol: new(0.0)})
		if usual.Bound < optimum-1e-9 || usual.Value < 0.99*optimum || math.Abs(proved.Value-optimum) > 1e-9 || proved.Bound > optimum+1e-6 {
			t.Errorf("trial %d: %+v and %+v, but the best is %v", trial, usual, proved, optimum)
		}
	}
}

func TestMMRIsTheClassicRule(t *testing.T) {
	const n, k = 40, 12
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range 40 {
		r := randomResults(rng, n, 3+trial, -0.5)
		want := []int{floats.MaxIdx(r.Relevance)}
		for len(want) < k {
			scores := make([]float64, n)
			for row := range scores {
				greatest := math.Inf(-1)
				for _, pick := range want {
					greatest = max(greatest, r.cosine(row, pick))
				}
				if scores[row] = (1-r.Diversity)*r.Relevance[row] - r.Diversity*greatest; slices.Contains(want, row) {
					scores[row] = math.Inf(-1)
				}
			}
			want = append(want, floats.MaxIdx(scores))
		}
		if result, err := MMR(t.Context(), r.Relevant, Limits{K: k}, nil); err != nil || !slices.Equal(picked(result), want) {
			t.Errorf("trial %d: got %+v and %v, want %v", trial, result, err, want)
		}
	}
}
