package fit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func mustPath(t testing.TB, rows Rows, p Problem, s PathSettings) []PathPoint {
	t.Helper()
	points, err := Path(t.Context(), rows, p, s)
	if err != nil {
		t.Fatal(err)
	}
	return points
}

func (p PathPoint) dense(features int) []float64 {
	w := make([]float64, features*len(p.Intercepts))
	for _, entry := range p.Weights {
		w[entry.Feature] = entry.Value
	}
	return w
}

// Each point has the loss that the formulas give it, and the floor of its gap lies below a fit made from scratch.
func TestPathProvesEveryPoint(t *testing.T) {
	for _, c := range []struct {
		shape synthetic
		p     Problem
	}{
		{synthetic{rows: 3000, dense: 12, decades: 3, noise: 1, weighted: true, awkward: true}, Problem{}},
		{synthetic{rows: 500, dense: 6}, Problem{NoIntercept: true, Standardize: true}},
		{synthetic{rows: 500, dense: 6}, Problem{}},
		{synthetic{rows: 60, dense: 1500, noise: 0.5}, Problem{Standardize: true}},
		{synthetic{rows: 60, dense: 1500, noise: 0.5, weighted: true}, Problem{Loss: Logistic}},
		{synthetic{rows: 200, dense: 2, sparse: 200, noise: 1}, Problem{Loss: SquaredHinge}},
		{synthetic{rows: 200, dense: 8, noise: 1}, Problem{Loss: Huber, Domain: L2}},
		{synthetic{rows: 200, dense: 8, noise: 1}, Problem{Lower: []float64{0}}},
		{synthetic{rows: 200, dense: 8, noise: 1}, Problem{Free: []int{3}}},
	} {
		rows := c.shape.generate(1, c.p.Loss)
		points := mustPath(t, rows, c.p, PathSettings{Folds: -1})
		for k, point := range points {
			want := plainLoss(rows, c.p.Loss, point.dense(rows.Features), point.Intercepts[0])
			if len(points) != 100 || math.Abs(point.Objective-want) > 1e-7*want+1e-15 || point.Status != Converged ||
				k > 0 && point.Radius <= points[k-1].Radius || point.Chosen || !math.IsNaN(point.HeldOut) {
				t.Fatalf("%+v, point %d of %d: %+v, want the loss %v", c, k, len(points), point, want)
			}
			if c.p.Radius = point.Radius; k%33 == 0 {
				alone, err := Solve(t.Context(), rows, c.p, Settings{Tolerance: 1e-9})
				if err != nil || point.Objective-point.Gap > alone.Objective*(1+1e-9)+1e-15 || point.Objective > alone.Objective*(1+2e-5)+1e-12 {
					t.Errorf("%+v: objective %v and gap %v, but %v alone (%v)", c, point.Objective, point.Gap, alone.Objective, err)
				}
			}
		}
	}
}

// One far row leaves the others few of the sketch's 16 bits.
func TestWidePathConvergesBesideAFarRow(t *testing.T) {
	for _, loss := range []Loss{Squared, Logistic} {
		rows := synthetic{rows: 60, dense: 1500, noise: 0.5}.generate(1, loss)
		floats.Scale(1e4, rows.Dense[3])
		for _, point := range mustPath(t, rows, Problem{Loss: loss}, PathSettings{Radii: []float64{0.5, 1, 2, 3}, Folds: -1}) {
			alone := mustSolve(t, rows, Problem{Loss: loss, Radius: point.Radius}, Settings{})
			if point.Gap > 1e-3*point.Objective+1e-7 || point.Objective > alone.Objective*(1+1e-4)+1e-12 {
				t.Errorf("%s, radius %v: objective %v and gap %v, but %v alone", loss, point.Radius, point.Objective, point.Gap, alone.Objective)
			}
		}
	}
}

func TestHeldOutIsThatOfFitsWithoutEachFold(t *testing.T) {
	few, beyondCache := synthetic{rows: 600, dense: 8, noise: 1}, synthetic{rows: 27_000, dense: 40, noise: 1}
	for k, shape := range []synthetic{few, few, beyondCache} {
		loss := []Loss{Squared, Logistic, Logistic}[k]
		rows := shape.generate(2, loss)
		for i := range rows.Target {
			rows.Fold = append(rows.Fold, uint64(i%3))
		}
		for _, point := range mustPath(t, rows, Problem{Loss: loss}, PathSettings{Radii: []float64{2, 0.5, 1, 1.5}}) {
			var losses []float64
			for fold := range 3 {
				r := mustSolve(t, rows.where(func(i int) bool { return i%3 != fold }), Problem{Loss: loss, Radius: point.Radius}, Settings{})
				losses = append(losses, plainLoss(rows.where(func(i int) bool { return i%3 == fold }), loss, r.Weights, r.Intercept))
			}
			mean := floats.Sum(losses) / 3
			floats.AddConst(-mean, losses)
			if spread := floats.Norm(losses, 2) / math.Sqrt(3*2); math.Abs(point.HeldOut/mean-1) > 2e-4 || math.Abs(point.HeldOutError/spread-1) > 1e-2 {
				t.Errorf("%s, radius %v: got %v ± %v, want %v ± %v", loss, point.Radius, point.HeldOut, point.HeldOutError, mean, spread)
			}
		}
	}
}

