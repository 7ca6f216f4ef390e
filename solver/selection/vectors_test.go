package selection

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// cloud is a few vectors whose objective is worked out from its definition.
type cloud struct {
	Vectors
	rows [][]float64
	mean []float64
}

func randomCloud(rng *rand.Rand, n int, metric Metric, redundancy float64) *cloud {
	c := &cloud{Vectors: Vectors{Rows: n, Dimension: 3, Metric: metric, Redundancy: redundancy}, mean: make([]float64, 3)}
	for range n {
		row := []float64{rng.NormFloat64(), rng.NormFloat64(), 1 + rng.NormFloat64()}
		c.rows = append(c.rows, row)
		floats.AddScaled(c.mean, 1/float64(n), row)
	}
	c.Read = func(row int, into []float64) { copy(into, c.rows[row]) }
	return c
}

func (c *cloud) similarity(u, j int) float64 {
	a, b := c.rows[u], c.rows[j]
	if c.Metric == Cosine {
		return max(0, floats.Dot(a, b)/floats.Norm(a, 2)/floats.Norm(b, 2))
	}
	saved := 0.0
	for i := range a {
		saved += (a[i]-c.mean[i])*(a[i]-c.mean[i]) - (a[i]-b[i])*(a[i]-b[i])
	}
	return saved
}

// emptyValue is what a row is worth with no pick: for Euclidean, as if one were just over the cloud's diameter away.
func (c *cloud) emptyValue(u int) float64 {
	if c.Metric == Cosine {
		return 0
	}
	radius := 0.0
	for j := range c.rows {
		radius = max(radius, c.similarity(j, j))
	}
	return c.similarity(u, u) - 4.01*radius
}

func (c *cloud) value(set uint) (total float64) {
	for u := range c.rows {
		best := c.emptyValue(u)
		for j := range c.rows {
			if set>>j&1 == 1 {
				if best = max(best, c.similarity(u, j)); j != u && set>>u&1 == 1 {
					total -= c.Redundancy * max(0, c.similarity(u, j)) / 2
				}
			}
		}
		total += best
	}
	return total / float64(len(c.rows))
}

func TestExemplarsAgainstBruteForce(t *testing.T) {
	const trials, n = 84, 9
	rng, optimal := rand.New(rand.NewPCG(8, 8)), 0
	for trial := range trials {
		c := randomCloud(rng, n, []Metric{Cosine, Euclidean}[trial%2], []float64{0, 0, 0.4}[trial%3])
		f, err := FromVectors(t.Context(), c.Vectors)
		if err != nil {
			t.Fatal(err)
		}
		in, optimum := instance{items: n, limits: limitKinds[trial%7].make(rng, n)}, math.Inf(-1)
		for set := range uint(1) << n {
			if in.feasible(set) {
				optimum = max(optimum, c.value(set))
			}
		}
		result := solve(t, f, in.limits, Settings{})
		set := maskOf(picked(result))
		if !in.feasible(set) || math.Abs(result.Value-c.value(set)) > 1e-6 || result.Bound < optimum {
			t.Errorf("trial %d: %+v, but that set is worth %v and the best %v", trial, result, c.value(set), optimum)
		}
		if proved := solve(t, f, in.limits, Settings{Tol: new(0.0)}); math.Abs(proved.Value-optimum) > 1e-5 || proved.Bound > optimum+1e-4 {
			t.Errorf("trial %d: proved %+v, but the best is %v", trial, proved, optimum)
		}
		if result.Value > optimum-1e-5 {
			optimal++
		}
		if trial < 6 {
			x := []float64{0, 1, 0.5, 0.2, 0, 0.7, 0.1, 0.3, 0}
			want, _ := multilinear(c.value, x)
			checkGradient(t, "exemplars", f, x, want, 3)
		}
	}
	if optimal < trials*95/100 {
		t.Errorf("optimal in %d of %d", optimal, trials)
	}
}
