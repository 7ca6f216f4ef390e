package selection

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver"
)

// posed is an instance with all that a problem may add to a function and its limits.
type posed struct {
	*instance
	bonus []float64
}

func randomPosed(rng *rand.Rand, kind Kind, n int) posed {
	p := posed{instance: randomInstance(rng, kind, n)}
	if kind == Distance {
		p.makeDistances(rng)
	}
	p.limits = limitKinds[rng.IntN(len(limitKinds))].make(rng, n)
	if rng.IntN(3) == 0 {
		for range n {
			p.bonus = append(p.bonus, []float64{0, -0.25, 0.1 * rng.NormFloat64()}[rng.IntN(3)])
		}
	}
	if p.limits.Independent != nil {
		return p
	}
	for i := range rng.IntN(4) {
		p.limits.Constraints = append(p.limits.Constraints, randomConstraint(rng, n, fmt.Sprint("c", i)))
	}
	for i := range 3 * rng.IntN(2) * rng.IntN(2) {
		p.limits.Overlapping = append(p.limits.Overlapping, Quota{fmt.Sprint("tag", i), rng.Perm(n)[:n/2], 1 + rng.IntN(2)})
	}
	return p
}

// makeDistances sometimes fills the gaps with a huge number, as people do, and gives a user no weight or an odd one.
func (p posed) makeDistances(rng *rand.Rand) {
	if rng.IntN(3) == 0 {
		p.objective.Cap = []float64{0.25 + rng.Float64(), 1, 1e7, 1e15}[rng.IntN(4)]
	}
	if rng.IntN(2) == 0 {
		p.weights[0] = []float64{0, 0, 1e-6, 1e6}[rng.IntN(4)]
	}
	filler, share := []float64{1, 1, 1e9}[rng.IntN(3)], []float64{0.3, 1}[rng.IntN(2)]
	for user := range p.weights {
		for item := range p.items {
			if rng.Float64() < share {
				p.rows = append(p.rows, row{user, item, filler * float64(1+rng.IntN(3))})
			}
		}
	}
}

// randomConstraint is a minimum, a second budget, a conflict, a requirement, an exact count or a balance.
func randomConstraint(rng *rand.Rand, n int, name string) solver.Constraint {
	c := solver.Constraint{Name: name, Variables: rng.Perm(n)[:n/2], Coefficients: slices.Repeat([]float64{1}, n/2), Sense: solver.AtMost}
	switch rng.IntN(6) {
	case 0:
		c.Sense, c.RHS = solver.AtLeast, float64(1+rng.IntN(3))
	case 1:
		for i := range c.Coefficients {
			c.Coefficients[i], c.RHS = 1e6*rng.Float64(), 1e6
		}
	case 2:
		c.Variables, c.Coefficients, c.RHS = c.Variables[:2], []float64{1, 1}, 1
	case 3:
		c.Variables, c.Coefficients = c.Variables[:2], []float64{1, -1}
	case 4:
		c.Sense, c.RHS = solver.Equal, float64(rng.IntN(3))
	default:
		for i := range c.Coefficients {
			c.Coefficients[i], c.Sense, c.RHS = float64(rng.IntN(9)-4)/10, solver.Equal, 0.3
		}
	}
	return c
}

func (p posed) problem(t testing.TB) Problem {
	return Problem{Function: p.function(t), Limits: p.limits, Bonus: p.bonus}
}

// sign turns a value into a worth, of which more is better.
func (p posed) sign() float64 {
	if p.objective.Kind == Distance {
		return -1
	}
	return 1
}

// worth is -Inf for a set that leaves a user out of reach.
func (p posed) worth(set uint) (worth float64) {
	if p.objective.Kind == Distance {
		worth = -p.meanDistance(set)
	} else {
		worth = p.value(set)
	}
	return worth + sumOver(set, p.bonus)
}

func (p posed) meanDistance(set uint) float64 {
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(p.weights))
	for _, r := range p.rows {
		if set>>r.item&1 == 1 {
			nearest[r.user] = min(nearest[r.user], r.value)
		}
	}
	total, weights := 0.0, 0.0
	for user, distance := range nearest {
		if p.objective.Cap > 0 {
			distance = min(distance, p.objective.Cap)
		} else if math.IsInf(distance, 1) {
			return distance
		}
		total, weights = total+p.weights[user]*distance, weights+p.weights[user]
	}
	return total / weights
}

