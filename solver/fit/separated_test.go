package fit

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Classes that a line separates drive the probabilities to 0 and 1, and the curvature below rounding.
func TestSeparatedClasses(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 40 {
		classes, rows := 3+trial%4, Rows{Features: 1 + trial%3}
		for range []int{60, 300, 600}[trial/4%3] {
			x := []float64{rng.Float64(), float64(rng.IntN(2)), rng.NormFloat64()}[:rows.Features]
			rows.Dense, rows.Target = append(rows.Dense, x), append(rows.Target, math.Floor(float64(classes)*x[0]))
		}
		p := Problem{Loss: Softmax, Domain: []Domain{L1, L2}[trial/12%2], Standardize: trial%5 > 1, Radius: []float64{0, 0, 0, 1e7}[trial/12]}
		r, err := Solve(t.Context(), rows, p, Settings{})
		if err != nil {
			t.Errorf("trial %d: %v", trial, err)
		} else if loss := plainSoftmax(rows, r); !(loss < 0.2*math.Log(float64(classes))) || math.Abs(loss-r.Objective) > 1e-9 || !(r.Gap <= 1e-4) {
			t.Errorf("trial %d: the loss is %v, with the objective %v, gap %v and status %v", trial, loss, r.Objective, r.Gap, r.Status)
		}
	}
}
