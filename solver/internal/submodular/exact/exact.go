// Package exact finds the best sets, and proves them so, by branch and bound. A node's bound
// is Lagrangian in the function, with a price for each user, and a linear program in the limits.
package exact

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/branch"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// Problem is to maximise a function within limits or, with a goal, minus the cost of reaching it.
// Its sets list only free items, and its values count the forced ones too.
type Problem struct {
	F      objective.Function
	Limits *limits.Limits
	Goal   *polish.Goal
	// Size, if above 0, is how many free items a set must have.
	Size int
}

// Result is the best sets found, each in increasing order, and the bound on all.
type Result = branch.Result[[]int]

type dive = branch.Dive[*node, []int]

// Value is a set's worth, and whether it is allowed.
func (p *Problem) Value(ctx context.Context, items []int) (value float64, allowed bool) {
	if p.Size > 0 && len(items) != p.Size || !p.Limits.Allows(items) {
		return 0, false
	}
	all, traits := slices.Concat(p.Limits.Forced, items), p.F.Traits()
	value = objective.Value(ctx, p.F, all)
	if p.Goal != nil {
		return -p.Goal.CostOf(all), value >= p.Goal.Target
	}
	return value, !traits.Strict || value >= traits.Worst
}

// Search starts from some sets, the most promising first, and from a bound that is already
// proved. There must be a first, but none has to be allowed. It sets the quantum and the memory.
func (p *Problem) Search(ctx context.Context, start [][]int, bound float64, settings branch.Settings) (Result, error) {
	t := &tree{Problem: p, ctx: ctx, traits: p.F.Traits(), workers: make([]*worker, parallel.Workers(ctx))}
	problem := branch.Problem[*node, []int]{Bound: bound, Same: slices.Equal[[]int], NewVisitor: t.newVisitor}
	for _, items := range start {
		items = slices.Clone(items)
		slices.Sort(items)
		if value, allowed := p.Value(ctx, items); allowed {
			problem.Known = append(problem.Known, branch.Found[[]int]{Solution: items, Value: value})
		}
	}
	// Subgradient steps near a bound that equals the optimum get only so close to it.
	const closeEnough, openBytes = 1e-10, 256 << 20
	settings.Tol, settings.Slack = max(settings.Tol, closeEnough), settings.Slack+2*t.traits.Error
	if settings.Quantum = t.traits.Quantum; p.Goal != nil {
		settings.Quantum = limits.Step(p.Goal.Cost)
	}
	settings.MostOpen = max(16, openBytes/(200+4*t.traits.Items+8*t.traits.Terms))
	t.settings, problem.Root = settings, t.root(start[0])
	defer t.release()
	return branch.Search(ctx, problem, settings)
}

// tree is what the dives of a search share.
type tree struct {
	*Problem
	ctx      context.Context
	traits   objective.Traits
	settings branch.Settings
	workers  []*worker
}

// core is the problem on the items that are still open. Once a node refers to it, it is not changed.
type core struct {
	part objective.Part
	rows limits.System
	// items has the open items' own numbers, and in the free ones that are taken.
	items, in []int
	// The objective is part + linear + constant; with a goal, part is what has to reach the target.
	linear   []float64
	constant float64
}

// node is a core with some more items decided.
type node struct {
	core   *core
	place  []int32 // limits.In, limits.Out, or anything else for an open item
	prices []float64
	depth  int
	// pace is where the root's steps had got to when it was narrowed.
	pace float64
}

func (t *tree) root(near []int) *node {
	// Prices at which a cover is exact would leave no item any slope. Where no user
	// can be given up only the ratios of their slacks matter, and small ones have room to grow.
	const partialSlack, wholeSlack = 0.1, 1e-3
	c, slack := &core{rows: *t.Limits.System(t.Size), items: make([]int, t.traits.Items)}, 0.0
	if t.Goal != nil && t.Goal.Target >= t.traits.Ceiling {
		slack = wholeSlack
	} else if t.Goal != nil {
		slack = partialSlack
	}
	c.part, c.linear = objective.Whole(t.ctx, t.F, slices.Concat(t.Limits.Forced, near), slack)
	place := make([]int32, len(c.items))
	for item, free := range t.Limits.Free {
		if c.items[item] = item; t.Goal != nil {
			c.linear[item] = -t.Goal.Cost[item]
		}
		if !free {
			place[item] = limits.Out
		}
	}
	for _, item := range t.Limits.Forced {
		place[item] = limits.In
	}
	if t.Goal != nil {
		for _, item := range t.Goal.Indispensable(t.ctx, t.F, t.Limits) {
			place[item] = limits.In
		}
	}
	return &node{core: c, place: place, prices: c.part.Kept(false), pace: firstPace}
}

// narrow sets c to what a node leaves of its core, and numbers the node's open items.
func (c *core) narrow(n *node, free []bool) {
	outer := n.core
	c.items, c.in, c.linear, c.constant = c.items[:0], append(c.in[:0], outer.in...), c.linear[:0], outer.constant
	for i, item := range outer.items {
		switch n.place[i] {
		case limits.Out:
		case limits.In:
			if c.constant += outer.linear[i]; free[item] {
				c.in = append(c.in, item)
			}
		default:
			n.place[i], c.items, c.linear = int32(len(c.items)), append(c.items, item), append(c.linear, outer.linear[i])
		}
	}
	c.rows.Narrow(&outer.rows, n.place, len(c.items))
	prices := n.prices
	if c.rows.AtMostOne() {
		prices = nil
	}
	c.part = outer.part.Narrow(n.place, len(c.items), prices, c.part)
}

// Feasible looks for any set within limits that have Rows. Of the result only Best, Complete and Work say anything.
func Feasible(ctx context.Context, l *limits.Limits, settings branch.Settings) (Result, error) {
	// Unequal costs spare the simplex method its ties, and small sets leave the most room.
	costs := make([]float64, len(l.Free))
	for item := range costs {
		costs[item] = -1 - math.Mod(float64(item)*math.Phi, 1)
	}
	f, err := objective.Linear(ctx, costs)
	if err != nil {
		return Result{}, err
	}
	s := polish.NewSearch(ctx, f, l)
	if s.Mend(-1) {
		return Result{Best: []branch.Found[[]int]{{Solution: s.Answer().Items}}, Work: s.Work()}, nil
	}
	settings.Slack = math.Inf(1)
	result, err := (&Problem{F: f, Limits: l}).Search(ctx, [][]int{nil}, 0, settings)
	result.Work += s.Work()
	return result, err
}