func TestPathChoosesTheDefaultRadius(t *testing.T) {
	for seed := range uint64(12) {
		p := Problem{Loss: losses[seed%4], Domain: domains[seed/4%2]}
		rows := synthetic{rows: 120, dense: 15, noise: 1}.generate(seed, p.Loss)
		points := mustPath(t, rows, p, PathSettings{})
		chosen, least := points[slices.IndexFunc(points, func(p PathPoint) bool { return p.Chosen })], math.Inf(1)
		for _, point := range points {
			least = min(least, point.HeldOut)
		}
		if radius := mustSolve(t, rows, p, Settings{}).Radius; radius != chosen.Radius || chosen.HeldOut > least*(1+1e-3) {
			t.Errorf("%+v: the path chooses %v with the loss %v, the least being %v, and Solve chooses %v", p, chosen.Radius, chosen.HeldOut, least, radius)
		}
	}
}

func TestCopiesAreHeldOutTogether(t *testing.T) {
	for _, loss := range []Loss{Squared, Logistic} {
		for _, shape := range []synthetic{{rows: 50, dense: 80, noise: 0.6}, {rows: 60, dense: 1, sparse: 200, noise: 0.6}} {
			rows := shape.generate(3, loss)
			var copied Rows
			copied.pick(&rows, slices.Repeat(allOf(shape.rows), 5))
			once, five := mustSolve(t, rows, Problem{Loss: loss}, Settings{}).Radius, mustSolve(t, copied, Problem{Loss: loss}, Settings{}).Radius
			if math.Abs(five/once-1) > 0.1 {
				t.Errorf("%s, %+v: the radius is %v, but %v with five copies of each row", loss, shape, once, five)
			}
		}
	}
}

// Rows of one category are equal without being copies. Held out together, they would teach nothing.
func TestCategoriesAreNotCopies(t *testing.T) {
	for _, flipped := range []float64{0, 0.1} {
		for _, categories := range []int{2, 30} {
			rng, rows := rand.New(rand.NewPCG(1, 2)), Rows{Features: categories + int(10*flipped)}
			for i := range 900 {
				row, y := make([]float64, rows.Features), float64(1-i%2*2)
				row[len(row)-1], row[i%categories] = 10*flipped, 1
				if rng.Float64() < flipped {
					y = -y
				}
				rows.Dense, rows.Target = append(rows.Dense, row), append(rows.Target, y)
			}
			if r := mustSolve(t, rows, Problem{Loss: Logistic}, Settings{}); r.Objective > 4*flipped+0.01 {
				t.Errorf("%d categories, %v flipped: the radius %v leaves the loss %v", categories, flipped, r.Radius, r.Objective)
			}
		}
	}
}

// With little noise, a radius that is off by a hundredth does several times worse than the best.
func TestRadiusIsSharpWithLittleNoise(t *testing.T) {
	var ratios []float64
	for seed := range uint64(5) {
		all := synthetic{rows: 1100, dense: 200, noise: 0.003}.generate(seed, Squared)
		rows, fresh, least := all.slice(0, 100), all.slice(100, 1100), math.Inf(1)
		var radii []float64
		for radius := 2.04; radius < 2.15; radius += 0.002 { // the planted weights sum to 2.083
			radii = append(radii, radius)
		}
		for _, point := range mustPath(t, rows, Problem{}, PathSettings{Radii: radii, Folds: -1}) {
			least = min(least, plainLoss(fresh, Squared, point.dense(200), point.Intercepts[0]))
		}
		r := mustSolve(t, rows, Problem{}, Settings{})
		ratios = append(ratios, plainLoss(fresh, Squared, r.Weights, r.Intercept)/least)
	}
	if slices.Sort(ratios); ratios[2] > 1.15 {
		t.Errorf("the loss on fresh rows is %v times the least possible", ratios)
	}
}

