package continuous

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// planted is a program built around a point that meets the optimality conditions.
type planted struct {
	terms  []Term
	region Region
	best   []float64
	units  []float64
	size   float64 // of the objective's terms there
}

// plant makes the box as wide as asked on the sides that do not bind. Some rows
// repeat or nearly repeat others, many bind with no price, and the matrix may be singular.
func plant(rng *rand.Rand, width float64, spread int) planted {
	n := 2 + rng.IntN(12)
	p := planted{best: uniform(rng, n), region: Region{Lower: slices.Repeat([]float64{-width}, n), Upper: slices.Repeat([]float64{width}, n)}}
	slope := make([]float64, n)
	for j := range n {
		if rng.IntN(3) == 0 {
			p.best[j] *= float64(rng.IntN(2))
			p.region.Lower[j], slope[j] = p.best[j], rng.Float64()*float64(rng.IntN(2))
		}
	}
	for i := range rng.IntN(2 * n) {
		a := uniform(rng, n)
		floats.AddConst(-0.5, a)
		if i > 0 && rng.IntN(3) == 0 {
			floats.AddScaledTo(a, p.region.Constraints[rng.IntN(i)].Coefficients, []float64{0, 1e-4, 1e-7, 1e-10}[rng.IntN(4)], a)
		}
		c := row(fmt.Sprint("c", i), []solver.Sense{solver.Equal, solver.AtLeast, solver.AtLeast}[rng.IntN(3)], floats.Dot(a, p.best), a...)
		if c.Sense == solver.AtLeast && rng.IntN(3) == 0 {
			c.RHS -= rng.Float64()
		} else {
			floats.AddScaled(slope, rng.Float64()*float64(rng.IntN(2)), a)
		}
		p.region.Constraints = append(p.region.Constraints, c)
	}
	p.terms = convexTerms(rng, n, rng.IntN(2*n))
	p.terms = p.terms[:len(p.terms)-n]
	for _, t := range p.terms {
		slope[t.I] -= 2 * t.Coefficient * p.best[t.J]
	}
	for j, cost := range slope {
		p.terms = append(p.terms, term(j, Linear, cost))
	}
	p.size = 1 + floats.Norm(slope, 1)
	p.rescale(rng, spread)
	return p
}

// rescale gives each variable and each row a unit between 10^−spread and 10^spread.
func (p *planted) rescale(rng *rand.Rand, spread int) {
	unit := func() float64 { return math.Pow(10, float64(rng.IntN(2*spread+1)-spread)) }
	units := make([]float64, len(p.best))
	for j := range units {
		units[j] = unit()
	}
	p.units = units
	for _, x := range [][]float64{p.best, p.region.Lower, p.region.Upper} {
		floats.Mul(x, units)
	}
	for k, t := range p.terms {
		if p.terms[k].Coefficient /= units[t.I]; t.J != Linear {
			p.terms[k].Coefficient /= units[t.J]
		}
	}
	for i, c := range p.region.Constraints {
		factor := unit()
		floats.Div(c.Coefficients, units)
		floats.Scale(factor, c.Coefficients)
		p.region.Constraints[i].RHS *= factor
	}
}

// breach is the worst error of a row or bound at x, as a share of the row's terms there and at a usual point.
func breach(region Region, x, usual []float64) (worst float64) {
	for _, c := range region.Constraints {
		over, size := floats.Dot(c.Coefficients, x)-c.RHS, 1e-300
		for j, a := range c.Coefficients {
			size += math.Abs(a*x[j]) + math.Abs(a*usual[j])
		}
		if c.Sense != solver.AtLeast && over > 0 || c.Sense != solver.AtMost && over < 0 {
			worst = max(worst, math.Abs(over)/size)
		}
	}
	for j := range x {
		if x[j] < region.Lower[j] || x[j] > region.Upper[j] {
			return 1
		}
	}
	return worst
}

var widths = []float64{1, 1e3, 1e6, 1e9, 1e12, 1e16, 1e20, math.Inf(1)}

func TestHardProgramsReachTheirPlantedOptima(t *testing.T) {
	for seed := range trials(600) {
		rng := rand.New(rand.NewPCG(seed, 11))
		p := plant(rng, widths[seed%8], []int{0, 3, 12}[seed%3])
		got, err := Minimize(background, must(NewQuadratic(background, len(p.best), p.terms)), p.region, Settings{})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		// Far out along a nearly flat direction, the rounding of the coefficients moves the optimum itself.
		want, within := sum(p.terms, p.best), 1e-6
		if floats.Norm(floats.DivTo(slices.Clone(got.X), got.X, p.units), 2) > 1e3 {
			within = 1e-4
		}
		if breach(p.region, got.X, p.best) > 1e-9 || math.Abs(got.Value-want) > within*p.size || got.Value-got.Gap > want+1e-9*p.size {
			t.Errorf("seed %d: got %v with the gap %v (%s), want %v; breach %v", seed, got.Value, got.Gap, got.Status, want, breach(p.region, got.X, p.best))
		}
	}
}

