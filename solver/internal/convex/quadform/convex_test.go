package quadform

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// randomForm is sparse or dense, with the given least eigenvalue by gonum's reckoning.
func randomForm(t *testing.T, rng *rand.Rand, least float64) *Form {
	n, density := 2+rng.IntN(40), rng.Float64()
	h := mat.NewSymDense(n, nil)
	var terms []Term
	for i := range n {
		for j := range i {
			if rng.Float64() < density || i == 1 {
				h.SetSym(i, j, rng.NormFloat64())
				terms = append(terms, Term{I: int32(j), J: int32(i), Coefficient: h.At(i, j)})
			}
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(h, false)
	for i := range int32(n) {
		terms = append(terms, Term{I: i, J: i, Coefficient: (least - eigen.Values(nil)[0]) / 2}, Term{I: i, J: -1, Coefficient: rng.NormFloat64()})
	}
	f, err := New(context.Background(), n, 1, terms)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestConvexityMatchesEigenvalues(t *testing.T) {
	for seed := range uint64(400) {
		least := []float64{1, 0, -1e-6, -1}[seed%4]
		f := randomForm(t, rand.New(rand.NewPCG(seed, 1)), least)
		if shape, _ := f.Shape(context.Background()); (shape.Convexity == Convex) != (least >= 0) {
			t.Errorf("seed %d: the least eigenvalue is %v, but the shape %v", seed, least, shape)
		} else if least == -1 && !(shape.Lack >= 0.5-1e-9 && shape.Lack <= 0.56) {
			t.Errorf("seed %d: each square lacks 0.5, but the shape is %+v", seed, shape)
		}
		if found := f.searchForFault(context.Background()) >= 0; found != (least < 0) && least != -1e-6 {
			t.Errorf("seed %d: the least eigenvalue is %v, but the search says %v", seed, least, found)
		}
	}
}

// Every tangent plane of a relaxation lies below the form in the box.
func TestRelaxationsStayBelow(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 2))
		f := randomForm(t, rng, -3*rng.Float64())
		n := f.Len()
		lower, upper := make([]float64, n), make([]float64, n)
		for j := range n {
			lower[j] = rng.NormFloat64()
			upper[j] = lower[j] + float64(rng.IntN(4))
		}
		point := func() []float64 {
			x := slices.Clone(lower)
			for j := range x {
				x[j] += (upper[j] - lower[j]) * max(0, min(1, 2*rng.Float64()-0.5))
			}
			return x
		}
		relaxer := NewRelaxer(t.Context(), f, 1e9*float64(seed%2))
		bowed, _ := relaxer.Bowed(context.Background(), lower, upper)
		for _, r := range []Relaxation{bowed, relaxer.Creased(lower, upper)} {
			x, slope, scratch := point(), make([]float64, n), make([]float64, n)
			r.Evaluate(slope, x)
			for range 30 {
				y := point()
				if plane := r.Floor(x) + floats.Dot(slope, y) - floats.Dot(slope, x); plane > f.Evaluate(scratch, y)+1e-9 {
					t.Fatalf("seed %d: %T is %v where the form is %v", seed, r, plane, f.Evaluate(scratch, y))
				}
			}
		}
	}
}
