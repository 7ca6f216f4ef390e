package spectral

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

type example struct {
	pattern *Pattern
	values  []float64
	dense   *mat.SymDense
	eigen   []float64 // ascending
}

// eachExample covers both shapes, both storage forms, and sizes around the kernels' blocks.
func eachExample(t *testing.T, test func(e example)) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{2, 3, 8, 33, 70, 101} {
		for _, split := range []int{0, 1, n / 3, n - 1} {
			for _, share := range []float64{0.05, 0.5, 1} {
				e := example{pattern: &Pattern{N: n, Split: split, Start: []int32{0}}, dense: mat.NewSymDense(n, nil)}
				for i := range n {
					for j := max(i, split); j < n && (split == 0 || i < split); j++ {
						if value := rng.NormFloat64(); rng.Float64() < share {
							e.pattern.Column, e.values = append(e.pattern.Column, int32(j)), append(e.values, value)
							if e.dense.SetSym(i, j, value); i == j {
								e.dense.SetSym(i, i, 2*value)
							}
						}
					}
					e.pattern.Start = append(e.pattern.Start, int32(len(e.values)))
				}
				var eigen mat.EigenSym
				if !eigen.Factorize(e.dense, false) {
					t.Fatal("no dense decomposition")
				}
				e.eigen = eigen.Values(nil)
				test(e)
			}
		}
	}
}

func (e example) residual(value float64, v []float64) float64 {
	var image mat.VecDense
	vector := mat.NewVecDense(len(v), v)
	image.MulVec(e.dense, vector)
	image.AddScaledVec(&image, -value, vector)
	return mat.Norm(&image, 2) + math.Abs(mat.Norm(vector, 2)-1)
}

func TestLanczosMatchesDenseEigenvalues(t *testing.T) {
	eachExample(t, func(e example) {
		matrix := NewMatrix(e.pattern)
		lanczos := NewLanczos(matrix, 1)
		// The second run starts from the first one's answer, which is then the worst start there is.
		for _, run := range []struct{ sign, want float64 }{{-1, -e.eigen[len(e.eigen)-1]}, {1, e.eigen[0]}} {
			matrix.Set(run.sign, e.values)
			value, v, err := lanczos.Lowest(t.Context(), 200, 1e-10)
			if err != nil || !(math.Abs(value-run.want) < 1e-9) || !(e.residual(run.sign*value, v) < 1e-7) {
				t.Fatalf("order %d, split %d: got %v, want %v (%v)", e.pattern.N, e.pattern.Split, value, run.want, err)
			}
		}
		for value, v := range lanczos.Below(-1e-6) {
			vector := mat.NewVecDense(len(v), v)
			if quotient := mat.Inner(vector, e.dense, vector); !(math.Abs(quotient-value) < 1e-8) || value > -1e-6 {
				t.Fatalf("order %d: a vector said to have the value %v has %v", e.pattern.N, value, quotient)
			}
		}
	})
}

// Disjoint blocks of ones, the widest last: its singular value is √(rows × columns).
func TestLanczosOnASparseMatrixInParts(t *testing.T) {
	const blocks, side = 24, 120
	p := &Pattern{N: 2*blocks*side + 1, Split: blocks * side, Start: []int32{0}}
	for i := range p.N {
		for k := 0; i < p.Split && k < side+i/(p.Split-side); k++ {
			p.Column = append(p.Column, int32(p.Split+i/side*side+k))
		}
		p.Start = append(p.Start, int32(len(p.Column)))
	}
	matrix := NewMatrix(p)
	matrix.Set(1, slices.Repeat([]float64{1}, len(p.Column)))
	value, _, err := NewLanczos(matrix, 1).Lowest(t.Context(), 50, 1e-10)
	if want := -math.Sqrt(side * (side + 1)); err != nil || len(matrix.parts) < 2 || !(math.Abs(value-want) < 1e-8) {
		t.Errorf("got %v in %d parts, want %v (%v)", value, len(matrix.parts), want, err)
	}
}

func TestProofHoldsExactlyWhenTheBoundDoes(t *testing.T) {
	eachExample(t, func(e example) {
		if depth := -e.eigen[0]; depth > 1e-6 {
			_, wrong, _ := e.pattern.ProveAbove(t.Context(), e.values, depth*(1-1e-8))
			proved, right, err := e.pattern.ProveAbove(t.Context(), e.values, depth*(1+1e-8))
			if wrong || !right || err != nil || proved < depth || proved > depth*(1+2e-8) {
				t.Fatalf("order %d, split %d, depth %v: false bound %v, true bound %v at %v (%v)",
					e.pattern.N, e.pattern.Split, depth, wrong, right, proved, err)
			}
		}
	})
}