func TestNoBoxHidesAConflict(t *testing.T) {
	for seed := range trials(80) {
		rng := rand.New(rand.NewPCG(seed, 12))
		p := plant(rng, widths[seed%8], []int{0, 3, 12}[seed%3])
		a := uniform(rng, len(p.best))
		for j, x := range p.best {
			if a[j] /= x; x == 0 {
				a[j] = 0
			}
		}
		at := floats.Dot(a, p.best)
		p.region.Constraints = append(p.region.Constraints, row("under", solver.AtMost, at, a...), row("over", solver.AtLeast, at+1e-3, a...))
		got, err := Minimize(background, must(NewQuadratic(background, len(a), p.terms)), p.region, Settings{})
		if err == nil || !strings.Contains(err.Error(), `infeasible: "over"`) {
			t.Errorf("seed %d: got %v and %v", seed, got, err)
		}
	}
}

func TestAllocationsKeepToHardConstraints(t *testing.T) {
	var stalled uint64
	for seed := range trials(20) {
		rng := rand.New(rand.NewPCG(seed, 13))
		p := plant(rng, widths[seed%7], 0)
		n, block := len(p.best), ratings.Block{}
		for range 60 {
			block.User, block.Item = append(block.User, rng.Int32N(20)), append(block.Item, rng.Int32N(int32(n)))
			block.Value = append(block.Value, rng.Float64()/2)
		}
		clear(p.region.Lower)
		if seed%2 == 0 {
			p.region.Constraints = append(p.region.Constraints, row("budget", solver.AtMost, float64(n), slices.Repeat([]float64{1}, n)...))
		}
		audience := must(NewAudience(background, &ratings.Table{Users: 20, Items: n, Blocks: []ratings.Block{block}}))
		got, err := Allocate(background, audience, Limits{Upper: p.region.Upper, Constraints: p.region.Constraints}, Settings{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		known := audience.rates.Loss(background, nil).Reach(p.best)
		if breach(p.region, got.X, p.best) > 1e-9 || got.Value < known-1e-6 {
			t.Errorf("seed %d: got %v with the gap %v (%s), but a feasible point reaches %v", seed, got.Value, got.Gap, got.Status, known)
		}
		if got.Status != Converged {
			stalled++
		}
	}
	// Equations that agree to ten digits can leave a gap open.
	if stalled > trials(20)/5 {
		t.Errorf("%d allocations did not converge", stalled)
	}
}

func TestOpenSets(t *testing.T) {
	level := []solver.Constraint{row("level", solver.Equal, 1, 1, -1)}
	for want, c := range map[string]struct {
		terms  []Term
		region Region
	}{
		"-0.25":                    {[]Term{term(0, 0, 1), term(0, Linear, -1), term(1, Linear, 1)}, Region{Lower: []float64{0}}},
		"2":                        {[]Term{term(0, Linear, 2), term(1, Linear, -2)}, Region{Constraints: level}},
		"-2.5e+29":                 {[]Term{term(0, 0, 1e-30), term(0, Linear, -1)}, Region{}},
		"-1e+20":                   {[]Term{term(0, Linear, -1)}, Region{Upper: []float64{1e20}, Constraints: level}},
		"x[1] can rise":            {[]Term{term(0, 0, 1), term(1, Linear, -1e-9)}, Region{Lower: []float64{0}}},
		"can fall":                 {[]Term{term(0, Linear, 1)}, Region{Constraints: level}},
		"objective has no minimum": {[]Term{term(0, 0, 1), term(0, 1, -2), term(1, 1, 1), term(1, Linear, 1)}, Region{}},
	} {
		got, err := Minimize(background, must(NewQuadratic(background, 2, c.terms)), c.region, Settings{})
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && (fmt.Sprintf("%.9g", got.Value) != want || got.Status != Converged) {
			t.Errorf("want %s, got %+v and %v", want, got, err)
		}
	}
}

// Both the quick finish and the interior-point method take each domain, and must agree.
func TestBothFinishesAgreeInEachDomain(t *testing.T) {
	for seed := range trials(80) {
		rng := rand.New(rand.NewPCG(seed, 14))
		n := 3 + rng.IntN(20)
		q, a := must(NewQuadratic(background, n, convexTerms(rng, n, rng.IntN(2*n)))), uniform(rng, n)
		region := Region{Domain: []Domain{Box, Simplex, L1, L2}[seed%4], Radius: 1,
			Constraints: []solver.Constraint{row("c", solver.Equal, floats.Sum(a)/float64(n), a...)}}
		inside, steered := must(Minimize(background, q, region, Settings{})), must(Minimize(background, q, region, Settings{Iterations: 10}))
		tiny := slices.ContainsFunc(inside.X, func(x float64) bool { return x != 0 && math.Abs(x) < 1e-10 })
		if inside.Status != Converged || tiny || math.Abs(inside.Value-steered.Value) > 1e-7 || inside.Value-inside.Gap > steered.Value+1e-12 {
			t.Errorf("seed %d: got %+v and %+v", seed, inside, steered)
		}
	}
}
