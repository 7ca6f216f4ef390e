package fit

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// words makes rows with a few of many features, whose frequencies fall as 1/rank.
func words(n, features int, loss Loss, scale float64) Rows {
	rng, rows := rand.New(rand.NewPCG(5, 5)), Rows{Features: features}
	for range n {
		var entries []Entry
		y := 0.3
		for range 6 {
			e := Entry{int(math.Pow(float64(features+1), rng.Float64())) - 1, scale * float64(1+rng.IntN(2))}
			if !slices.ContainsFunc(entries, func(other Entry) bool { return other.Feature == e.Feature }) {
				entries, y = append(entries, e), y+planted(e.Feature%7)*e.Value/scale
			}
		}
		if y += rng.NormFloat64(); loss.Classifies() {
			y = math.Copysign(1, y)
		}
		rows.Sparse, rows.Target = append(rows.Sparse, entries), append(rows.Target, y)
	}
	return rows
}

// One pass must recover most of what the buffer alone would lose.
func TestOnePassComesCloseToTheHeldFit(t *testing.T) {
	for k, p := range []Problem{
		{Loss: Logistic, Radius: 200}, {Loss: Squared, Radius: 3, Standardize: true}, {Loss: Huber, Radius: 40, Lower: []float64{0}},
		{Loss: SquaredHinge, Domain: L2, Radius: 3}, {Loss: Logistic, Domain: L2, Radius: 12, NoIntercept: true},
		{Loss: Huber, Domain: Box, Radius: 0.4}, {Loss: Squared, Domain: Simplex, Radius: 50},
	} {
		scale := []float64{1, 1e6, 1e-6}[k%3]
		if p.Standardize {
			p.Radius *= scale
		}
		p.Radius /= scale
		rows := words(50_000, 400, p.Loss, scale)
		r, best := streamed(t, rows, p, Settings{}), mustSolve(t, rows, p, Settings{Tolerance: 1e-4}).Objective
		buffered := mustSolve(t, rows.slice(0, 4000), p, Settings{Tolerance: 1e-3})
		over := func(r Result) float64 { return plainLoss(rows, p.Loss, r.Weights, r.Intercept)/best - 1 }
		if t.Log(over(r), over(buffered)); r.Status != Streamed || over(r) > min(0.01, over(buffered)/4) {
			t.Errorf("%+v: %s, and %g above the best, where the buffer is %g above", p, r.Status, over(r), over(buffered))
		}
	}
}

func TestOnePassOverWideRows(t *testing.T) {
	for k, p := range []Problem{{Loss: Logistic, Domain: L2, Radius: 1, Standardize: true}, {Loss: Squared}} {
		rows := synthetic{rows: 30_000, dense: 260, decades: 3, noise: 1, weighted: k == 0, awkward: true}.generate(4, p.Loss)
		r := streamed(t, rows, p, Settings{})
		if p.Radius = r.Radius; r.Status != Streamed || excess(t, rows, p, r) > 0.01 {
			t.Errorf("%+v: %s, and %g above the best", p, r.Status, excess(t, rows, p, r))
		}
	}
}

// All the features share a factor five times the size of their own parts.
func TestOnePassOverRelatedWideRows(t *testing.T) {
	rng, rows, p := rand.New(rand.NewPCG(7, 7)), Rows{Features: 260}, Problem{Radius: 10}
	for range 24_000 {
		x, shared, y := make([]float64, rows.Features), 5*rng.NormFloat64(), rng.NormFloat64()
		for j := range x {
			if x[j] = shared + rng.NormFloat64(); j < 30 {
				y += x[j] * math.Sin(float64(j*j)) / 3
			}
		}
		rows.Dense, rows.Target = append(rows.Dense, x), append(rows.Target, y)
	}
	if r := streamed(t, rows, p, Settings{}); r.Status != Streamed || excess(t, rows, p, r) > 0.02 { // the buffer alone is 0.05 above
		t.Errorf("%s, and %g above the best", r.Status, excess(t, rows, p, r))
	}
}

// A weight that is learnt from a feature's first, tiny value must not last.
func TestValuesThatStartSmall(t *testing.T) {
	rows, p := words(40_000, 400, Logistic, 1), Problem{Loss: Logistic, Radius: 200}
	for _, entries := range slices.Concat(rows.Sparse[:3000], rows.Sparse[20_000:23_000]) {
		for k := range entries {
			entries[k].Value *= 1e-4
		}
	}
	if r := streamed(t, rows, p, Settings{}); r.Status != Streamed || excess(t, rows, p, r) > 0.02 {
		t.Errorf("%s, and %g above the best", r.Status, excess(t, rows, p, r))
	}
}

