package selection

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exact"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// Goal is what [Cover] has to reach, and what it pays.
type Goal struct {
	// Target is the value to reach, or for Distance to get down to. Nil is that of all the items that are not excluded.
	Target *float64
	// Cost has each item's cost. Nil means that all are 1.
	Cost []float64
}

// Covering is a feasible set that reaches a goal, with its proof.
type Covering struct {
	// Picks is the set, in greedy order.
	Picks []Pick
	// Cost is the set's. No feasible set that reaches the target costs less than Bound.
	Cost, Bound float64
}

// Cover finds the cheapest set within the limits whose value reaches a target. The function must be
// monotone, and the problem without a Bonus. Of the settings it reads Tol and TimeLimit.
func Cover(ctx context.Context, problem Problem, goal Goal, settings Settings) (*Covering, error) {
	r, err := newRun(ctx, problem, Settings{Tol: settings.Tol, TimeLimit: settings.TimeLimit})
	if err != nil {
		return nil, err
	}
	cover, target, err := r.coverProblem(goal)
	if err != nil {
		return nil, err
	}
	asked := r.reported(target)
	if goal.Target != nil { // target is rounded up to a value that a set can have
		asked = *goal.Target
	}
	s := polish.NewSearch(ctx, cover.F, r.limits)
	var most polish.Answer
	if s.Cover(cover.Goal, nil) {
		s.Cheapen(cover.Goal, s.Work()+r.effort()/8)
	} else { // the limits are tight, and the most valuable set is the likeliest to do
		if most, err = r.mostValuable(); err != nil {
			return nil, err
		}
		if r.prover.Bound() < target {
			return nil, r.beyondReach(asked, target, most)
		}
		s.Cover(cover.Goal, most.Items)
	}

	result, err := r.searchCovers(cover, s.Answer().Items, r.asked())
	switch {
	case err != nil:
		return nil, err
	case len(result.Best) == 0 && result.Complete:
		return nil, r.beyondReach(asked, target, most)
	case len(result.Best) == 0:
		return nil, fmt.Errorf("found no set within the limits that reaches the target of %.10g, but could not decide whether there is one; "+
			"the best found reaches %.10g: ease the target or the limits, %s", asked, r.reported(most.Value), searchLonger)
	}
	r.noteTimeLimit(result)
	items := result.Best[0].Solution
	if s.Cover(cover.Goal, items); len(s.Answer().Items) < len(items) { // an item that costs nothing may be spare
		items = s.Answer().Items
	}
	c := &Covering{}
	c.Picks, _ = r.picks(items)
	for _, pick := range c.Picks {
		c.Cost += cover.Goal.Cost[pick.Item]
	}
	c.Bound = min(c.Cost, 0-result.Bound)
	return c, ctx.Err()
}

// coverProblem also returns the target as a value of the run's function, which may not be the problem's.
func (r *run) coverProblem(goal Goal) (cover exact.Problem, target float64, err error) {
	if goal.Cost == nil {
		goal.Cost = slices.Repeat([]float64{1}, r.traits.Items)
	}
	switch {
	case !r.traits.Monotone || r.traits.Estimated || r.hasBonus:
		return cover, 0, errors.New("selection: a cover needs a monotone function whose values are exact, and no bonus")
	case len(goal.Cost) != r.traits.Items || slices.ContainsFunc(goal.Cost, func(c float64) bool { return !(c >= 0 && c <= 1e100) }):
		return cover, 0, errors.New("each item needs one cost between 0 and 1e100")
	case goal.Target != nil && math.IsNaN(*goal.Target):
		return cover, 0, errors.New("the target must be a number")
	}
	candidates := r.problem.candidates()
	all := objective.Value(r.ctx, r.f, candidates)
	if target = all; goal.Target != nil {
		if target = *goal.Target * r.traits.Divisor; r.traits.Negated {
			target = -target
		}
	}
	if r.traits.Strict {
		target = max(target, r.traits.Worst)
	}
	const rounding = 1e-12 // 19 of 20 users should reach 0.95
	whole := math.Abs(target-all) <= rounding*math.Abs(all)
	if target -= rounding * math.Abs(target); r.traits.Quantum > 0 {
		target = math.Ceil(target/r.traits.Quantum) * r.traits.Quantum
	}
	cover = exact.Problem{F: r.f, Limits: r.limits, Goal: &polish.Goal{Target: target, Cost: goal.Cost}}
	if peaker, ok := r.f.(objective.Peaker); ok && whole {
		if cover.F, err = peaker.Peaks(r.ctx, candidates); err == nil {
			cover.Goal.Target = cover.F.Traits().Ceiling
		}
	}
	return cover, target, err
}

func (r *run) mostValuable() (polish.Answer, error) {
	answer, err := r.solve()
	if err != nil {
		return answer, err
	}
	best, err := r.finish(answer)
	if err != nil {
		return answer, err
	}
	return best[0], nil
}

func (r *run) beyondReach(asked, target float64, most polish.Answer) error {
	best, reach := "most", fmt.Sprintf("is %.10g", r.reported(most.Value))
	if r.traits.Negated {
		best = "least"
	}
	if !r.prover.Settles(most.Value) {
		reach = fmt.Sprintf("lies between %.10g, which a set has, and %.10g", r.reported(most.Value), r.reported(min(target, r.prover.Bound())))
	}
	return fmt.Errorf("the target of %.10g is beyond reach: the %s that can be reached within the limits %s: ease the target or the limits",
		asked, best, reach)
}
