package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestRootGain(t *testing.T) {
	var results [][]float64 // of each form
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		pools := make([]Pool, 50)
		for i := range pools {
			pools[i] = Pool{Sum: rng.Float64(), Worth: rng.Float64(), Weight: rng.Float64(), Items: -1}
		}
		var gains []float64
		for n := range 30 {
			users, narrow, wide, want := make([]int32, n), make([]float32, n), make([]float64, n), 0.0
			for i := range users {
				users[i], narrow[i] = rng.Int32N(50), rng.Float32()
				wide[i] = float64(narrow[i])
				p := pools[users[i]]
				want += p.Weight * (math.Sqrt(p.Sum+wide[i]) - p.Worth)
			}
			got := RootGain(pools, users, narrow)
			if math.Abs(got-want) > 1e-13 || got != RootGain(pools, users, wide) {
				t.Errorf("n = %d: got %v and %v, want %v", n, got, RootGain(pools, users, wide), want)
			}
			if gains = append(gains, got); len(results) > 0 && got != results[0][n] {
				t.Errorf("n = %d: the forms round differently", n)
			}
		}
		results = append(results, gains)
	})
}
