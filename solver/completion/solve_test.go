package completion

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

func singularValues(x *mat.Dense) []float64 {
	var svd mat.SVD
	svd.Factorize(x, mat.SVDNone)
	return svd.Values(nil)
}

// randomProblem is small and odd: repeated cells, empty rows, any scale.
func randomProblem(rng *rand.Rand) Problem {
	rows, columns, psd := 1+rng.IntN(12), 1+rng.IntN(12), rng.IntN(3) == 0
	if psd {
		columns = rows
	}
	scale, shift := math.Pow(10, float64(rng.IntN(41)-20)), float64(rng.IntN(3)-1)
	entries := make([]entry, 1+rng.IntN(2*rows*columns))
	for k := range entries {
		entries[k] = entry{rng.IntN(rows), rng.IntN(columns), scale * (3*shift + math.Round(rng.NormFloat64()))}
	}
	p := Problem{Entries: table(rows, columns, entries), PSD: psd, Radius: scale * math.Pow(10, 4*rng.Float64()-1)}
	if rng.IntN(4) == 0 {
		p.Radius = 0
	} else if !psd && rng.IntN(5) == 0 {
		p.Radius, p.Standardize = p.Radius/scale, new(true)
	} else if !psd {
		p.Center = new(rng.IntN(3) == 0)
	}
	return p
}

// checkAnswer holds a result against dense decompositions of its model.
func checkAnswer(t *testing.T, p Problem, r *Result) {
	t.Helper()
	if r.Standardized {
		scored := *r
		p, scored.Model = asScores(t, p, r)
		r = &scored
	}
	x, entries, squares, spread := denseOf(r.Model), entriesOf(p), 0.0, 0.0
	cells := map[[2]int][]float64{}
	for k, e := range entries {
		squares += e.value * e.value
		entries[k].value -= r.Model.Rows[e.row].Bias + r.Model.Columns[e.column].Bias
		if p.PSD && e.row > e.column {
			e.row, e.column = e.column, e.row
		}
		cells[[2]int{e.row, e.column}] = append(cells[[2]int{e.row, e.column}], e.value)
	}
	for _, values := range cells {
		_, variance := stat.PopMeanVariance(values, nil)
		spread += variance * float64(len(values)) / 2
	}
	objective := squaredError(r.Model, entriesOf(p)) / 2
	rounding := 1e-11 * max(squares, objective)
	if !(math.Abs(r.Objective-objective) <= rounding) {
		t.Fatalf("the objective is %v, but the model's is %v", r.Objective, objective)
	}
	if norm := floats.Sum(singularValues(x)); !(norm <= r.Radius*(1+1e-9)) {
		t.Fatalf("the nuclear norm is %v, above the radius %v", norm, r.Radius)
	}
	p.Entries, p.Radius = table(p.Entries.Users, p.Entries.Items, entries), r.Radius
	gradient := denseGradient(x, p)
	x.Sub(x, denseVertex(gradient, p))
	x.MulElem(x, gradient)
	if gap := min(mat.Sum(x), objective-spread); !(r.Gap >= gap-rounding) {
		t.Fatalf("the gap is %v, but only %v can be proved", r.Gap, gap)
	}
}

func TestEveryAnswerIsFeasibleAndItsGapTrue(t *testing.T) {
	for seed := range uint64(600) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 7)))
		method := []Method{Auto, Auto, Auto, Auto, SFW, MinibatchFW, GrowingFW, FW}[seed%8]
		r := solve(t, p, Settings{Method: method, Iterations: 1 + int(seed%100), Seed: seed})
		if checkAnswer(t, p, r); method == Auto && r.Status != Converged {
			t.Errorf("seed %d: %s at objective %v with gap %v", seed, r.Status, r.Objective, r.Gap)
		}
	}
}

// With every entry seen, the optimum lowers all the singular values by one amount.
func TestAutoReachesTheKnownOptimum(t *testing.T) {
	p, _ := planted(40, 25, 4, 1, 0.5, 1)
	observed, cut, want := denseGradient(mat.NewDense(40, 25, nil), p), 3.0, 0.0
	for _, value := range singularValues(observed) {
		p.Radius += max(0, value-cut)
		want += min(value, cut) * min(value, cut) / 2
	}
	r := solve(t, p, Settings{Tolerance: 1e-7})
	if r.Status != Converged || r.Gap > 1e-7*want || math.Abs(r.Objective/want-1) > 1e-7 || r.Objective-r.Gap > want {
		t.Errorf("%s at %v with gap %v, want %v", r.Status, r.Objective, r.Gap, want)
	}
}