func TestSparseRowsInOrder(t *testing.T) {
	source, p := words(40_000, 400, Logistic, 1), Problem{Loss: Logistic, Radius: 200}
	commonest := func(i int) (key float64) {
		for _, e := range source.Sparse[i] {
			key += math.Exp2(-float64(e.Feature))
		}
		return key
	}
	best := mustSolve(t, source, p, Settings{}).Objective
	for name, test := range map[string]struct {
		key    func(i int) float64
		status Status
		most   float64
	}{
		"one feature":        {func(i int) float64 { return float64(source.Sparse[i][0].Feature) }, Streamed, 0.01},
		"commonest features": {commonest, Streamed, 0.01},
		"length":             {func(i int) float64 { return float64(len(source.Sparse[i])) }, Streamed, 0.01},
		"target":             {func(i int) float64 { return source.Target[i] }, OrderedStream, 0.15},
	} {
		r := streamed(t, sortedBy(source, test.key), p, Settings{})
		over := plainLossOf(source, p, r)/best - 1
		if t.Log(name, r.Status, over); r.Status != test.status || over > test.most {
			t.Errorf("by %s: %s, and %g above the best", name, r.Status, over)
		}
	}
}

// Features come in pairs that seldom part, and the target has a thousandth of its variance in noise.
func TestOnePassOverRelatedFeaturesWithLittleNoise(t *testing.T) {
	rng, rows, p := rand.New(rand.NewPCG(8, 8)), words(60_000, 300, Squared, 1), Problem{Radius: 1e4}
	rows.Features *= 2
	for i, entries := range rows.Sparse {
		for _, e := range entries {
			if rng.IntN(10) > 0 {
				rows.Sparse[i] = append(rows.Sparse[i], Entry{300 + e.Feature, e.Value})
			}
		}
		rows.Target[i] = 0.1 * rng.NormFloat64()
		for _, e := range rows.Sparse[i] {
			rows.Target[i] += e.Value * math.Sin(float64(e.Feature*e.Feature))
		}
	}
	r := streamed(t, rows, p, Settings{})
	over := plainLossOf(rows, p, r)/(0.1*0.1/2) - 1
	if t.Log(over); r.Status != Streamed || over > 0.35 {
		t.Errorf("%s, and %g above the noise", r.Status, over)
	}
}

func TestSFWOnAStreamBeatsAConstantOrSaysSo(t *testing.T) {
	rows, p := words(40_000, 400, Logistic, 1), Problem{Loss: Logistic, Radius: 3000}
	flat := mustSolve(t, rows, Problem{Loss: Logistic, Radius: 1e-9}, Settings{}).Objective
	if r := streamed(t, rows, p, Settings{Method: SFW}); r.Status != Streamed || r.Objective > 0.9*flat {
		t.Errorf("%s, with the loss %v where a constant has %v", r.Status, r.Objective, flat)
	}
	settings := Settings{Method: SFW}
	settings.Step.Scale, settings.Step.Offset, settings.Step.Power = 2, 8, 1
	if r := streamed(t, rows, p, settings); r.Status != WorseThanConstant || r.Objective < flat {
		t.Errorf("long steps: %s, with the loss %v where a constant has %v", r.Status, r.Objective, flat)
	}
}

// The fence's weights meet the conditions for a minimum: a projected gradient step leaves them where they are.
func TestFenceMinimisesParabolas(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for round := range 200 {
		s := space{Problem: Problem{Domain: domains[round%4]}, features: 1 + rng.IntN(9)}
		if err := s.resize(t.Context(), math.Exp(3*rng.NormFloat64())); err != nil {
			t.Fatal(err)
		}
		parabolas, f := make([]parabola, s.features), newFence(&s.Problem)
		for i := range parabolas {
			parabolas[i] = parabola{rng.NormFloat64(), math.Exp(rng.NormFloat64()), math.Exp(rng.NormFloat64())}
		}
		price, err := f.price(parabolas, s.Radius, float64(round%3)*rng.Float64(), 1e-12)
		u, moved := make([]float64, s.features), make([]float64, s.features)
		for i, p := range parabolas {
			w := f.least(i, p, price)
			u[i], moved[i] = p.unit*w, p.unit*w-(p.a*w-p.z)/p.unit
		}
		s.Simple.Project(moved)
		if err != nil || !slices.EqualFunc(u, moved, func(a, b float64) bool { return math.Abs(a-b) < 1e-9*(1+s.Radius) }) {
			t.Fatalf("%s of radius %v: %v moves to %v (%v)", s.Domain, s.Radius, u, moved, err)
		}
	}
}

func TestSwappingClassesLosesNothing(t *testing.T) {
	rows, p := words(20_000, 100, Logistic, 1), Problem{Loss: Logistic, Radius: 50}
	var results [2]Result
	for swaps := range results {
		s, err := NewStream(p, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		s.buffer.capacity = 2000
		first := rows.slice(0, 9000)
		first.Target = floats.ScaleTo(make([]float64, first.len()), float64(1-2*swaps), first.Target)
		if err = s.Add(t.Context(), first); swaps > 0 {
			s.SwapClasses()
		}
		if err = cmp.Or(err, s.Add(t.Context(), rows.slice(first.len(), rows.len()))); err == nil {
			results[swaps], err = s.Result(t.Context())
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if results[1].Status != Streamed || !floats.EqualApprox(results[0].Weights, results[1].Weights, 1e-6) {
		t.Errorf("got %+v, want %+v", results[1], results[0])
	}
}
