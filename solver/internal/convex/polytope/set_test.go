package polytope

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/duckwolfe/duckwolfe/solver"
)

// trials is the number of random instances for a test.
func trials(quick int) uint64 {
	if os.Getenv("DUCKWOLFE_LONG") != "" {
		return uint64(20 * quick)
	}
	return uint64(quick)
}

func constraint(name string, sense solver.Sense, rhs float64, coefficients ...float64) solver.Constraint {
	c := solver.Constraint{Name: name, Sense: sense, RHS: rhs, Coefficients: coefficients}
	for j := range coefficients {
		c.Variables = append(c.Variables, j)
	}
	return c
}

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// randomVector has small integers, which make ties, or else normal numbers.
func randomVector(rng *rand.Rand, n int, whole bool) []float64 {
	v := make([]float64, n)
	for j := range v {
		if v[j] = rng.NormFloat64(); whole {
			v[j] = math.Round(v[j])
		}
	}
	return v
}

type instance struct {
	domain      Domain
	constraints []solver.Constraint
}

// randomInstance is feasible, and often degenerate: many constraints pass
// through one point, and some are repeated.
func randomInstance(rng *rand.Rand, kind shape, n, m int) instance {
	point, whole := make([]float64, n), rng.IntN(2) == 0
	for j := range point {
		point[j] = float64(rng.IntN(3)) / 2
	}
	point[0] = 1
	p := instance{domain: []Domain{
		Box(filled(n, -float64(rng.IntN(2))), filled(n, 1)), Simplex(n, floats.Sum(point)),
		L1(n, floats.Sum(point)+float64(rng.IntN(2))), L2(n, floats.Norm(point, 2)+0.1),
	}[kind]}
	for i := range m {
		a := randomVector(rng, n, whole)
		if i > 0 && rng.IntN(8) == 0 {
			a = slices.Clone(p.constraints[i-1].Coefficients)
		}
		room := float64(rng.IntN(3)) / 2
		c := constraint(fmt.Sprint("c", i), solver.Equal, floats.Dot(a, point), a...)
		if pick := rng.IntN(7); pick < 3 {
			c.Sense, c.RHS = solver.AtMost, c.RHS+room
		} else if pick < 6 {
			c.Sense, c.RHS = solver.AtLeast, c.RHS-room
		}
		p.constraints = append(p.constraints, c)
	}
	return p
}

func (p instance) set(t testing.TB) *Set {
	t.Helper()
	s, err := New(context.Background(), p.domain, p.constraints, nil)
	if err != nil {
		t.Fatalf("%v: %v", p, err)
	}
	return s
}

// violation is the most by which x breaks a constraint or the domain.
func (p instance) violation(x []float64) (worst float64) {
	for j := range x {
		worst = max(worst, p.domain.lower[j]-x[j], x[j]-p.domain.upper[j])
	}
	excess := []float64{0, math.Abs(floats.Sum(x) - p.domain.radius),
		floats.Norm(x, 1) - p.domain.radius, floats.Norm(x, 2) - p.domain.radius}
	worst = max(worst, excess[p.domain.shape])
	for _, c := range p.constraints {
		over := floats.Dot(c.Coefficients, x) - c.RHS
		if c.Sense != solver.AtLeast {
			worst = max(worst, over)
		}
		if c.Sense != solver.AtMost {
			worst = max(worst, -over)
		}
	}
	return worst
}

// byGonum maximises over x = p − q with gonum's simplex method. Each row is
// loosened by a different hair, since that method can cycle on ties.
func (p instance) byGonum(d []float64) (float64, error) {
	n := len(d)
	var rows [][]float64
	var limits []float64
	add := func(sign float64, a []float64, negativePart, limit float64) {
		if finite(limit) {
			r := slices.Concat(a, floats.ScaleTo(make([]float64, n), negativePart, a))
			floats.Scale(sign, r)
			rows, limits = append(rows, r), append(limits, sign*limit+1e-9*(2+math.Sin(float64(len(rows)))))
		}
	}
	constraints := p.constraints
	if p.domain.shape == simplex {
		constraints = append(slices.Clone(constraints), constraint("", solver.Equal, p.domain.radius, filled(n, 1)...))
	} else if p.domain.shape == l1Ball {
		add(1, filled(n, 1), 1, p.domain.radius)
	}
	for _, c := range constraints {
		if c.Sense != solver.AtLeast {
			add(1, c.Coefficients, -1, c.RHS)
		}
		if c.Sense != solver.AtMost {
			add(-1, c.Coefficients, -1, c.RHS)
		}
	}
	for j := range n {
		unit := make([]float64, n)
		unit[j] = 1
		add(1, unit, -1, p.domain.upper[j])
		add(-1, unit, -1, p.domain.lower[j])
	}
	a := mat.NewDense(len(rows), 2*n+len(rows), nil)
	for i, r := range rows {
		copy(a.RawRowView(i), r)
		a.Set(i, 2*n+i, 1)
	}
	cost := slices.Concat(floats.ScaleTo(make([]float64, n), -1, d), d, make([]float64, len(rows)))
	least, _, err := lp.Simplex(cost, a, limits, 1e-10, nil)
	return -least, err
}

