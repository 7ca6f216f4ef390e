package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver"
)

var (
	losses  = []Loss{Squared, Logistic, SquaredHinge, Huber}
	domains = []Domain{L1, L2, Box, Simplex}
)

// synthetic describes generated rows. The planted weights are 1, −½, ⅓, −¼ and then 0.
type synthetic struct {
	rows, dense, sparse int
	decades             float64 // between the scales of the dense features
	noise               float64
	weighted, awkward   bool // awkward has a constant and a repeated feature
}

func planted(feature int) float64 {
	if feature >= 4 {
		return 0
	}
	return float64(1-feature%2*2) / float64(feature+1)
}

func (s synthetic) generate(seed uint64, loss Loss) Rows {
	rng := rand.New(rand.NewPCG(seed, 7))
	rows, scales := Rows{Features: s.dense + s.sparse}, make([]float64, s.dense)
	for j := range scales {
		scales[j] = math.Pow(10, s.decades*(rng.Float64()-0.5))
	}
	for range s.rows {
		y, row := 0.5, make([]float64, s.dense)
		for j := range row {
			x := rng.NormFloat64()
			y, row[j] = y+planted(j)*x, scales[j]*(x+s.decades)
		}
		if s.awkward {
			row[s.dense-1], row[s.dense-2] = 3.3, row[0]
		}
		if s.dense > 0 {
			rows.Dense = append(rows.Dense, row)
		}
		if s.sparse > 0 {
			var entries []Entry
			for j := rng.IntN(3); j < s.sparse; j += 1 + rng.IntN(2+j) {
				entries = append(entries, Entry{s.dense + j, rng.Float64()})
				y += 2 * planted(j%7) * entries[len(entries)-1].Value
			}
			rows.Sparse = append(rows.Sparse, entries)
		}
		if uniform := rng.Float64(); loss.Classifies() {
			y = math.Copysign(1, y+s.noise*math.Log(uniform/(1-uniform)))
		} else {
			y += s.noise * rng.NormFloat64()
		}
		if rows.Target = append(rows.Target, y); s.weighted {
			rows.Weight = append(rows.Weight, float64(rng.IntN(4)))
		}
	}
	return rows
}

// plainLoss is the objective, written out from the formulas.
func plainLoss(rows Rows, loss Loss, w []float64, intercept float64) float64 {
	var sum, total float64
	for i, y := range rows.Target {
		score := intercept
		if rows.Dense != nil {
			score += floats.Dot(rows.Dense[i], w[:len(rows.Dense[i])])
		}
		if rows.Sparse != nil {
			for _, entry := range rows.Sparse[i] {
				score += entry.Value * w[entry.Feature]
			}
		}
		miss := math.Abs(y - score)
		value := miss * miss / 2
		switch {
		case loss == Logistic:
			value = max(0, -y*score) + math.Log1p(math.Exp(-math.Abs(score)))
		case loss == SquaredHinge:
			value = math.Pow(max(0, 1-y*score), 2)
		case loss == Huber && miss > 1:
			value = miss - 0.5
		}
		sum, total = sum+rows.weight(i)*value, total+rows.weight(i)
	}
	return sum / total
}

func inDomain(p Problem, r Result) bool {
	u := slices.Clone(r.Weights)
	if r.Deviations != nil {
		floats.Mul(u, r.Deviations)
	}
	limit := r.Radius * (1 + 1e-9)
	switch p.Domain {
	case L2:
		return floats.Norm(u, 2) <= limit
	case Box:
		return floats.Norm(u, math.Inf(1)) <= limit
	case Simplex:
		return floats.Min(u) >= 0 && math.Abs(floats.Sum(u)/r.Radius-1) < 1e-9
	}
	return floats.Norm(u, 1) <= limit
}

func mustSolve(t testing.TB, rows Rows, p Problem, s Settings) Result {
	t.Helper()
	r, err := Solve(t.Context(), rows, p, s)
	if err != nil {
		t.Fatal(err)
	}
	if want := plainLoss(rows, p.Loss, r.Weights, r.Intercept); !(math.Abs(r.Objective-want) <= 1e-7*want+1e-15) || !inDomain(p, r) {
		t.Fatalf("%+v: objective %v, want %v; feasible: %v", p, r.Objective, want, inDomain(p, r))
	}
	return r
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	for _, loss := range losses {
		rows := synthetic{rows: 300, dense: 19, sparse: 9, noise: 1, weighted: true}.generate(1, loss)
		at := make([]float64, rows.Features+1) // the weights, then the intercept
		for j := range at {
			at[j] = 0.3 * math.Sin(float64(j))
		}
		model := Result{Weights: at[:rows.Features], Intercept: at[rows.Features]}
		var sums Sums
		for _, part := range []Rows{rows.slice(0, 7), rows.slice(7, 300)} {
			found, err := Problem{Loss: loss}.Sum(t.Context(), part, model)
			if err != nil {
				t.Fatal(err)
			}
			sums.Add(found)
		}
		for j, got := range append(sums.Gradient, sums.Slope) {
			moved := func(by float64) float64 {
				x := slices.Clone(at)
				x[j] += by
				return plainLoss(rows, loss, x, x[rows.Features])
			}
			if want := (moved(1e-6) - moved(-1e-6)) / 2e-6; math.Abs(got/sums.Weight-want) > 1e-6 {
				t.Errorf("%s, coordinate %d: got %v, want %v", loss, j, got/sums.Weight, want)
			}
		}
	}
}

