package selection

import (
	"math"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// eachSiting checks that the usual effort comes within a share of each published optimum, which it may
// miss so many times, and that a tolerance of 0 proves it. solve gives a total cost and its bound.
func eachSiting(t *testing.T, folder string, kind Kind, share float64, misses int,
	solve func(s *reference.Siting, f Function, settings Settings) (cost, bound float64, err error)) {
	data, found := reference.Data()
	if !found {
		t.Skip("no public data: see docs/development.md")
	}
	problems, err := reference.Sitings(data, folder)
	if err != nil || len(problems) == 0 {
		t.Fatalf("%d problems: %v", len(problems), err)
	}
	const printed = 1e-3 // the optima have three decimals
	for _, s := range problems {
		table := &ratings.Table{Users: s.Users, Items: len(s.Cost), Blocks: []ratings.Block{{User: s.User, Item: s.Item, Value: s.Value}}}
		f, err := FromRatings(t.Context(), table, Objective{Kind: kind})
		if err != nil {
			t.Fatal(err)
		}
		cost, bound, err := solve(s, f, Settings{})
		if cost > s.Optimum+printed {
			misses--
		}
		if err != nil || cost > s.Optimum*(1+share)+printed || bound > s.Optimum+printed || misses < 0 {
			t.Errorf("%s: cost %v, bound %v, error %v; the optimum is %v", s.Name, cost, bound, err, s.Optimum)
		}
		t.Logf("%s: cost %v, bound %v, optimum %v", s.Name, cost, bound, s.Optimum)
		if cost, bound, err = solve(s, f, Settings{Tol: new(0.0)}); err != nil || math.Abs(cost-s.Optimum) > printed || !near(bound, cost) {
			t.Errorf("%s, proved: cost %v, bound %v, error %v; the optimum is %v", s.Name, cost, bound, err, s.Optimum)
		}
	}
}

func TestPublishedSetCovers(t *testing.T) {
	eachSiting(t, "set-cover", Coverage, 0.01, 2, func(s *reference.Siting, f Function, settings Settings) (float64, float64, error) {
		c, err := Cover(t.Context(), Problem{Function: f}, Goal{Cost: s.Cost}, settings)
		if err != nil {
			return 0, 0, err
		}
		return c.Cost, c.Bound, nil
	})
}

func TestPublishedMediansAndWarehouses(t *testing.T) {
	for _, folder := range []string{"pmedian", "warehouses"} {
		eachSiting(t, folder, Distance, 0, 0, func(s *reference.Siting, f Function, settings Settings) (float64, float64, error) {
			problem, users := Problem{Function: f, Limits: Limits{K: s.K}}, float64(s.Users)
			for i := 0; i < len(s.Cost) && s.K == 0; i++ {
				problem.Bonus = append(problem.Bonus, -s.Cost[i]/users)
			}
			result, err := Solve(t.Context(), problem, settings)
			if err != nil {
				return 0, 0, err
			}
			return users * result.Value, users * result.Bound, nil
		})
	}
}
