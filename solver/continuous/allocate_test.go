package continuous

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// randomTable has repeated pairs, and p = 1 in about the given share of rows.
func randomTable(rng *rand.Rand, users, items, rows int, certain float64) ratings.Table {
	var b ratings.Block
	for range rows {
		p := math.Pow(rng.Float64(), 3)
		if rng.Float64() < certain {
			p = 1
		}
		b.User, b.Item, b.Value = append(b.User, rng.Int32N(int32(users))), append(b.Item, rng.Int32N(int32(items))), append(b.Value, p)
	}
	return ratings.Table{Users: users, Items: items, Weights: uniform(rng, users), Blocks: []ratings.Block{b}}
}

func audienceOf(table ratings.Table) Audience {
	table.Blocks = slices.Clone(table.Blocks)
	return must(NewAudience(background, &table))
}

func plainReach(table ratings.Table, x []float64) float64 {
	missed, b := slices.Repeat([]float64{1}, table.Users), table.Blocks[0]
	for k, user := range b.User {
		missed[user] *= math.Pow(1-b.Value[k], x[b.Item[k]])
	}
	reached, total := 0.0, 0.0
	for user, weight := range table.Weights {
		reached, total = reached+weight*(1-missed[user]), total+weight
	}
	return reached / total
}

func TestAllocateBeatsAGrid(t *testing.T) {
	for seed := range trials(24) {
		rng := rand.New(rand.NewPCG(seed, 5))
		table := randomTable(rng, 12, 3, 25, 0.1*float64(seed%2))
		limits := Limits{Upper: []float64{1}, Constraints: []solver.Constraint{row("budget", solver.AtMost, 1.2, 1, 0.5+rng.Float64(), 1)}}
		methods := []Method{Auto, SCG, FW, SGA, NMSCG}
		if seed%3 == 0 {
			limits.Constraints, methods = append(limits.Constraints, row("floor", solver.AtLeast, 0.3, 1, 0, -1)), methods[:4]
		}
		const steps = 21
		want := 0.0
		for k := range steps * steps * steps {
			if x := []float64{float64(k%steps) / 20, float64(k/steps%steps) / 20, float64(k/steps/steps) / 20}; meets(x, limits.Constraints) {
				want = max(want, plainReach(table, x))
			}
		}
		for _, method := range append(methods, "") { // the default takes no step of SCG
			settings := Settings{Method: method, Iterations: 200}
			if method == "" {
				settings, method = Settings{}, Auto
			}
			got := must(Allocate(background, audienceOf(table), limits, settings))
			if !meets(got.X, limits.Constraints) || math.Abs(got.Value-plainReach(table, got.X)) > 1e-12 || got.Value+got.Gap < want-1e-12 ||
				got.Value < got.Guarantee*want || method == Auto && (got.Value < want-1e-6 || got.Status != Converged) {
				t.Errorf("seed %d, %s: got %+v, want %v", seed, method, got, want)
			}
		}
	}
}

// Costs span six orders of size, and budgets run from a trifle to saturation.
func TestAllocateConvergesAtAnyScale(t *testing.T) {
	for seed := range trials(40) {
		rng := rand.New(rand.NewPCG(seed, 8))
		items, users := 1+rng.IntN(60), 1+rng.IntN(300)
		table, unit := randomTable(rng, users, items, 1+rng.IntN(4*users), 0.02), math.Pow(1e-3, float64(rng.IntN(3)))
		floats.Scale(unit, table.Blocks[0].Value)
		costs, budget := uniform(rng, items), math.Pow(10, float64(rng.IntN(10)-3))/unit
		for j := range costs {
			costs[j] = math.Pow(1e3, 2*costs[j]-1)
		}
		limits := Limits{Constraints: []solver.Constraint{row("budget", solver.AtMost, budget, costs...)}}
		if got := must(Allocate(background, audienceOf(table), limits, Settings{})); got.Status != Converged || floats.Dot(costs, got.X) > budget*(1+1e-10) {
			t.Errorf("seed %d: got %+v", seed, got)
		}
	}
}

func TestAllocateIsTheSameOnAnyThreads(t *testing.T) {
	const items = 200
	audience := audienceOf(randomTable(rand.New(rand.NewPCG(0, 6)), 20_000, items, 300_000, 0))
	limits := Limits{Constraints: []solver.Constraint{row("budget", solver.AtMost, 50, slices.Repeat([]float64{1}, items)...)}}
	one := must(Allocate(parallel.WithWorkers(background, 1), audience, limits, Settings{}))
	many := must(Allocate(parallel.WithWorkers(background, 4), audience, limits, Settings{}))
	if !slices.Equal(one.X, many.X) || one.Status != Converged {
		t.Errorf("got %v (%s), then %v", one.Value, one.Status, many.Value)
	}
}

// Auto takes the paper's steps on a convex problem only if the settings speak of them, and ends at the same value.
func TestStepsOnlyIfAskedFor(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	audience, q := audienceOf(randomTable(rng, 40, 3, 90, 0.05)), must(NewQuadratic(background, 6, convexTerms(rng, 6, 9)))
	limits := Limits{Constraints: []solver.Constraint{row("budget", solver.AtMost, 2, 1, 2, 1)}}
	for name, solve := range map[string]func(Settings) *Result{
		"allocate": func(s Settings) *Result { return must(Allocate(background, audience, limits, s)) },
		"minimize": func(s Settings) *Result { return must(Minimize(background, q, Region{Domain: solver.Simplex}, s)) },
	} {
		plain, steered := solve(Settings{Trace: true}), solve(Settings{Trace: true, Iterations: 300})
		if plain.Iterations >= 100 || steered.Iterations < 300 || plain.Status != Converged || math.Abs(plain.Value-steered.Value) > 1e-6 ||
			math.Abs(plain.Trace[len(plain.Trace)-1].Value-plain.Value) > 1e-6 {
			t.Errorf("%s: %+v without the steps, and %+v with them", name, plain, steered)
		}
	}
}