func TestAutoConverges(t *testing.T) {
	shapes := map[string]synthetic{
		"plain":        {rows: 400, dense: 8, noise: 1},
		"awkward":      {rows: 300, dense: 9, noise: 1, awkward: true, weighted: true},
		"badly scaled": {rows: 300, dense: 12, decades: 8, noise: 1, awkward: true},
		"separable":    {rows: 100, dense: 5},
		"wide":         {rows: 25, dense: 150, noise: 0.3},
		"mixed":        {rows: 500, dense: 3, sparse: 40, noise: 1, weighted: true},
		"sparse":       {rows: 600, sparse: 900, noise: 1},
		"tall":         {rows: 17_000, dense: 18, noise: 1},
		"one row":      {rows: 1, dense: 3},
	}
	for name, shape := range shapes {
		t.Run(name, func(t *testing.T) {
			trial := uint64(0)
			for _, loss := range losses {
				for _, domain := range domains {
					for _, radius := range []float64{0.1, 2, 30} {
						if trial++; shape.rows*(shape.dense+shape.sparse) > 1e5 && radius != 2 {
							continue
						}
						p := Problem{Loss: loss, Domain: domain, Radius: radius, NoIntercept: trial%5 == 0, Standardize: trial%7 == 0}
						if r := mustSolve(t, shape.generate(trial, loss), p, Settings{}); r.Status != Converged {
							t.Errorf("%+v: %s after %d steps, objective %g, gap %g", p, r.Status, r.Iterations, r.Objective, r.Gap)
						}
					}
				}
			}
		})
	}
}

// No model, however its intercept is off, may claim a floor above a loss that is reached.
func TestGapIsNeverWrong(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, loss := range losses {
		rows := synthetic{rows: 80, dense: 4, decades: 1, noise: 1, weighted: true}.generate(2, loss)
		for _, domain := range domains {
			p := Problem{Loss: loss, Domain: domain, Radius: 0.7, Standardize: domain == L2}
			best := mustSolve(t, rows, p, Settings{Tolerance: 1e-10})
			for range 100 {
				model, size := best, math.Pow(10, -4*rng.Float64())
				model.Weights = slices.Clone(best.Weights)
				model.Weights[rng.IntN(4)] += size * rng.NormFloat64() * float64(rng.IntN(2))
				model.Intercept += size * rng.NormFloat64()
				sums, err := p.Sum(t.Context(), rows, model)
				gap, gapErr := p.Gap(t.Context(), model, sums)
				if floor := sums.Loss/sums.Weight - gap; err != nil || gapErr != nil || floor > best.Objective+1e-12 || gap > 200*size {
					t.Fatalf("%+v: floor %v from the gap %v, but %v is reached (%v, %v)", p, floor, gap, best.Objective, err, gapErr)
				}
			}
		}
	}
}

func TestNamedMethodsApproachTheOptimum(t *testing.T) {
	for _, loss := range losses {
		rows := synthetic{rows: 500, dense: 6, decades: 0.3, noise: 1, weighted: true}.generate(5, loss)
		p := Problem{Loss: loss, Radius: 1.5}
		best := mustSolve(t, rows, p, Settings{}).Objective
		excess := func(s Settings) float64 {
			r := mustSolve(t, rows, p, s)
			if r.Objective-r.Gap > best || (r.Status == Converged) != (r.Gap <= 1e-5*r.Objective) {
				t.Errorf("%s, %+v: %s with the floor %v, but %v is reached", loss, s, r.Status, r.Objective-r.Gap, best)
			}
			return r.Objective/best - 1
		}
		sfw, plain := excess(Settings{Method: SFW, Batch: 1, Iterations: 20_000}), excess(Settings{Method: MinibatchFW, Batch: 1, Iterations: 20_000})
		growing, exact := excess(Settings{Method: GrowingFW, Iterations: 200}), excess(Settings{Method: FW, Iterations: 200})
		if sfw > 0.01 || plain < 3*sfw || growing > 0.001 || exact > 0.001 {
			t.Errorf("%s: above the optimum by %v (sfw), %v (minibatch), %v (growing), %v (fw)", loss, sfw, plain, growing, exact)
		}
	}
}

