package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// A box that does not bind makes the best loss the same in any units and at any width, infinite too.
func TestConstrainedFitsIgnoreUnitsAndWidth(t *testing.T) {
	for seed := range uint64(48) {
		rng := rand.New(rand.NewPCG(seed, 21))
		n, loss := 3+rng.IntN(8), []Loss{Squared, Logistic, Huber}[seed%3]
		rows := synthetic{rows: 200, dense: n, noise: 1}.generate(seed, loss)
		p := Problem{Loss: loss, Domain: Box, Lower: slices.Repeat([]float64{-100}, n), Upper: slices.Repeat([]float64{100}, n)}
		p.Lower[0] = 0
		for i := range 1 + rng.IntN(n) {
			c := solver.Constraint{Name: "c", Variables: allOf(n), Sense: solver.AtMost}
			for range n {
				c.Coefficients = append(c.Coefficients, rng.NormFloat64())
			}
			if c.RHS = floats.Sum(c.Coefficients) / 4; i == 0 {
				c.Sense = solver.Equal
			}
			p.Constraints = append(p.Constraints, c)
		}
		want, err := Solve(t.Context(), rows, p, Settings{Tolerance: 1e-9})
		if err != nil {
			t.Fatal(seed, err)
		}

		width := []float64{1e3, 1e12, 1e20, math.Inf(1)}[seed/3%4]
		for j := range n {
			unit := []float64{1e12, math.Pow(10, float64(rng.IntN(13)))}[seed/12%2]
			for _, row := range rows.Dense {
				row[j] *= unit
			}
			for _, c := range p.Constraints {
				c.Coefficients[j] *= unit
			}
			p.Lower[j], p.Upper[j] = -width, width
		}
		p.Lower[0] = 0
		got, err := Solve(t.Context(), rows, p, Settings{})
		if err != nil || math.Abs(got.Objective-want.Objective) > 2e-5*want.Objective || got.Weights[0] < 0 {
			t.Errorf("seed %d: got %v (%s) and %v, want %v", seed, got.Objective, got.Status, err, want.Objective)
			continue
		}
		for _, c := range p.Constraints {
			if over := floats.Dot(c.Coefficients, got.Weights) - c.RHS; over > 1e-8 || c.Sense == solver.Equal && over < -1e-8 {
				t.Errorf("seed %d: a constraint is off by %v", seed, over)
			}
		}
	}
}
