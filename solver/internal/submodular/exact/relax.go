package exact

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// outcome is how a node's relaxation ended: closed, or with a bound.
type outcome struct {
	closed bool
	// shrunk says that so many items were fixed that the node is better narrowed again than split.
	shrunk      bool
	bound, pace float64
}

// schedule says how long a node's steps go on. The pace, their share of Polyak's
// length, halves when patience steps in a row bring no progress.
type schedule struct {
	pace, leastPace     float64
	patience, mostSteps int
	// polishShare is the work of polish, as a share of that of the bounds.
	polishShare float64
}

const firstPace = 1.0

// schedule gives the root many steps, since every node inherits its prices and fixed items. Other
// nodes start near their best prices, and take a few long steps to get below the cutoff. Few users need few.
func (v *visitor) schedule(n *node) schedule {
	patience := min(2+v.traits.Terms/16, 20)
	if n.depth == 0 {
		root := schedule{pace: n.pace, leastPace: 0.1 / float64(patience), patience: patience, mostSteps: 50 * patience, polishShare: 0.5}
		if v.tiny() { // splitting is then quicker than short steps, and its proposals need little polish
			root.leastPace, root.polishShare = 5*root.leastPace, 0.1
		}
		return root
	}
	patience = min(patience, 5)
	return schedule{pace: 2, leastPace: 0.4, patience: patience, mostSteps: 12 * patience, polishShare: 0.1}
}

// tiny says that a step costs less than setting anything up for it.
func (t *tree) tiny() bool { return t.traits.PassWork < 400 }

// relax lowers a node's bound by subgradient steps, and fixes the items whose reduced costs allow it.
func (v *visitor) relax(n *node) outcome {
	c, p, plan := v.core, &v.program, v.schedule(n)
	open := len(c.items)
	for _, scratch := range []*[]float64{&v.slopes, &v.scores, &v.mean, &v.weight} {
		*scratch = slices.Grow((*scratch)[:0], open)[:open]
	}
	p.Load(&c.rows, v.Goal != nil, true)
	left, stalled, fixed, exact := outcome{bound: math.Inf(1)}, 0, 0, c.rows.AtMostOne() && v.Goal == nil
	for step := 0; ; step++ {
		bound, constant := v.solve()
		if v.closes(bound) {
			return outcome{closed: true}
		}
		v.average(step)
		drop := v.drop(bound, constant)
		if stalled++; bound < left.bound-1e-3*drop {
			stalled = 0
		}
		if bound < left.bound {
			left.bound = bound
			c.part.Keep()
			fixed += v.fix(bound)
		}
		if stalled >= plan.patience {
			plan.pace, stalled = plan.pace/2, 0
		}
		left.pace, left.shrunk = plan.pace, fixed == open || n.depth == 0 && 3*fixed > open && !v.tiny()
		ending := exact || left.shrunk || plan.pace < plan.leastPace || step >= plan.mostSteps || v.dive.Stopped()
		ending = ending || !c.part.Tighten(p.X, plan.pace*v.inValue(drop, constant))
		proposing := ending || n.depth == 0 && step%4 == 3
		if (ending || proposing && v.tiny()) && !slices.ContainsFunc(p.X, func(x float64) bool { return x > 0 && x < 1 }) {
			v.offer(v.propose(p.X))
		}
		if proposing {
			v.polish(p.X, plan.polishShare)
		}
		if ending {
			left.closed = v.closes(left.bound)
			return left
		}
	}
}

// solve maximises the part's linear bound within the limits. With a goal that bound has to reach the target.
func (v *visitor) solve() (bound, constant float64) {
	c, p := v.core, &v.program
	constant = c.part.Linear(v.slopes)
	margin := limits.Roundoff * float64(1+v.traits.Terms/1000) * math.Abs(constant)
	if v.Goal != nil {
		p.Require(v.slopes, v.Goal.Target-constant-margin-v.traits.Error)
		bound = p.Solve(c.linear)
	} else {
		for i, slope := range v.slopes {
			v.scores[i] = slope + c.linear[i]
		}
		bound = constant + margin + p.Solve(v.scores)
	}
	v.spend(c.part.Work() + p.Work + 6*len(v.slopes) + 100)
	p.Work = 0
	return bound + c.constant + limits.Roundoff*math.Abs(c.constant), constant
}

// average follows which items the steps cannot settle on, and how much they matter.
func (v *visitor) average(step int) {
	const memory = 20 // steps
	share := 1 / float64(min(step+1, memory))
	if step == 0 {
		clear(v.mean)
		clear(v.weight)
	}
	for i, amount := range v.program.X {
		v.mean[i] += share * (amount - v.mean[i])
		v.weight[i] += share * (math.Abs(v.slopes[i]) - v.weight[i])
	}
}

// drop is by how much a step should aim to lower the bound: to the cutoff, unless that is far off or unknown.
func (v *visitor) drop(bound, constant float64) float64 {
	const farthest = 0.1
	drop, size := bound-v.dive.Cutoff(), math.Abs(bound)
	if v.Goal == nil {
		size = math.Abs(constant) + math.Abs(bound-constant)
	}
	if size > 0 && (drop > size || v.Goal == nil) {
		return min(drop, farthest*size)
	} else if math.IsInf(drop, 1) {
		return farthest * math.Abs(v.core.part.Ceiling()-constant)
	}
	return drop
}

// inValue turns a drop of the bound into one of the part's value, which differ where costs are the objective.
func (v *visitor) inValue(drop, constant float64) float64 {
	if v.Goal == nil {
		return drop
	}
	// Where the target costs nothing, the bound on the value first has to fall below it.
	surplus := constant - v.Goal.Target
	for i, amount := range v.program.X {
		surplus += amount * v.slopes[i]
	}
	most := max(0, surplus) + 0.5*(v.core.part.Ceiling()-min(constant, v.Goal.Target))
	if price := v.program.TargetPrice(); price > 0 {
		return min(most, drop/price)
	}
	return most
}

// fix decides each item whose other choice would close the node, and counts them.
func (v *visitor) fix(bound float64) (fixed int) {
	p, cutoff := &v.program, v.dive.Cutoff()
	if v.Goal == nil && v.traits.Strict {
		cutoff = max(cutoff, v.traits.Worst)
	}
	least := bound - cutoff - v.settings.Tol*math.Abs(cutoff) - v.settings.Quantum - v.settings.Slack
	for i, reduced := range p.Reduced {
		if loss := math.Abs(reduced); loss > least && p.Lower[i] < p.Upper[i] && v.closes(bound-loss*(1-limits.Roundoff)) {
			if fixed++; reduced > 0 {
				p.Lower[i] = 1
			} else {
				p.Upper[i] = 0
			}
		}
	}
	return fixed
}