func TestBadPaths(t *testing.T) {
	rows := synthetic{rows: 20, dense: 2, noise: 1}.generate(1, Squared)
	for want, spoil := range map[string]func(*Rows, *Problem, *PathSettings){
		"folds must be":   func(_ *Rows, _ *Problem, s *PathSettings) { s.Folds = 1 },
		"above 0, got -1": func(_ *Rows, _ *Problem, s *PathSettings) { s.Radii = []float64{1, -1} },
		"radii of the":    func(_ *Rows, p *Problem, _ *PathSettings) { p.Domain = Simplex },
		"of its own":      func(_ *Rows, p *Problem, _ *PathSettings) { p.Radius = 1 },
		"every feature":   func(_ *Rows, p *Problem, _ *PathSettings) { p.Free = []int{0, 1} },
		"the same fold":   func(r *Rows, _ *Problem, _ *PathSettings) { r.Fold = make([]uint64, 20) },
		"at the radius 1": func(_ *Rows, p *Problem, s *PathSettings) { p.Lower, s.Radii = []float64{1}, []float64{1, 5} },
	} {
		rows, p, s := rows, Problem{}, PathSettings{}
		spoil(&rows, &p, &s)
		if _, err := Path(t.Context(), rows, p, s); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func BenchmarkPath(b *testing.B) {
	for _, shape := range []synthetic{{rows: 500, dense: 20_000, noise: 1}, {rows: 200_000, dense: 100, noise: 1}} {
		for _, loss := range []Loss{Squared, Logistic} {
			for _, folds := range []int{-1, 5} {
				b.Run(fmt.Sprintf("%dx%d/%s/folds=%d", shape.rows, shape.dense, loss, max(0, folds)), func(b *testing.B) {
					rows := shape.generate(1, loss)
					for b.Loop() {
						mustPath(b, rows, Problem{Loss: loss}, PathSettings{Folds: folds})
					}
				})
			}
		}
	}
}

// The sketch may overstate a gap by a little, and never understates it.
func TestSketchKeepsTheGapTrue(t *testing.T) {
	for trial, p := range []Problem{{}, {NoIntercept: true, Standardize: true}, {Domain: Simplex}, {Loss: Logistic}} {
		rows := synthetic{rows: 150, dense: 2500, decades: 0.5, noise: 1, weighted: true, awkward: true}.generate(uint64(trial), p.Loss)
		p.Radius = 3
		j, err := checkedJob(t.Context(), rows, p, Settings{})
		if err != nil || j.prepare() != nil {
			t.Fatal(err)
		}
		var sketched, exact point
		vertex := position{append(make([]float64, rows.Features-1), p.Radius), []float64{0}}
		if j.sketch, err = j.newSketch(); err != nil || j.form().visit(&sketched, vertex) != nil {
			t.Fatal(err)
		}
		for range 3 {
			done, err := j.screenedStep(&sketched, sketched.position, goal{tolerance: 1e-6})
			if err != nil || !done || j.form().visit(&exact, sketched.position) != nil {
				t.Fatal(done, err)
			}
			if sketched.gap < exact.gap-1e-12 || sketched.gap > 1.05*exact.gap+1e-3 {
				t.Errorf("%+v: the gap is %v, but %v by the sketch", p, exact.gap, sketched.gap)
			}
		}
	}
}

func TestExactFoldsAgreeWithNewtonFolds(t *testing.T) {
	for seed := range uint64(60) {
		shape := synthetic{rows: 30, dense: 12, decades: float64(seed % 3 * 3), noise: float64(seed % 5), weighted: seed%2 == 0, awkward: seed%4 == 0}
		rows, p := shape.generate(seed, Squared), Problem{NoIntercept: seed%7 == 0, Standardize: seed%6 == 1}
		j, err := checkedJob(t.Context(), rows, p, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		kept, held := j.rows.slice(5, j.rows.len()), j.rows.slice(0, 5)
		keptMoments, _ := j.momentsWithTarget(&kept)
		heldMoments, _ := j.momentsWithTarget(&held)
		exact, newton := j.newExactFold(keptMoments, heldMoments), j.on(t.Context(), kept)
		var at point
		for radius := 1e-3; radius < 1e4; radius *= 4 {
			var loss [1]float64
			got, _ := exact.try(radius, loss[:])
			if err := newton.resize(t.Context(), radius); err != nil {
				t.Fatal(err)
			}
			if _, err := newton.refit(&at, newton.form().origin(), goal{1e-9, 1, 20}); err != nil {
				t.Fatal(err)
			}
			want, _ := newton.form().lossOn(&held, &at)
			if math.Abs(got.objective-at.objective) > 1e-7*at.objective+1e-11 || math.Abs(loss[0]-want) > 1e-3*want+1e-9 {
				t.Errorf("seed %d, radius %v: got %v and %v held out, want %v and %v", seed, radius, got.objective, loss[0], at.objective, want)
			}
		}
	}
}

func BenchmarkSmallChoice(b *testing.B) {
	rows := synthetic{rows: 100, dense: 10, noise: 1.8}.generate(1, Squared)
	for _, radius := range []float64{0, 2} {
		b.Run(fmt.Sprint("radius=", radius), func(b *testing.B) {
			for b.Loop() {
				if _, err := Solve(b.Context(), rows, Problem{Radius: radius}, Settings{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
