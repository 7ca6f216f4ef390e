package polytope

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// leastSquares is ½‖Ax − b‖² + ⟨c, x⟩ + 1.
type leastSquares struct {
	a    *mat.Dense
	b, c []float64
}

func times(out []float64, a mat.Matrix, x []float64) []float64 {
	mat.NewVecDense(len(out), out).MulVec(a, mat.NewVecDense(len(x), x))
	return out
}

func (f leastSquares) Evaluate(gradient, x []float64) float64 {
	errors := times(make([]float64, len(f.b)), f.a, x)
	floats.Sub(errors, f.b)
	floats.Add(times(gradient, f.a.T(), errors), f.c)
	return floats.Dot(errors, errors)/2 + floats.Dot(f.c, x) + 1
}

func (f leastSquares) Diagonal(out, _ []float64) {
	for j := range out {
		out[j] = mat.Dot(f.a.ColView(j), f.a.ColView(j))
	}
}

func (f leastSquares) Curve(out, v []float64) {
	times(out, f.a.T(), times(make([]float64, len(f.b)), f.a, v))
}

// randomLeastSquares is often singular, badly scaled, or linear in some variables.
func randomLeastSquares(rng *rand.Rand, n int) leastSquares {
	rows := 1 + rng.IntN(2*n)
	f := leastSquares{mat.NewDense(rows, n, randomVector(rng, rows*n, false)), randomVector(rng, rows, false), make([]float64, n)}
	if rng.IntN(2) == 0 {
		f.c = randomVector(rng, n, rng.IntN(2) == 0)
	}
	spread, shared, linear := float64(rng.IntN(3)), float64(rng.IntN(2)*30), rng.IntN(4)
	for j := range n {
		unit := math.Pow(10, spread*(2*rng.Float64()-1))
		if rng.IntN(3) >= 3-linear && rng.IntN(2) == 0 {
			unit = 0
		}
		for i := range rows {
			f.a.Set(i, j, unit*(f.a.At(i, j)+shared*f.b[i]))
		}
	}
	return f
}

// The gap is checked against gonum in the oracle's tests, and proves the optimum.
func TestMinimizeClosesTheGap(t *testing.T) {
	for seed := range trials(120) {
		rng := rand.New(rand.NewPCG(seed, 7))
		n := 2 + rng.IntN(30)
		p, f := randomInstance(rng, shape(seed%4), n, rng.IntN(3)*rng.IntN(10)), randomLeastSquares(rng, n)
		s := p.set(t)
		x, gradient := s.Start(), make([]float64, n)
		out, err := s.Minimize(f, x, Goal{Tolerance: 1e-9, Calls: 100_000})
		value := f.Evaluate(gradient, x)
		gap, _ := s.Gap(x, gradient)
		if err != nil || p.violation(x) > 1e-8 || value != out.Value || max(gap, out.Gap) > 1e-6*(1+math.Abs(value)) {
			t.Errorf("seed %d: %+v, value %v, gap %v, violation %v, error %v", seed, out, value, gap, p.violation(x), err)
		}
	}
}
