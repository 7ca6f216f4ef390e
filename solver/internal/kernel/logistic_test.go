package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLogistic(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		const least = 1e-8
		rng := rand.New(rand.NewPCG(1, 2))
		scores, target := []float64{0, 1e300, -1e300, 800, math.NaN(), 1e-300}, []float64{1, 1, 1, -1, 1, -1}
		for range 2001 {
			scores, target = append(scores, rng.NormFloat64()*math.Pow(10, 5*rng.Float64()-3)), append(target, float64(1-2*rng.IntN(2)))
		}
		value, slope, curvature := make([]float64, len(scores)), make([]float64, len(scores)), make([]float64, len(scores))
		Logistic(value, slope, curvature, scores, target, least)
		for i, score := range scores {
			margin := target[i] * score
			wrong, right := 1/(1+math.Exp(margin)), 1/(1+math.Exp(-margin))
			want := [3]float64{max(0, -margin) + math.Log1p(math.Exp(-math.Abs(margin))), -target[i] * wrong, wrong * right}
			if margin < 0 {
				want[2] += least
			}
			if math.IsNaN(score) != math.IsNaN(value[i]) {
				t.Errorf("the score %v has the loss %v", score, value[i])
			}
			for k, got := range [3]float64{value[i], slope[i], curvature[i]} {
				if math.Abs(got-want[k]) > 2e-15*math.Abs(want[k])+1e-300 {
					t.Errorf("margin %v, derivative %d: got %v, want %v", margin, k, got, want[k])
				}
			}
		}
	})
}