// checkOracle returns the best value, having checked that its point is
// feasible and that the bound meets it, which proves both right.
func checkOracle(t *testing.T, seed uint64, p instance, s *Set, d []float64) float64 {
	t.Helper()
	v := make([]float64, len(d))
	if err := s.Maximize(v, d); err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	bound, err := s.Bound(d)
	value := floats.Dot(d, v)
	if err != nil || p.violation(v) > 1e-8 || bound < value-1e-8 || bound > value+1e-6*(1+math.Abs(value)) {
		t.Fatalf("seed %d: value %v, bound %v, violation %v, error %v", seed, value, bound, p.violation(v), err)
	}
	return value
}

func TestOracleMatchesGonum(t *testing.T) {
	compared := 0
	for seed := range trials(150) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := 2 + rng.IntN(6)
		p := randomInstance(rng, shape(seed%3), n, rng.IntN(7))
		s := p.set(t)
		for round := range 4 {
			d := randomVector(rng, n, round%2 == 0)
			got := checkOracle(t, seed, p, s, d)
			if want, err := p.byGonum(d); err == nil {
				if compared++; math.Abs(got-want) > 1e-4 {
					t.Fatalf("seed %d: got %v, gonum %v", seed, got, want)
				}
			}
		}
	}
	if compared < int(trials(150))*3 {
		t.Errorf("gonum solved only %d programs", compared)
	}
}