func TestHiddenEntriesAreRecovered(t *testing.T) {
	for _, c := range []struct {
		name                       string
		noise, shift, radius, most float64
	}{
		{"exact", 0, 0, 0, 0.01}, {"noisy", 0.3, 0, 0, 0.3}, {"far from 0", 0.3, 1000, 0, 0.4}, {"loose radius", 0, 0, 1e6, 0.01},
	} {
		p, hidden := planted(80, 60, 3, 0.5, c.noise, 4)
		floats.AddConst(c.shift, p.Entries.Blocks[0].Value)
		for k := range hidden {
			hidden[k].value += c.shift
		}
		p.Radius = c.radius
		r := solve(t, p, Settings{})
		if checkAnswer(t, p, r); !(rmse(r.Model, hidden) <= c.most) || r.Status != Converged {
			t.Errorf("%s: RMSE %v, %s", c.name, rmse(r.Model, hidden), r.Status)
		}
	}
}

func TestAnswerDependsOnlyOnTheSeed(t *testing.T) {
	p, _ := planted(900, 300, 2, 0.5, 1, 5)
	p.Radius = 500
	reversed := entriesOf(p)
	slices.Reverse(reversed)
	for _, s := range []Settings{{}, {Method: SFW, Iterations: 20}} {
		want := solve(t, p, s).Model
		got, err := Solve(parallel.WithWorkers(t.Context(), 1), Problem{Entries: table(900, 300, reversed), Radius: p.Radius}, s)
		if err != nil || !reflect.DeepEqual(got.Model, want) {
			t.Errorf("%q: the order of the entries or the number of cores changed the model (%v)", s.Method, err)
		}
		if s.Seed++; reflect.DeepEqual(solve(t, p, s).Model, want) {
			t.Errorf("%q: the seed did nothing", s.Method)
		}
	}
}

func TestHugeSparseMatrixStaysSmallAndClaimsNoGap(t *testing.T) {
	const n = 50_000
	rng, entries := rand.New(rand.NewPCG(6, 6)), make([]entry, 2*n)
	for k := range entries {
		entries[k] = entry{rng.IntN(n), rng.IntN(n), 1}
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r := solve(t, Problem{Entries: table(n, n, entries), Radius: 100}, Settings{Method: SFW, Iterations: 3})
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > n*n/5 || !math.IsNaN(r.Gap) {
		t.Errorf("allocated %d bytes, and the gap is %v", after.TotalAlloc-before.TotalAlloc, r.Gap)
	}
}

// countdown is cancelled once it has been asked often enough.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingAtAnyPointIsAnError(t *testing.T) {
	p, _ := planted(12, 9, 2, 0.7, 0.3, 1)
	for _, radius := range []float64{0, 10} {
		p.Radius = radius
		for checks, finished := 0, false; !finished; checks += 1 + checks/20 {
			ctx := &countdown{parallel.WithWorkers(t.Context(), 1), checks}
			_, err := Solve(ctx, p, Settings{})
			if finished = ctx.left >= 0; finished != (err == nil) || !finished && !errors.Is(err, context.Canceled) {
				t.Fatalf("cancelled at check %d: %v", checks, err)
			}
		}
	}
}

func TestBadProblems(t *testing.T) {
	one := table(1, 2, []entry{{0, 0, 1}})
	for want, p := range map[string]Problem{
		"entries":           {},
		"outside the 1 × 1": {Entries: table(1, 1, []entry{{0, 1, 1}})},
		"a value is NaN":    {Entries: table(1, 1, []entry{{0, 0, math.NaN()}})},
		"must be square":    {Entries: one, PSD: true},
		"radius must be":    {Entries: one, Radius: -1},
		"all proportion":    {Entries: one, Radius: 1e200},
		"filter or sample":  {Entries: table(3_000_000, 3_000_000, []entry{{0, 0, 1}})},
	} {
		if _, err := Solve(t.Context(), p, Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}