func (p posed) allows(set uint) bool {
	for _, quota := range p.limits.Overlapping {
		if bits.OnesCount(set&maskOf(quota.Items)) > quota.Most {
			return false
		}
	}
	for _, c := range p.limits.Constraints {
		over := -c.RHS
		for i, item := range c.Variables {
			over += c.Coefficients[i] * float64(set>>item&1)
		}
		if over > 1e-9 && c.Sense != solver.AtLeast || over < -1e-9 && c.Sense != solver.AtMost {
			return false
		}
	}
	return p.feasible(set) && !math.IsInf(p.worth(set), -1)
}

// ranking lists the worths of the allowed sets, best first: of those of a size, if that is not negative.
func (p posed) ranking(size int) (worths []float64) {
	for set := range uint(1) << p.items {
		if (size < 0 || bits.OnesCount(set) == size) && p.allows(set) {
			worths = append(worths, p.worth(set))
		}
	}
	slices.Sort(worths)
	slices.Reverse(worths)
	return worths
}

func near(a, b float64) bool { return math.Abs(a-b) <= 2e-9*math.Abs(b)+1e-13 }

func maskOfPicks(picks []Pick) uint { return maskOf(picked(&Result{Picks: picks})) }

func eachPosed(t *testing.T, kinds []Kind, check func(t *testing.T, rng *rand.Rand, p posed)) {
	seeds := 60
	if os.Getenv("DUCKWOLFE_LONG") != "" {
		seeds = 400
	}
	for _, kind := range kinds {
		for seed := range seeds {
			t.Run(fmt.Sprint(kind, "/", seed), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(uint64(seed), uint64(len(kind))))
				check(t, rng, randomPosed(rng, kind, 8+rng.IntN(4)))
			})
		}
	}
}

func TestMixedLimitsAgainstEnumeration(t *testing.T) {
	eachPosed(t, Kinds(), func(t *testing.T, rng *rand.Rand, p posed) {
		problem, ranking := p.problem(t), p.ranking(-1)
		named := []Method{Greedy, SCG, NMSCG, BatchGreedy}[rng.IntN(4)]
		for _, settings := range []Settings{{}, {Method: named}, {Method: named, Tol: new(0.0)}, {Method: named, Tol: new(0.05)}} {
			result, err := Solve(t.Context(), problem, settings)
			if len(ranking) == 0 {
				if err == nil || strings.Contains(err.Error(), "could not decide") {
					t.Fatalf("no set is allowed, but the error is %v", err)
				}
				return
			} else if err != nil {
				t.Fatal(err)
			}
			set, value, bound := maskOfPicks(result.Picks), p.sign()*result.Value, p.sign()*result.Bound
			if !p.allows(set) || !near(value, p.worth(set)) || bound < ranking[0]-1e-13*(1+math.Abs(bound)) {
				t.Fatalf("%+v: set %b, allowed %v, is worth %v, but has the value %v; bound %v, optimum %v",
					settings, set, p.allows(set), p.worth(set), value, bound, ranking[0])
			}
			if settings.Tol != nil && *settings.Tol > 0 {
				if bound-value > 0.0500001*math.Abs(value) {
					t.Errorf("%v: the bound %v is not within tol of %v", named, bound, value)
				}
			} else if proved := settings.Tol != nil || settings.Method == ""; proved && !near(bound, value) {
				t.Errorf("%q: value %v and bound %v; the optimum is %v", settings.Method, value, bound, ranking[0])
			}
		}
	})
}

func TestAlternativesAreTheBestThereAre(t *testing.T) {
	eachPosed(t, Kinds(), func(t *testing.T, rng *rand.Rand, p posed) {
		problem, settings := p.problem(t), Settings{Alternatives: 2 + rng.IntN(12), Tol: new(0.0)}
		result, err := Solve(t.Context(), problem, settings)
		if err != nil {
			if len(p.ranking(-1)) > 0 {
				t.Fatal(err)
			}
			return
		}
		size := -1
		if l, _ := p.limits.checked(p.items, strconv.Itoa); l.Matroid() && p.bonus == nil && p.objective.Kind != Cut {
			size = len(result.Picks)
		}
		ranking, seen := p.ranking(size), map[uint]bool{}
		choices := append([][]Pick{result.Picks}, result.RunnersUp...)
		if len(choices) != min(len(ranking), settings.Alternatives) {
			t.Fatalf("%d choices of %d asked for and %d allowed", len(choices), settings.Alternatives, len(ranking))
		}
		for i, picks := range choices {
			set := maskOfPicks(picks)
			if !p.allows(set) || seen[set] || !near(p.worth(set), ranking[i]) {
				t.Errorf("choice %d, %b, is worth %v, want %v; allowed %v, repeated %v", i, set, p.worth(set), ranking[i], p.allows(set), seen[set])
			}
			seen[set] = true
		}
	})
}

