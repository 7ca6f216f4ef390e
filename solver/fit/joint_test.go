package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// inClasses cuts the target of generated rows into classes, in an order that no single score can follow.
func (s synthetic) inClasses(seed uint64, classes int) Rows {
	rows := s.generate(seed, Squared)
	for i, y := range rows.Target {
		rows.Target[i] = float64((int(math.Floor(y))%classes + classes) % classes)
	}
	return rows
}

func plainSoftmax(rows Rows, r Result) float64 {
	var sum, total float64
	for i, y := range rows.Target {
		x, scores := make([]float64, rows.Features), slices.Clone(r.Intercepts)
		if rows.Dense != nil {
			copy(x, rows.Dense[i])
		}
		for _, entry := range slices.Concat(cut(rows.Sparse, i, i+1)...) {
			x[entry.Feature] = entry.Value
		}
		for class := range scores {
			scores[class] += floats.Dot(x, r.Weights[class*len(x):][:len(x)])
		}
		sum, total = sum+rows.weight(i)*(floats.LogSumExp(scores)-scores[int(y)]), total+rows.weight(i)
	}
	return sum / total
}

func plainLossOf(rows Rows, p Problem, r Result) float64 {
	if p.Loss == Softmax {
		return plainSoftmax(rows, r)
	}
	return plainLoss(rows, p.Loss, r.Weights, r.Intercept)
}

// limitedPart has the weights that the domain limits, as it measures them.
func limitedPart(p Problem, r Result, features int) Result {
	limited := Result{Radius: r.Radius}
	for k, w := range r.Weights {
		if feature := k % features; r.Deviations != nil && !slices.Contains(p.Free, feature) {
			limited.Weights = append(limited.Weights, w*r.Deviations[feature])
		} else if !slices.Contains(p.Free, feature) {
			limited.Weights = append(limited.Weights, w)
		}
	}
	return limited
}

// mustJoin solves, and checks the objective by the formulas and the limited weights against the domain.
func mustJoin(t *testing.T, rows Rows, p Problem, s Settings) Result {
	t.Helper()
	r, err := Solve(t.Context(), rows, p, s)
	if err != nil {
		t.Fatalf("%+v: %v", p, err)
	}
	limited, want := limitedPart(p, r, rows.Features), plainLossOf(rows, p, r)
	if !(math.Abs(r.Objective-want) <= 1e-7*want+1e-14) || !inDomain(p, limited) {
		t.Fatalf("%+v: objective %v, want %v; feasible: %v", p, r.Objective, want, inDomain(p, limited))
	}
	return r
}

func TestJointModelsConverge(t *testing.T) {
	for name, shape := range map[string]synthetic{
		"awkward":      {rows: 200, dense: 7, noise: 0.5, awkward: true, weighted: true},
		"badly scaled": {rows: 200, dense: 6, decades: 6, noise: 0.5},
		"separable":    {rows: 40, dense: 5},
		"wide":         {rows: 30, dense: 120, noise: 0.3},
		"sparse":       {rows: 300, dense: 1, sparse: 400, noise: 1},
		"one row":      {rows: 1, dense: 5},
	} {
		trial := uint64(0)
		for _, loss := range append(losses[:4:4], Softmax, Softmax) {
			for _, domain := range domains {
				trial++
				p := Problem{Loss: loss, Domain: domain, Radius: []float64{0.3, 2, 10}[trial%3], NoIntercept: trial%5 == 0, Standardize: trial%7 == 0}
				rows := shape.generate(trial, loss)
				if loss == Softmax {
					rows = shape.inClasses(trial, 3)
				}
				if trial <= 20 {
					p.Free = []int{0, rows.Features - 2}
				}
				if r := mustJoin(t, rows, p, Settings{}); r.Status != Converged {
					t.Errorf("%s, %+v: %s after %d steps, objective %g, gap %g", name, p, r.Status, r.Iterations, r.Objective, r.Gap)
				}
			}
		}
	}
}

