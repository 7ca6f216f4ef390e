package domain

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

const size, radius = 5, 2.5

var box = Box{Lower: []float64{-1, 0, 2, -3, 1}, Upper: []float64{1, 4, 2, -1, 1.5}}

func randomVector(rng *rand.Rand) []float64 {
	x := make([]float64, size)
	for i := range x {
		x[i] = 2 * rng.NormFloat64()
	}
	return x
}

// maximum solves max ⟨gain, z⟩ over z ≥ 0 with a·z = b.
func maximum(t *testing.T, gain []float64, a mat.Matrix, b ...float64) float64 {
	least, _, err := lp.Simplex(floats.ScaleTo(make([]float64, len(gain)), -1, gain), a, b, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	return -least
}

func TestOraclesMatchAnLP(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	ones := func(n int) mat.Matrix { return mat.NewDense(1, n, slices.Repeat([]float64{1}, n)) }
	withSlack := mat.NewDense(size, 2*size, nil)
	for i := range size {
		withSlack.Set(i, i, 1)
		withSlack.Set(i, size+i, 1)
	}
	zeros := make([]float64, size)
	for range 50 {
		d := randomVector(rng)
		negated, widths := floats.SubTo(make([]float64, size), zeros, d), floats.SubTo(make([]float64, size), box.Upper, box.Lower)
		for _, c := range []struct {
			set  Domain
			want float64
		}{
			{L1{radius}, maximum(t, slices.Concat(d, negated), ones(2*size), radius)},
			{Simplex{radius}, maximum(t, d, ones(size), radius)},
			{box, floats.Dot(d, box.Lower) + maximum(t, slices.Concat(d, zeros), withSlack, widths...)},
			{L2{radius}, radius * math.Sqrt(floats.Dot(d, d))},
		} {
			v := randomVector(rng)
			if err := c.set.Maximize(v, d); err != nil || math.Abs(floats.Dot(v, d)-c.want) > 1e-9 || !contains(c.set, v) {
				t.Fatalf("%T: %v reaches %v, want %v (%v)", c.set, v, floats.Dot(v, d), c.want, err)
			}
		}
	}
}

func contains(set Domain, x []float64) bool {
	switch set.(type) {
	case L1:
		return floats.Norm(x, 1) <= radius+1e-12
	case L2:
		return floats.Norm(x, 2) <= radius+1e-12
	case Simplex:
		return floats.Min(x) >= 0 && math.Abs(floats.Sum(x)-radius) <= 1e-12
	}
	for i, value := range x {
		if value < box.Lower[i] || value > box.Upper[i] {
			return false
		}
	}
	return true
}

// p is nearest to x exactly when it is in the set and maximises ⟨x − p, ·⟩ there.
func TestProjectionsAreNearest(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, set := range []Domain{L1{radius}, L2{radius}, Simplex{radius}, box} {
		for range 200 {
			x, v := randomVector(rng), make([]float64, size)
			floats.Scale(rng.Float64(), x)
			p := slices.Clone(x)
			set.Project(p)
			floats.Sub(x, p)
			if err := set.Maximize(v, x); err != nil || !contains(set, p) || floats.Dot(x, v) > floats.Dot(x, p)+1e-9 {
				t.Fatalf("%T: %v is not the nearest point (%v)", set, p, err)
			}
		}
	}
}
