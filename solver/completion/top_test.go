package completion

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomProfiles may be whole numbers, which tie, or differ by less than single precision shows.
func randomProfiles(rng *rand.Rand, n, rank int) []Profile {
	scale, kind := math.Pow(10, float64(rng.IntN(121)-60)), rng.IntN(4)
	draw := func() float64 {
		x := rng.NormFloat64()
		return [...]float64{scale * x, math.Round(x), 1 + 1e-9*x, x * math.Exp(8*rng.NormFloat64())}[kind]
	}
	profiles := make([]Profile, n)
	for i := range profiles {
		profiles[i].Bias = draw()
		for range rank {
			profiles[i].Factors = append(profiles[i].Factors, draw())
		}
	}
	return profiles
}

func TestTopEqualsSortingEveryPair(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 3))
		rank, n := rng.IntN(20), 1+rng.IntN(1<<rng.IntN(11))
		m := &Model{randomProfiles(rng, 1+rng.IntN(110), rank), randomProfiles(rng, 1+rng.IntN(600), rank)}
		seen := make([][]int32, len(m.Rows))
		for i := range seen {
			for range rng.IntN(40) {
				seen[i] = append(seen[i], rng.Int32N(int32(len(m.Columns))))
			}
		}
		got, err := m.Top(t.Context(), n, seen)
		if err != nil {
			t.Fatal(err)
		}
		for i, row := range m.Rows {
			var want []Pick
			for j, column := range m.Columns {
				if !slices.Contains(seen[i], int32(j)) {
					want = append(want, Pick{j, Predict(row, column)})
				}
			}
			slices.SortStableFunc(want, func(a, b Pick) int { return cmp.Compare(b.Prediction, a.Prediction) })
			if want = want[:min(n, len(want))]; !slices.Equal(got[i], want) {
				t.Fatalf("seed %d, row %d: got %v, want %v", seed, i, got[i], want)
			}
		}
	}
}
