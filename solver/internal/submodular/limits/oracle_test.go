package limits

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

const items = 20

// inequalities are the rows a·v ≤ b of a spec, written out for an LP solver.
type inequalities struct {
	rows [][]float64
	most []float64
}

func (q *inequalities) add(most float64, coefficient func(item int) float64) {
	row := make([]float64, items)
	for item := range row {
		row[item] = coefficient(item)
	}
	q.rows, q.most = append(q.rows, row), append(q.most, most)
}

func indicator(from, to int) func(int) float64 {
	return func(item int) float64 {
		if item >= from && item < to {
			return 1
		}
		return 0
	}
}

func randomSpec(rng *rand.Rand, withQuotas, withBudget bool) (Spec, *inequalities) {
	spec, q := Spec{K: 1 + rng.IntN(10)}, &inequalities{}
	q.add(float64(spec.K), indicator(0, items))
	for _, size := range []int{4, 8} {
		for from := 0; withQuotas && from+size <= items; from += size {
			quota := Quota{Most: 1 + rng.IntN(size/2)}
			for item := from; item < from+size; item++ {
				quota.Items = append(quota.Items, item)
			}
			spec.Quotas = append(spec.Quotas, quota)
			q.add(float64(quota.Most), indicator(from, from+size))
		}
	}
	if withBudget {
		for range items {
			spec.Cost = append(spec.Cost, float64(rng.IntN(5)))
		}
		spec.Budget = 4 + 6*rng.Float64()
		q.add(spec.Budget, func(item int) float64 { return spec.Cost[item] })
	}
	return spec, q
}

// maximum solves the LP over 0 ≤ v ≤ limit.
func (q inequalities) maximum(t *testing.T, d, limit []float64) float64 {
	t.Helper()
	for item := range items {
		most := 1.0
		if limit != nil {
			most = limit[item]
		}
		q.add(most, indicator(item, item+1))
	}
	m := len(q.rows)
	a, c, slacks := mat.NewDense(m, items+m, nil), make([]float64, items+m), make([]int, m)
	for i, row := range q.rows {
		copy(a.RawRowView(i), row)
		slacks[i] = items + i
		a.Set(i, items+i, 1)
	}
	floats.AddScaled(c[:items], -1, d)
	least, _, err := lp.Simplex(c, a, q.most, 1e-10, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return -least
}

func (q *inequalities) hold(v []float64) bool {
	for i, row := range q.rows {
		if floats.Dot(row, v) > q.most[i]+1e-9 {
			return false
		}
	}
	return floats.Min(v) >= 0 && floats.Max(v) <= 1+1e-12
}

func randomVector(draw func() float64) []float64 {
	v := make([]float64, items)
	for i := range v {
		v[i] = draw()
	}
	return v
}

func TestOracleMatchesAnLPSolver(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 80 {
		spec, q := randomSpec(rng, trial&1 != 0, trial&2 != 0)
		l, err := New(items, spec, strconv.Itoa)
		if err != nil {
			t.Fatal(err)
		}
		oracle, v := l.NewOracle(trial&4 != 0), make([]float64, items)
		for call := range 3 { // the later calls start warm
			d, limit := randomVector(func() float64 { return float64(rng.IntN(12) - 3) }), []float64(nil)
			if trial&8 != 0 {
				limit = randomVector(rng.Float64)
			}
			if err := oracle.MaximizeBelow(v, d, limit); err != nil {
				t.Fatal(err)
			}
			want, got, upper := q.maximum(t, d, limit), floats.Dot(d, v), l.NewOracle(false).Solve(d, limit)
			if !q.hold(v) || math.Abs(got-want) > 1e-8 || math.Abs(upper-want) > 1e-8 {
				t.Fatalf("trial %d, call %d: %v has value %v and bound %v, want %v", trial, call, v, got, upper, want)
			}
		}
	}
}

func TestWarmOracleAllocatesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 4 {
		spec, _ := randomSpec(rng, trial&1 != 0, trial&2 != 0)
		l, _ := New(items, spec, strconv.Itoa)
		oracle, d := l.NewOracle(true), randomVector(rng.Float64)
		if allocations := testing.AllocsPerRun(10, func() { oracle.Solve(d, nil) }); allocations > 0 {
			t.Errorf("trial %d: %v allocations", trial, allocations)
		}
	}
}

// x is the projection of y exactly when no feasible v has ⟨y − x, v − x⟩ > 0.
func TestProjectionIsTheNearestPoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 30 {
		spec, q := randomSpec(rng, trial&1 != 0, false)
		l, _ := New(items, spec, strconv.Itoa)
		x, y := make([]float64, items), randomVector(func() float64 { return 0.5 + rng.NormFloat64() })
		l.NewProjector().Project(x, y)
		floats.Sub(y, x)
		if excess := q.maximum(t, y, nil) - floats.Dot(y, x); !q.hold(x) || excess > 1e-8 {
			t.Errorf("trial %d: %v is not the projection, by %v", trial, x, excess)
		}
	}
}
