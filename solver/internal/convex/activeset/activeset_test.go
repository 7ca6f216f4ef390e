package activeset

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/domain"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// leastSquares gives AᵀA and −Aᵀb, where A has a zero and a repeated column.
func leastSquares(rng *rand.Rand, rows, size int, decades float64) (*Matrix, []float64) {
	h, g := &Matrix{Size: size, Values: make([]float64, size*size)}, make([]float64, size)
	scales, row := make([]float64, size), make([]float64, size)
	for j := range scales {
		scales[j] = math.Pow(10, decades*(rng.Float64()-0.5))
	}
	for range rows {
		shared := rng.NormFloat64()
		for j := range row {
			row[j] = scales[j] * (shared + rng.NormFloat64())
		}
		row[0], row[1] = 0, row[2]
		for j, x := range row {
			kernel.AddScaled(h.Row(j), x, row)
		}
		kernel.AddScaled(g, -3*shared-rng.NormFloat64(), row)
	}
	return h, g
}

// hidden makes a matrix known only through its products.
type hidden struct{ *Matrix }

// A feasible point whose Frank-Wolfe gap is 0 is a minimum.
func TestMinimizeClosesTheGap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 400 {
		size, radius, exact := 3+rng.IntN(40), math.Pow(10, 3*rng.Float64()-2), trial%5 > 0
		rows, decades, calls := 1+rng.IntN(80), 4.0, 3
		if !exact {
			rows, decades, calls = 100, 1, 30
		}
		matrix, linear := leastSquares(rng, rows, size, decades)
		h := Hessian(matrix)
		if !exact {
			h = hidden{matrix}
		}
		box := domain.Box{Lower: slices.Repeat([]float64{-radius / 9}, size), Upper: slices.Repeat([]float64{radius}, size)}
		for _, set := range []domain.Domain{domain.L1{Radius: radius}, domain.L2{Radius: radius}, domain.Simplex{Radius: radius}, box} {
			x, g, v := make([]float64, size), slices.Clone(linear), make([]float64, size)
			set.Project(x)
			var solver Solver
			for call := 0; ; call++ {
				if err := h.Times(g, x); err != nil {
					t.Fatal(err)
				}
				if floats.Add(g, linear); call == calls {
					break
				}
				if err := solver.Minimize(t.Context(), h, g, x, set); err != nil {
					t.Fatal(err)
				}
			}
			floats.Scale(-1, g)
			err := set.Maximize(v, g)
			gap, nearest := floats.Dot(g, v)-floats.Dot(g, x), slices.Clone(x)
			set.Project(nearest)
			if err != nil || !(gap < 1e-7*radius*floats.Norm(linear, 2)) || floats.Distance(x, nearest, 2) > 1e-12*radius {
				t.Errorf("trial %d, %T: gap %g, %g outside the set (%v)", trial, set, gap, floats.Distance(x, nearest, 2), err)
			}
		}
	}
}