func TestCoverAgainstEnumeration(t *testing.T) {
	kinds := slices.DeleteFunc(Kinds(), func(kind Kind) bool { return kind == Cut })
	eachPosed(t, kinds, func(t *testing.T, rng *rand.Rand, p posed) {
		if p.bonus = nil; rng.IntN(2) == 0 {
			p.limits = Limits{Constraints: p.limits.Constraints}
		}
		goal, target := Goal{Cost: slices.Repeat([]float64{1}, p.items)}, p.worth((1<<p.items-1)&^maskOf(p.limits.Exclude))
		if rng.IntN(3) > 0 {
			goal.Cost = costs(rng, p.items)
			goal.Cost[0] += rng.Float64() * float64(rng.IntN(2))
		}
		if share := 0.5 + 0.52*rng.Float64(); rng.IntN(3) > 0 {
			target *= math.Pow(share, p.sign())
			goal.Target = new(p.sign() * target)
		}
		rounding := 1e-12 * math.Abs(target)
		if goal.Target == nil && p.objective.Kind == Distance { // each user must have their nearest, however little it adds
			rounding = 0
		}
		costOf := func(set uint) float64 {
			if !p.allows(set) || p.worth(set) < target-rounding {
				return math.Inf(1)
			}
			return sumOver(set, goal.Cost)
		}
		least := math.Inf(1)
		for set := range uint(1) << p.items {
			least = min(least, costOf(set))
		}
		got, err := Cover(t.Context(), p.problem(t), goal, Settings{})
		if math.IsInf(least, 1) != (err != nil) || err != nil && strings.Contains(err.Error(), "could not decide") {
			t.Fatalf("the least cost is %v, and the error %v", least, err)
		}
		if err == nil && (!near(costOf(maskOfPicks(got.Picks)), least) || !near(got.Cost, least) || !near(got.Bound, least)) {
			t.Errorf("got %+v; the least cost is %v", got, least)
		}
	})
}

func TestAConflictNamesOnlyItsLimits(t *testing.T) {
	in := randomInstance(rand.New(rand.NewPCG(1, 1)), Coverage, 8)
	ones := []float64{1, 1, 1, 1}
	in.limits = Limits{K: 3, Quotas: []Quota{{"spare", []int{0, 1}, 1}}, Constraints: []solver.Constraint{
		{Name: "low", Variables: []int{0, 1, 2, 3}, Coefficients: ones, Sense: solver.AtLeast, RHS: 2},
		{Name: "idle", Variables: []int{0, 2, 4, 6}, Coefficients: ones, Sense: solver.AtMost, RHS: 3},
		{Name: "high", Variables: []int{4, 5, 6, 7}, Coefficients: ones, Sense: solver.AtLeast, RHS: 2},
	}}
	_, err := Solve(t.Context(), posed{instance: in}.problem(t), Settings{})
	if want := `together: constraint "low", constraint "high", k = 3: loosen`; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestALongSearchRepeatsAndStopsOnTime(t *testing.T) {
	p := posed{instance: randomInstance(rand.New(rand.NewPCG(2, 2)), Cut, 26)}
	problem, settings := p.problem(t), Settings{Method: Greedy, Tol: new(0.0), Alternatives: 3}
	both, err := Solve(t.Context(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	alone, _ := Solve(parallel.WithWorkers(t.Context(), 1), problem, settings)
	if alone.Bound != both.Bound || !reflect.DeepEqual(alone.RunnersUp, both.RunnersUp) || !reflect.DeepEqual(alone.Picks, both.Picks) {
		t.Errorf("one core gives %+v, and all %+v", alone, both)
	}
	settings.TimeLimit = time.Nanosecond
	if late, err := Solve(t.Context(), problem, settings); err != nil || late.Bound <= both.Value || !near(late.Value, p.worth(maskOfPicks(late.Picks))) {
		t.Errorf("out of time: %+v, %v; the optimum is %v", late, err, both.Value)
	}
}
