package continuous

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/quadform"
)

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	const n = 7
	rng := rand.New(rand.NewPCG(0, 7))
	terms := slices.Concat(convexTerms(rng, n-2, 1), diminishingTerms(rng, n, 0.5, 1))
	for k := range terms {
		terms[k].Scenario = rng.Int32N(3)
	}
	form, rates := must(NewQuadratic(background, n, terms)).form, audienceOf(randomTable(rng, 9, n, 40, 0)).rates
	lower, upper, relaxer := make([]float64, n), slices.Repeat([]float64{1}, n), quadform.NewRelaxer(background, form, 1e6)
	bowed, _ := relaxer.Bowed(background, lower, upper)
	x := []float64{0.5, 0.49, 0.2, 0.81, 0.52, 0.3, 0.7} // several pairs lie in a crease

	for name, f := range map[string]polytope.Smooth{"form": form, "reach": rates.Loss(background, nil), "bowed": bowed, "creased": relaxer.Creased(lower, upper)} {
		gradient, diagonal, column, hessian := make([]float64, n), make([]float64, n), make([]float64, n), mat.NewDense(n, n, nil)
		want := fd.Gradient(nil, func(x []float64) float64 { return f.Evaluate(gradient, x) }, x, &fd.Settings{Formula: fd.Central})
		if f.Evaluate(gradient, x); !floats.EqualApprox(gradient, want, 1e-7) {
			t.Errorf("%s: gradient %v, want %v", name, gradient, want)
		}
		fd.Jacobian(hessian, func(g, x []float64) { f.Evaluate(g, x) }, x, &fd.JacobianSettings{Formula: fd.Central})
		f.Diagonal(diagonal, x)
		for j := range n {
			unit := make([]float64, n)
			unit[j] = 1
			if f.Curve(column, unit); !floats.EqualApprox(column, hessian.RawRowView(j), 1e-6) || math.Abs(diagonal[j]-column[j]) > 1e-12 {
				t.Errorf("%s: column %d is %v, want %v", name, j, column, hessian.RawRowView(j))
			}
		}
	}

	scenarios, users := make([]float64, n), make([]float64, n)
	form.Evaluate(scenarios, x)
	rates.Loss(background, nil).Evaluate(users, x)
	const draws = 200_000
	for range draws {
		form.AddSample(scenarios, -1.0/draws, x, rng)
		rates.AddSample(users, 1.0/draws, x, rng)
	}
	if bias := max(floats.Norm(scenarios, math.Inf(1)), floats.Norm(users, math.Inf(1))); bias > 0.01 {
		t.Errorf("sampled gradients are off by %v and %v", scenarios, users)
	}
}
