package fit

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// streamed deals the rows out to two streams, as two threads would get them.
func streamed(t *testing.T, rows Rows, p Problem, s Settings) Result {
	t.Helper()
	var halves [2]*Stream
	for k := range halves {
		stream, err := NewStream(p, s)
		if err != nil {
			t.Fatal(err)
		}
		stream.buffer.capacity = 4000
		for from, end := k*rows.len()/2, (k+1)*rows.len()/2; from < end; from += 777 {
			if err := stream.Add(t.Context(), rows.slice(from, min(from+777, end))); err != nil {
				t.Fatal(err)
			}
		}
		halves[k] = stream
	}
	if err := halves[0].Merge(t.Context(), halves[1]); err != nil {
		t.Fatal(err)
	}
	r, err := halves[0].Result(t.Context())
	if err != nil || !inDomain(p, limitedPart(p, r, rows.Features)) || !math.IsNaN(r.Gap) || halves[0].Held() != 4000 {
		t.Fatalf("%+v: %+v holds %d rows (%v)", p, r, halves[0].Held(), err)
	}
	return r
}

// excess is how far a model is above the best on all the rows, as a share.
func excess(t *testing.T, rows Rows, p Problem, r Result) float64 {
	return plainLossOf(rows, p, r)/mustJoin(t, rows, p, Settings{}).Objective - 1
}

func sortedBy(source Rows, key func(i int) float64) (rows Rows) {
	order := allOf(source.len())
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	rows.pick(&source, order)
	return rows
}

func TestStreamLearnsFromAllTheRows(t *testing.T) {
	for k, loss := range losses {
		p := Problem{Loss: loss, Domain: domains[k], Radius: 1.8, NoIntercept: k == 3}
		rows := synthetic{rows: 60_000, dense: 8, noise: 1, weighted: k%2 == 0}.generate(1, loss)
		// A fit to the buffer alone would be about 1e-3 above.
		for method, most := range map[Method]float64{Auto: 5e-5, SFW: 2e-2} {
			if r := streamed(t, rows, p, Settings{Method: method, Batch: 4}); r.Status != Streamed || excess(t, rows, p, r) > most {
				t.Errorf("%s, %s: %s, and %g above the best", loss, method, r.Status, excess(t, rows, p, r))
			}
		}
	}
}

func TestStreamOfSparseRows(t *testing.T) {
	rows, p := synthetic{rows: 60_000, dense: 2, sparse: 50, noise: 1}.generate(2, Logistic), Problem{Loss: Logistic, Radius: 6, Standardize: true}
	if r := streamed(t, rows, p, Settings{}); r.Status != Streamed || excess(t, rows, p, r) > 0.02 {
		t.Errorf("%s, and %g above the best", r.Status, excess(t, rows, p, r))
	}
}

func TestStreamSortedByTarget(t *testing.T) {
	for _, loss := range losses {
		source, p := synthetic{rows: 40_000, dense: 5, noise: 1}.generate(3, loss), Problem{Loss: loss, Radius: 2}
		rows := sortedBy(source, func(i int) float64 { return source.Target[i] })
		for _, method := range []Method{Auto, SFW} {
			r, want := streamed(t, rows, p, Settings{Method: method}), OrderedStream
			if loss == Squared && method == Auto { // its sums are the same in any order
				want = Streamed
				if best := mustSolve(t, rows, p, Settings{Tolerance: 1e-12}); !floats.EqualApprox(r.Weights, best.Weights, 1e-9) ||
					math.Abs(r.Objective-best.Objective) > 1e-9 {
					t.Errorf("got %+v, want %+v", r, best)
				}
			}
			if r.Status != want || excess(t, rows, p, r) > 0.01 {
				t.Errorf("%s, %s: %s, and %g above the best", loss, method, r.Status, excess(t, rows, p, r))
			}
		}
	}
}

// Each row of two streams is as likely as any other to be in their merged buffer, and none is lost or doubled.
func TestMergedBufferIsUniform(t *testing.T) {
	const trials, first, all, capacity = 2000, 30, 120, 8
	rng, kept := rand.New(rand.NewPCG(9, 9)), make([]float64, all)
	for range trials {
		var passed []float64
		a, b := buffer{capacity: capacity, rng: rng}, buffer{capacity: capacity + 3, rng: rng}
		rows := Rows{Target: floats.Span(make([]float64, all), 0, all-1)}
		pass := func(rows *Rows, i int) { passed = append(passed, rows.Target[i]) }
		a.add(new(rows.slice(0, first)), pass)
		b.add(new(rows.slice(first, all)), pass)
		if a.merge(&b); !slices.Equal(slices.Sorted(slices.Values(slices.Concat(passed, a.Target, b.Target))), rows.Target) {
			t.Fatalf("passed %v, kept %v and dropped %v", passed, a.Target, b.Target)
		}
		for _, row := range a.Target {
			kept[int(row)]++
		}
	}
	if want := float64(trials * capacity / all); floats.Min(kept) < 0.7*want || floats.Max(kept) > 1.3*want {
		t.Errorf("the rows were kept %v times, want about %v each", kept, want)
	}
}
