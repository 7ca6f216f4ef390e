package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestCells(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(2, 3))
		for round := range 200 {
			n, cells := round%14, make([]Cell, 20)
			for i := range cells {
				cells[i] = Cell{rng.NormFloat64(), 1 + rng.Float64(), 5, 5 + 20*rng.Float64(), 3, 1, 2, 4}
			}
			features, x, w, want := make([]int32, n), make([]float64, n), make([]float64, n), slices.Clone(cells)
			l, toll, ridge := Lesson{rng.Float64(), rng.NormFloat64(), rng.NormFloat64(), rng.Float64()}, rng.Float64(), rng.Float64()
			wantScore, wantReach, wantDue := 0.0, 0.0, false
			for k, feature := range rng.Perm(len(cells))[:n] {
				c, v := cells[feature], rng.NormFloat64()
				weight := math.Copysign(max(0, math.Abs(c.Z)-toll), c.Z) / (c.A + ridge)
				features[k], x[k] = int32(feature), v
				wantScore, wantReach, wantDue = wantScore+weight*v, wantReach+v*v/(c.A+ridge), wantDue || 5+l.Weight*v*v > c.Due
				want[feature] = Cell{c.Z - l.Step*v, c.A, 5 + l.Weight*v*v, c.Due, 3 + l.Weight,
					1 + l.Slope*v, 2 + l.Curvature*v*v, 4 + l.Curvature*v*v*weight}
			}
			score, reach, due := ScoreCells(w, cells, features, x, l.Weight, toll, ridge)
			if math.Abs(score-wantScore) > 1e-13 || math.Abs(reach-wantReach) > 1e-13 || due != wantDue {
				t.Fatalf("n = %d: got %v, %v and %v, want %v, %v and %v", n, score, reach, due, wantScore, wantReach, wantDue)
			}
			AddToCells(cells, features, x, w, l)
			fields := func(c Cell) []float64 {
				return []float64{c.Z, c.A, c.Squares, c.Due, c.Seen, c.Slope, c.Curvature, c.Moment}
			}
			for i := range cells {
				if !floats.EqualApprox(fields(cells[i]), fields(want[i]), 1e-13) {
					t.Fatalf("n = %d: got %+v, want %+v", n, cells[i], want[i])
				}
			}
		}
	})
}
