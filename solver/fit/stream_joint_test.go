package fit

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestStreamOfManyClasses(t *testing.T) {
	for _, p := range []Problem{
		{Radius: 8}, {Domain: L2, Radius: 2, Standardize: true}, {Domain: Box, Radius: 0.3, NoIntercept: true},
		{Domain: Simplex, Radius: 5}, {Radius: 1, Free: []int{0, 4}, Lower: []float64{-0.1}}, {},
	} {
		p.Loss = Softmax
		rows := synthetic{rows: 30_000, dense: 3, sparse: 12, noise: 0.3, weighted: p.Domain == L2}.inClasses(1, 4)
		r := streamed(t, rows, p, Settings{})
		p.Radius = r.Radius
		over := excess(t, rows, p, r)
		if t.Log(over); r.Status != Streamed || over > 0.002 {
			t.Errorf("%+v: %s, and %g above the best", p, r.Status, over)
		}
	}
}

func TestStreamSortedByClass(t *testing.T) {
	source, p := synthetic{rows: 30_000, dense: 4, noise: 0.3}.inClasses(2, 5), Problem{Loss: Softmax, Radius: 6}
	rows := sortedBy(source, func(i int) float64 { return source.Target[i] })
	if r := streamed(t, rows, p, Settings{}); r.Status != OrderedStream || excess(t, rows, p, r) > 0.01 {
		t.Errorf("%s, and %g above the best", r.Status, excess(t, rows, p, r))
	}
}

func TestStreamWithFreeFeatures(t *testing.T) {
	for k, loss := range losses {
		for _, sparse := range []int{0, 20} {
			p := Problem{Loss: loss, Domain: domains[k], Radius: 0.3, Free: []int{1, 0}, Standardize: k == 1}
			rows := synthetic{rows: 30_000, dense: 5, sparse: sparse, decades: 2, noise: 1}.generate(3, loss)
			r := streamed(t, rows, p, Settings{})
			over := excess(t, rows, p, r)
			if t.Log(over); r.Status != Streamed || over > 0.001 {
				t.Errorf("%+v, %d sparse: %s, and %g above the best", p, sparse, r.Status, over)
			}
		}
	}
}

// A model from half the rows is audited on them all, and the best one must lie within its gap.
func TestAuditIsNeverWrong(t *testing.T) {
	rng, telling := rand.New(rand.NewPCG(6, 6)), 0
	const rounds = 200
	for round := range rounds {
		p := Problem{Loss: append(losses[:4:4], Softmax)[round%5], Domain: domains[rng.IntN(4)], Radius: math.Exp(rng.NormFloat64() - 1),
			NoIntercept: rng.IntN(4) == 0, Free: rng.Perm(5)[:rng.IntN(3)]}
		shape := synthetic{rows: 100 << rng.IntN(4), dense: 3, sparse: 3, decades: 2 * rng.Float64(), noise: 1, weighted: round%2 == 0}
		rows := shape.generate(uint64(round), p.Loss)
		if p.Loss == Softmax {
			rows = shape.inClasses(uint64(round), 3)
		}
		model, best := mustJoin(t, rows.slice(0, rows.len()/2), p, Settings{}), mustJoin(t, rows, p, Settings{Tolerance: 1e-10})
		for _, r := range []Result{model, best} {
			a, err := NewAudit(p, r)
			for from := 0; from < rows.len() && err == nil; from += 50 {
				err = a.Add(t.Context(), rows.slice(from, from+50))
			}
			if err != nil {
				t.Fatal(err)
			}
			objective, gap, err := a.Gap(t.Context(), p, nil)
			if err != nil || math.Abs(objective-plainLossOf(rows, p, r)) > 1e-10 || objective-gap > best.Objective+1e-10 ||
				r.Objective == best.Objective && gap > 1e-6 {
				t.Fatalf("%+v: the objective %v has the gap %v, but the best is %v (%v)", p, objective, gap, best.Objective, err)
			}
			if gap < objective/2 {
				telling++
			}
		}
	}
	if t.Log(telling); telling < 3*rounds/2 {
		t.Errorf("only %d of %d gaps are below half the objective", telling, 2*rounds)
	}
}

func TestManyClassesLeaveRoomForFewerRows(t *testing.T) {
	s, err := NewStream(Problem{Loss: Softmax, Radius: 1}, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	rows := synthetic{rows: 6000, dense: 1}.generate(1, Squared)
	for i := range rows.Target {
		rows.Target[i] = float64(i % 1024)
	}
	if err = s.Add(t.Context(), rows); err != nil || s.Held() != 4096 {
		t.Errorf("it holds %d rows (%v)", s.Held(), err)
	}
}
