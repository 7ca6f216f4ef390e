package ldl

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func keep(_ int, pivot, _ float64) float64 { return pivot }

// The matrices run from nearly diagonal to full, and some have a few full rows.
func TestSolveMatchesGonum(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n := 1 + rng.IntN(150)
		density, full := []float64{0.01, 0.03, 0.1, 1}[seed%4], rng.IntN(3)
		dense, b := mat.NewDense(n, n, nil), make([]float64, n)
		for i := range n {
			for j := range i {
				if rng.Float64() < density || j < full {
					dense.Set(i, j, rng.NormFloat64())
					dense.Set(j, i, dense.At(i, j))
				}
			}
		}
		m := &Symmetric{Start: []int{0}}
		for i := range n {
			for j, value := range dense.RawRowView(i) {
				if value != 0 {
					m.Add(j, value)
				}
			}
			m.EndRow((1 + floats.Norm(dense.RawRowView(i), 1)) * float64(1-2*rng.IntN(2)))
			dense.Set(i, i, m.Diagonal[i])
			b[i] = rng.NormFloat64()
		}
		var want mat.VecDense
		if err := want.SolveVec(dense, mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		f, got := Plan(t.Context(), m, 1e9), make([]float64, n)
		for range 2 {
			fault := f.Compute(t.Context(), m.Diagonal, keep)
			if f.Solve(got, b); fault >= 0 || !floats.EqualApprox(got, want.RawVector().Data, 1e-10) {
				t.Fatalf("seed %d: fault %d, got %v, want %v", seed, fault, got, want.RawVector().Data)
			}
		}
	}
}

// In its natural order a grid of side s fills s³ entries, and in the best about 8·s²·log₂ s.
func TestOrderKeepsAGridSparse(t *testing.T) {
	const side = 100
	m := &Symmetric{Start: []int{0}}
	for i := range side * side {
		for _, j := range []int{i - side, i - 1, i + 1, i + side} {
			if j >= 0 && j < side*side && (j/side == i/side || j%side == i%side) {
				m.Add(j, -1)
			}
		}
		m.EndRow(4)
	}
	if entries := Plan(t.Context(), m, 1e12).Entries(); entries > side*side*side/3 {
		t.Errorf("the factor has %d entries", entries)
	}
	if Plan(t.Context(), m, 1e5) != nil {
		t.Error("the limit on work was ignored")
	}
}