// Two classes share the l2 ball equally, so their difference lies in one that is √2 times as wide.
func TestTwoClassesAreLogistic(t *testing.T) {
	rows := synthetic{rows: 300, dense: 4, sparse: 5, noise: 1, weighted: true}.generate(1, Logistic)
	want := mustSolve(t, rows, Problem{Loss: Logistic, Domain: L2, Radius: math.Sqrt2}, Settings{Tolerance: 1e-10})
	for i, y := range rows.Target {
		rows.Target[i] = max(0, y)
	}
	got := mustJoin(t, rows, Problem{Loss: Softmax, Domain: L2, Radius: 1}, Settings{Tolerance: 1e-10})
	if math.Abs(got.Objective-want.Objective) > 1e-9 || math.Abs(2*got.Intercepts[1]-want.Intercept) > 1e-5 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// A feature that is free is one whose sides lie far away.
func TestFreeIsAWideBox(t *testing.T) {
	for _, loss := range losses {
		rows := synthetic{rows: 300, dense: 3, sparse: 2, noise: 1, weighted: true}.generate(2, loss)
		upper := []float64{50, 0.1, 0.1, 50, 0.1}
		p := Problem{Loss: loss, Domain: Box, Lower: floats.ScaleTo(make([]float64, 5), -1, upper), Upper: upper}
		want, err := Solve(t.Context(), rows, p, Settings{Tolerance: 1e-10})
		got := mustJoin(t, rows, Problem{Loss: loss, Domain: Box, Radius: 0.1, Free: []int{3, 0}}, Settings{Tolerance: 1e-10})
		if err != nil || floats.Distance(got.Weights, want.Weights, 2) > 1e-4 {
			t.Errorf("%s: got %v, want %v (%v)", loss, got.Weights, want.Weights, err)
		}
		got, want = mustJoin(t, rows, Problem{Loss: loss, Free: allOf(5)}, Settings{}), mustSolve(t, rows, Problem{Loss: loss, Radius: 100}, Settings{})
		if got.Status != Converged || got.Radius != 0 || math.Abs(got.Objective/want.Objective-1) > 1e-5 {
			t.Errorf("%s, all free: got %+v, want %+v", loss, got, want)
		}
	}
}

// No model, however far its free variables are off, may claim a floor above a loss that is reached.
func TestJointGapIsNeverWrong(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	shape := synthetic{rows: 60, dense: 4, decades: 1, noise: 1, weighted: true}
	for _, loss := range append(losses[:4:4], Softmax) {
		rows := shape.generate(2, loss)
		if loss == Softmax {
			rows = shape.inClasses(2, 3)
		}
		for _, domain := range domains {
			j, err := checkedJob(t.Context(), rows, Problem{Loss: loss, Domain: domain, Radius: 0.4, Free: []int{1}}, Settings{})
			if err != nil || j.prepare() != nil {
				t.Fatal(err)
			}
			var best, p point
			if _, err := j.refit(&best, j.form().origin(), goal{tolerance: 1e-11, mostSteps: 100}); err != nil {
				t.Fatal(err)
			}
			for range 100 {
				at, size := best.towards(j.form().origin(), 0), math.Pow(10, 1-5*rng.Float64())
				at.free[rng.IntN(len(at.free))] += size * rng.NormFloat64()
				if err := j.form().visit(&p, at); err != nil || p.objective-p.gap > best.objective+1e-12 || size < 1e-3 && p.gap > 200*size {
					t.Fatalf("%s, %s: floor %v from the gap %v, but %v is reached (%v)", loss, domain, p.objective-p.gap, p.gap, best.objective, err)
				}
			}
		}
	}
}

func TestNamedMethodsFitJointModels(t *testing.T) {
	shape := synthetic{rows: 200, dense: 4, decades: 0.3, noise: 0.5, weighted: true}
	for _, p := range []Problem{{Loss: Softmax}, {Loss: Softmax, Domain: Simplex, Free: []int{1}}, {Loss: Squared, Free: []int{0, 2}}} {
		rows := shape.inClasses(5, 3)
		p.Radius = 1.5
		best := mustJoin(t, rows, p, Settings{}).Objective
		for _, method := range []Method{SFW, MinibatchFW, GrowingFW, FW} {
			r := mustJoin(t, rows, p, Settings{Method: method, Batch: 50, Iterations: 300})
			if r.Objective-r.Gap > best || r.Objective > best*1.03 || method == FW && r.Objective > best*1.002 {
				t.Errorf("%+v, %s: objective %v and gap %v, where %v is reached", p, method, r.Objective, r.Gap, best)
			}
		}
	}
}

func TestSoftmaxKeepsLimitsInEveryClass(t *testing.T) {
	rows := synthetic{rows: 200, dense: 3, noise: 0.5}.inClasses(1, 3)
	tie := solver.Constraint{Name: "tie", Variables: []int{0, 1}, Coefficients: []float64{1, -1}, Sense: solver.Equal}
	r := mustJoin(t, rows, Problem{Loss: Softmax, Radius: 2, Lower: []float64{-9, -9, 0.1}, Constraints: []solver.Constraint{tie}}, Settings{})
	for w := range slices.Chunk(r.Weights, 3) {
		if r.Status != Converged || math.Abs(w[0]-w[1]) > 1e-9 || w[2] < 0.1-1e-9 {
			t.Errorf("%s at %v", r.Status, r.Weights)
		}
	}
}

// Held out, a class of one row would have a loss without bound, and drown the others.
func TestLoneClassDoesNotSwayTheRadius(t *testing.T) {
	rows := synthetic{rows: 200, dense: 4, noise: 0.3}.inClasses(1, 3)
	rows.Target[7] = 3
	for _, point := range mustPath(t, rows, Problem{Loss: Softmax}, PathSettings{Radii: []float64{0.1, 1, 3}}) {
		if point.Status != Converged || point.HeldOut > 1.1*point.Objective {
			t.Errorf("got %+v", point)
		}
	}
}