func TestConstraintsHold(t *testing.T) {
	constraints := []solver.Constraint{
		{Name: "tie", Variables: []int{0, 2}, Coefficients: []float64{1, -1}, Sense: solver.Equal},
		{Name: "floor", Variables: []int{4, 5}, Coefficients: []float64{1, 1}, Sense: solver.AtLeast, RHS: 0.2},
	}
	for k, loss := range losses {
		for _, domain := range domains {
			for _, radius := range []float64{0, 1} {
				if radius == 0 && domain == Box {
					continue
				}
				rows := synthetic{rows: 200, dense: 6, decades: 1, noise: 1}.generate(9, loss)
				r := mustSolve(t, rows, Problem{Loss: loss, Domain: domain, Radius: radius, Standardize: k%2 == 0, Constraints: constraints}, Settings{})
				if w := r.Weights; r.Status != Converged || math.Abs(w[0]-w[2]) > 1e-9 || w[4]+w[5] < 0.2-1e-9 {
					t.Errorf("%s, %s, radius %v: %s with gap %g at %v", loss, domain, radius, r.Status, r.Gap, w)
				}
			}
		}
	}
}

// On fresh rows the chosen radius must do nearly as well as the best of a wide range.
func TestChosenRadiusPredictsWell(t *testing.T) {
	for _, shape := range []synthetic{{rows: 150, dense: 60, noise: 1}, {rows: 400, dense: 6, decades: 6, noise: 1}, {rows: 11_000, dense: 5, noise: 1}} {
		for _, p := range []Problem{{Loss: Squared}, {Loss: Logistic}, {Loss: Huber, Domain: L2}} {
			n := shape.rows
			larger := shape
			larger.rows += 3000
			all := larger.generate(4, p.Loss)
			fresh := func(radius float64) float64 {
				p.Radius = radius
				r := mustSolve(t, all.slice(0, n), p, Settings{})
				return plainLoss(all.slice(n, n+3000), p.Loss, r.Weights, r.Intercept)
			}
			chosen, least := fresh(0), math.Inf(1)
			for radius := 0.25; radius < 2000; radius *= 2 {
				least = min(least, fresh(radius))
			}
			if chosen > 1.05*least {
				t.Errorf("%+v, %s: fresh loss %v, but %v is possible", shape, p.Loss, chosen, least)
			}
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	rows := synthetic{rows: 40_000, dense: 20, sparse: 10, noise: 1}.generate(6, Logistic)
	var results [2]Result
	for i := range results {
		var err error
		if results[i], err = Solve(parallel.WithWorkers(t.Context(), i+1), rows, Problem{Loss: Logistic, Radius: 3}, Settings{}); err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("one thread gives %v and two give %v", results[0], results[1])
	}
}

func TestBadInput(t *testing.T) {
	good := func() Rows { return synthetic{rows: 20, dense: 3, sparse: 3, noise: 1}.generate(1, Squared) }
	for want, spoil := range map[string]func(*Rows, *Problem){
		"not finite":           func(r *Rows, _ *Problem) { r.Dense[3][1] = math.NaN() },
		"scale down":           func(r *Rows, _ *Problem) { r.Dense[3][1] = 1e300 },
		"row 2 has 1 dense":    func(r *Rows, _ *Problem) { r.Dense[2] = r.Dense[2][:1] },
		"sparse feature 6":     func(r *Rows, _ *Problem) { r.Sparse[0] = []Entry{{6, 1}} },
		"as long as Target":    func(r *Rows, _ *Problem) { r.Weight = []float64{1} },
		"no row with a weight": func(r *Rows, _ *Problem) { r.Weight = make([]float64, 20) },
		"-1 or 1":              func(_ *Rows, p *Problem) { p.Loss = Logistic },
		"radius must be":       func(_ *Rows, p *Problem) { p.Radius = -1 },
		"2 numbers for 6":      func(_ *Rows, p *Problem) { p.Domain, p.Radius, p.Lower = Box, 5, []float64{0, 1} },
	} {
		rows, p := good(), Problem{}
		spoil(&rows, &p)
		if _, err := Solve(t.Context(), rows, p, Settings{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, good(), Problem{}, Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after a cancel", err)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, shape := range []synthetic{{rows: 1_000_000, dense: 100, noise: 1}, {rows: 100, dense: 10, noise: 1}, {rows: 50_000, sparse: 100_000, noise: 1}} {
		for _, loss := range []Loss{Squared, Logistic} {
			b.Run(fmt.Sprintf("%dx%d/%s", shape.rows, shape.dense+shape.sparse, loss), func(b *testing.B) {
				rows := shape.generate(1, loss)
				for b.Loop() {
					r, err := Solve(b.Context(), rows, Problem{Loss: loss, Radius: 2 + float64(shape.sparse)/200}, Settings{})
					if err != nil || r.Status != Converged {
						b.Fatal(r.Status, err)
					}
				}
			})
		}
	}
}