func TestOracleMeetsItsBoundOnLargerSets(t *testing.T) {
	for seed := range trials(80) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n := 2 + rng.IntN(40)
		p := randomInstance(rng, shape(seed%4), n, rng.IntN(40))
		s := p.set(t)
		if p.violation(s.Start()) > 1e-8 {
			t.Fatalf("seed %d: the start is infeasible", seed)
		}
		for round := range 4 {
			checkOracle(t, seed, p, s, randomVector(rng, n, round%2 == 0))
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for seed := range trials(100) {
		rng := rand.New(rand.NewPCG(seed, 3))
		n := 2 + rng.IntN(12)
		p, d := randomInstance(rng, box, n, rng.IntN(10)), randomVector(rng, n, false)
		want := checkOracle(t, seed, p, p.set(t), d)
		for j := range n {
			unit := math.Pow(10, float64(rng.IntN(9)-4))
			p.domain.lower[j], p.domain.upper[j], d[j] = p.domain.lower[j]*unit, p.domain.upper[j]*unit, d[j]/unit
			for _, c := range p.constraints {
				c.Coefficients[j] /= unit
			}
		}
		for i := range p.constraints {
			unit := math.Pow(10, float64(rng.IntN(25)-12))
			floats.Scale(unit, p.constraints[i].Coefficients)
			p.constraints[i].RHS *= unit
		}
		if got, err := p.set(t).Bound(d); err != nil || math.Abs(got-want) > 1e-6 {
			t.Fatalf("seed %d: got %v, want %v, error %v", seed, got, want, err)
		}
	}
}

func TestOpenBoxesMatchGonum(t *testing.T) {
	seen := map[string]int{}
	for seed := range trials(300) {
		rng := rand.New(rand.NewPCG(seed, 4))
		n := 2 + rng.IntN(3)
		p := instance{domain: Box(filled(n, []float64{0, -infinity}[seed%2]), filled(n, infinity))}
		for range 2 + rng.IntN(7) {
			p.constraints = append(p.constraints, constraint("c", solver.AtMost, 0.7+rng.NormFloat64(), randomVector(rng, n, false)...))
		}
		want := "bounded"
		for j := range 2 * n {
			d := make([]float64, n)
			d[j/2] = float64(j%2*2 - 1)
			if _, err := p.byGonum(d); errors.Is(err, lp.ErrInfeasible) {
				want = "infeasible"
			} else if err != nil {
				want = "unbounded"
			}
		}
		seen[want]++
		s, err := New(context.Background(), p.domain, p.constraints, nil)
		if (err == nil) != (want == "bounded") || err != nil && !strings.Contains(err.Error(), want) {
			t.Fatalf("seed %d: want %s, got %v", seed, want, err)
		}
		if d := randomVector(rng, n, false); err == nil {
			if want, _ := p.byGonum(d); math.Abs(checkOracle(t, seed, p, s, d)-want) > 1e-4*(1+math.Abs(want)) {
				t.Fatalf("seed %d: the optimum is not gonum's %v", seed, want)
			}
		}
	}
	if len(seen) != 3 {
		t.Errorf("the instances were only %v", seen)
	}
}

func TestMaximizeBelowMatchesGonum(t *testing.T) {
	for seed := range trials(40) {
		rng := rand.New(rand.NewPCG(seed, 5))
		const n = 6
		positive := func() []float64 {
			v := randomVector(rng, n, seed%2 == 0)
			floats.Mul(v, v)
			return v
		}
		p := instance{Box(filled(n, 0), filled(n, 1)), []solver.Constraint{
			constraint("a", solver.AtMost, 2, positive()...), constraint("b", solver.AtMost, 1, positive()...)}}
		s, v := p.set(t), make([]float64, n)
		for range 4 {
			d, limit := randomVector(rng, n, false), positive()
			capped := instance{p.domain.Within(filled(n, 0), limit), p.constraints}
			want, _ := capped.byGonum(d)
			if err := s.MaximizeBelow(v, d, limit); err != nil || capped.violation(v) > 1e-9 || math.Abs(floats.Dot(d, v)-want) > 1e-5 {
				t.Fatalf("seed %d: got %v, want %v, error %v", seed, floats.Dot(d, v), want, err)
			}
		}
	}
}

// x is the projection of y if no point of the set lies beyond x, seen from y.
func TestProjection(t *testing.T) {
	for seed := range trials(200) {
		rng := rand.New(rand.NewPCG(seed, 6))
		n := 2 + rng.IntN(30)
		p := randomInstance(rng, shape(seed%2), n, rng.IntN(30))
		s, y := p.set(t), randomVector(rng, n, seed%3 == 0)
		floats.Scale(math.Pow(10, float64(rng.IntN(4))), y)
		x := slices.Clone(y)
		if err := s.Project(x); err != nil || p.violation(x) > 1e-8 {
			t.Fatalf("seed %d: violation %v, error %v", seed, p.violation(x), err)
		}
		if gap, _ := s.Gap(x, floats.SubTo(y, x, y)); gap > 1e-4 {
			t.Fatalf("seed %d: gap %v", seed, gap)
		}
	}
}

func TestBallCutByAPlane(t *testing.T) {
	p := instance{L2(3, 5), []solver.Constraint{constraint("level", solver.Equal, 3, 0, 0.6, 0.8)}}
	if got := checkOracle(t, 0, p, p.set(t), []float64{1, 0.6, 0.8}); math.Abs(got-7) > 1e-9 {
		t.Errorf("got %v, want 4 + 3", got)
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	unit, open := Box(filled(2, 0), filled(2, 1)), Box(filled(2, -infinity), filled(2, infinity))
	harmless := constraint("harmless", solver.AtMost, 9, 1, 2)
	for want, p := range map[string]instance{
		`"big" cannot hold within the variables' bounds`: {unit, []solver.Constraint{constraint("big", solver.AtLeast, 3, 1, 1), harmless}},
		`"far" cannot hold within the l2 ball`:           {L2(2, 1), []solver.Constraint{harmless, constraint("far", solver.AtLeast, 1.5, 1, 1)}},
		`"far" cannot hold within the l1 ball`:           {L1(2, 1), []solver.Constraint{constraint("far", solver.AtLeast, 1.1, 1, -1)}},
		`"high" cannot hold together with "low" within`: {open, []solver.Constraint{
			constraint("low", solver.AtMost, 1, 1, 1), harmless, constraint("high", solver.AtLeast, 1.001, 1, 1)}},
		`"over" cannot hold together with "under"`: {Box(filled(2, -1e12), filled(2, 1e12)), []solver.Constraint{
			constraint("under", solver.AtMost, 1, 0.3, 0.7), constraint("over", solver.AtLeast, 3.003, 0.9, 2.1)}},
		`"empty" cannot hold`:           {unit, []solver.Constraint{constraint("empty", solver.Equal, 1, 0, 0)}},
		`"b" can fall without limit`:    {Box([]float64{0, -infinity}, filled(2, 1)), []solver.Constraint{harmless}},
		`"a" has the lower bound 2`:     {Box(filled(2, 2), filled(2, 1)), nil},
		`no point of the simplex`:       {Simplex(2, 1).Within(filled(2, 0), filled(2, 0.4)), nil},
		`"odd" has the sense "<"`:       {unit, []solver.Constraint{constraint("odd", "<", 1, 1, 1)}},
		`"nan" holds a number that is`:  {unit, []solver.Constraint{constraint("nan", solver.Equal, 1, math.NaN(), 1)}},
		`"long" uses variable 2`:        {unit, []solver.Constraint{constraint("long", solver.Equal, 1, 1, 1, 1)}},
		`radius must be above 0, got 0`: {L1(2, 0), nil},
	} {
		if _, err := New(context.Background(), p.domain, p.constraints, []string{"a", "b"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}

func TestNotDownClosed(t *testing.T) {
	for want, c := range map[string]solver.Constraint{
		"floor": constraint("floor", solver.AtLeast, 0.5, 1, 1),
		"exact": constraint("exact", solver.Equal, 1, 1, 1),
		"order": constraint("order", solver.AtMost, 0, 1, -1),
		"":      constraint("implied", solver.AtMost, 1, 1, -1),
	} {
		s := instance{Box(filled(2, 0), filled(2, 1)), []solver.Constraint{constraint("cap", solver.AtLeast, -1.5, -1, -1), c}}.set(t)
		if got, _, err := s.NotDownClosed(); got != want || err != nil {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}
