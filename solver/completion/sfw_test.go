package completion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/duckwolfe/duckwolfe/solver"
)

// denseVertex is the oracle by a dense decomposition.
func denseVertex(gradient *mat.Dense, p Problem) *mat.Dense {
	rows, columns := gradient.Dims()
	vertex := mat.NewDense(rows, columns, nil)
	var u, v mat.Dense
	if p.PSD {
		var eigen mat.EigenSym
		u.Add(gradient, gradient.T())
		if eigen.Factorize(mat.NewSymDense(rows, u.RawMatrix().Data), true); eigen.Values(nil)[0] < 0 {
			eigen.VectorsTo(&v)
			vertex.Outer(p.Radius, v.ColView(0), v.ColView(0))
		}
		return vertex
	}
	var svd mat.SVD
	svd.Factorize(gradient, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	vertex.Outer(-p.Radius, u.ColView(0), v.ColView(0))
	return vertex
}

func denseGradient(x *mat.Dense, p Problem) *mat.Dense {
	gradient := mat.NewDense(p.Entries.Users, p.Entries.Items, nil)
	for _, e := range entriesOf(p) {
		gradient.Set(e.row, e.column, gradient.At(e.row, e.column)+x.At(e.row, e.column)-e.value)
	}
	return gradient
}

func TestFWFollowsTheDenseAlgorithm(t *testing.T) {
	wide, _ := planted(4, 7, 2, 0.8, 0.3, 1)
	tall, _ := planted(7, 4, 2, 0.8, 0.3, 2)
	wide.Radius, tall.Radius = 6, 6
	step := solver.Schedule{Scale: 1, Offset: 1, Power: 1}
	for _, p := range []Problem{wide, tall, paperProblem(9, 2, 3)} {
		for _, iterations := range []int{3, 70} { // kept as atoms, and folded into a matrix
			x := mat.NewDense(p.Entries.Users, p.Entries.Items, nil)
			for k := 1; k <= iterations; k++ {
				vertex := denseVertex(denseGradient(x, p), p)
				x.Apply(func(i, j int, old float64) float64 { return old + step.At(k)*(vertex.At(i, j)-old) }, x)
			}
			got := denseOf(solve(t, p, Settings{Method: FW, Iterations: iterations, Step: step}).Model)
			if !mat.EqualApprox(got, x, 1e-4) {
				t.Errorf("%d steps:\n%.5f\nwant\n%.5f", iterations, mat.Formatted(got), mat.Formatted(x))
			}
		}
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	p, _ := planted(4, 3, 2, 0.8, 0.3, 1)
	p.Entries = table(4, 3, append(entriesOf(p), entry{0, 0, 1}, entry{0, 0, -2}))
	c, err := newCells(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	l := newLoss(t.Context(), c, c.count, true)
	x := normal(rng, 1, len(c.Column)).RawRowView(0)
	want := fd.Gradient(nil, func(x []float64) float64 { return l.value(x, nil) }, x, &fd.Settings{Formula: fd.Central})
	for method, tolerance := range map[Method]float64{FW: 1e-6, SFW: 0.03} {
		got, f := make([]float64, len(x)), &sampler{ctx: t.Context(), loss: l, method: method, batch: 400_000}
		if err := f.AddGradient(got, 1, x, rng); err != nil || !floats.EqualApprox(got, want, tolerance) {
			t.Errorf("%s: got %v, want %v (%v)", method, got, want, err)
		}
	}

	z := normal(rng, 1, 8*c.N+1).RawRowView(0)
	for _, bound := range []float64{0, floats.Dot(z, z)} {
		r := newRefiner(l, 0)
		r.rank, r.price, r.bound = 8, 0.3, bound
		value := func(z []float64) float64 {
			value, _ := r.Evaluate(t.Context(), slices.Clone(z), make([]float64, len(z)))
			return value
		}
		got, want := make([]float64, len(z)), fd.Gradient(nil, value, z, &fd.Settings{Formula: fd.Central})
		if _, err := r.Evaluate(t.Context(), z, got); err != nil || !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("factors, bound %v: got %v, want %v (%v)", bound, got, want, err)
		}
	}
}

func TestPaperErrors(t *testing.T) {
	p := paperProblem(200, 10, 1)
	normalised := func(method Method, batch int) float64 {
		r, squares := solve(t, p, paperSettings(method, 10_000, batch)), 0.0
		for _, e := range entriesOf(p) {
			squares += e.value * e.value
		}
		normalised := squaredError(r.Model, entriesOf(p)) / squares
		if last := r.Trace[len(r.Trace)-1]; math.Abs(last.Error/normalised-1) > 1e-6 || last.Samples != 10_000*int64(batch) {
			t.Errorf("the trace ends at %+v, but the model's error is %v", last, normalised)
		}
		return normalised
	}
	small, large, plain := normalised(SFW, 10), normalised(SFW, 1000), normalised(MinibatchFW, 1000)
	if !(small <= 0.25 && large <= 2.3e-3 && plain > small) {
		t.Errorf("SFW reaches %v at batch 10 and %v at 1000, and mini-batch FW %v at 1000", small, large, plain)
	}
}
