package limits

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Oracle maximises linear functions over the polytope of the free items. It
// allocates nothing once it is warm.
type Oracle struct {
	limits *Limits
	// fill also takes items of score 0, so that the answer is as large as it can be.
	fill bool
	// Point is the last answer.
	Point Point
	// Work is the work done so far.
	Work int

	kept        [][]pick // for each group
	reached     []int32
	last        []pick
	over, under mixture
	program     *Program // with Rows
}

// Point is a sparse vector. An item may appear twice; its amounts then add.
type Point struct {
	Items   []int32
	Amounts []float64
}

type pick struct {
	score, amount float64
	item          int32
}

// NewOracle returns an oracle. For a monotone objective it fills the limits.
func (l *Limits) NewOracle(monotone bool) *Oracle {
	o := &Oracle{limits: l, fill: monotone, kept: make([][]pick, len(l.Groups)), reached: make([]int32, len(l.Free))}
	o.kept[0] = make([]pick, 0, len(l.Free))
	return o
}

// Maximize implements solver.Set.
func (o *Oracle) Maximize(v, d []float64) error { return o.MaximizeBelow(v, d, nil) }

// MaximizeBelow implements solver.DownClosedSet.
func (o *Oracle) MaximizeBelow(v, d, limit []float64) error {
	for _, item := range o.Point.Items {
		v[item] = 0
	}
	o.Solve(d, limit)
	for i, item := range o.Point.Items {
		v[item] += o.Point.Amounts[i]
	}
	return nil
}

// Solve sets Point to the best point below limit, which may be nil, and returns
// a value of ⟨d, v⟩ that no such point exceeds.
func (o *Oracle) Solve(d, limit []float64) float64 {
	o.Point.Items, o.Point.Amounts = o.Point.Items[:0], o.Point.Amounts[:0]
	switch {
	case o.limits.Rows != nil:
		return o.withinRows(d, limit)
	case o.limits.Cost != nil:
		return o.withinBudget(d, limit)
	case o.limits.Independent != nil:
		o.last = o.independent(d, limit)
	case len(o.limits.Groups) == 1 && limit == nil:
		o.last = o.largest(d)
	default:
		o.last = o.withinQuotas(d, limit, 0)
	}
	o.Point.add(o.last, 1)
	return dot(o.last, d)
}

func (p *Point) add(picks []pick, share float64) {
	for _, pick := range picks {
		p.Items, p.Amounts = append(p.Items, pick.item), append(p.Amounts, share*pick.amount)
	}
}

func dot(picks []pick, d []float64) (sum float64) {
	for _, pick := range picks {
		sum += pick.amount * d[pick.item]
	}
	return sum
}

func (o *Oracle) wants(score float64) bool { return score > 0 || o.fill && score == 0 }

// largest is the top-k oracle. The last answer's k items are still feasible,
// so only the few that reach the worst of them need ranking.
func (o *Oracle) largest(d []float64) []pick {
	k, floor := o.limits.Groups[0].Quota, 0.0
	if len(o.last) == k {
		floor = math.Inf(1)
		for _, pick := range o.last {
			floor = min(floor, d[pick.item])
		}
	}
	picks := o.kept[0][:0]
	for _, item := range kernel.AtLeast(o.reached, d, max(0, floor)) {
		if o.limits.Free[item] && o.wants(d[item]) {
			picks = append(picks, pick{d[item], 1, item})
		}
	}
	o.kept[0] = picks
	o.Work += len(d)/4 + rankWork*len(picks)
	return keepWhole(picks, k)
}

// rankWork is the work of ranking one item.
const rankWork = 12

// withinQuotas maximises ⟨d − price·cost, v⟩: from the inside out, each group
// passes its best on to its parent.
func (o *Oracle) withinQuotas(d, limit []float64, price float64) (best []pick) {
	l := o.limits
	for group := range o.kept {
		o.kept[group] = o.kept[group][:0]
	}
	for item, score := range d {
		if price > 0 {
			score -= price * l.Cost[item]
		}
		if !l.Free[item] || !o.wants(score) {
			continue
		}
		amount := 1.0
		if limit != nil {
			amount = min(1, limit[item])
		}
		o.kept[l.GroupOf[item]] = append(o.kept[l.GroupOf[item]], pick{score, amount, int32(item)})
	}
	for i, group := range slices.Backward(l.Groups) {
		o.Work += rankWork * len(o.kept[i])
		if best = keepBest(o.kept[i], float64(group.Quota)); i > 0 {
			o.kept[group.Parent] = append(o.kept[group.Parent], best...)
		}
	}
	o.Work += 2 * len(d)
	return best
}

// mixture is one of the two answers that withinBudget mixes.
type mixture struct {
	picks       []pick
	value, cost float64
}

// withinBudget prices the budget. The dual is convex and piecewise linear in
// the price, so crossing the lines of an answer that overspends and one that
// does not finds its minimum in a few rounds; their mix spends the budget.
func (o *Oracle) withinBudget(d, limit []float64) (dual float64) {
	const mostRounds = 100
	l := o.limits
	o.over.picks, o.under = o.over.picks[:0], mixture{picks: o.under.picks[:0]}
	dual = math.Inf(1)
	for round, price := 0, 0.0; round < mostRounds; round++ {
		picks := o.withinQuotas(d, limit, price)
		value, cost := dot(picks, d), dot(picks, l.Cost)
		if round == 0 && cost <= l.Budget {
			o.Point.add(picks, 1)
			return value
		}
		priced := value + price*(l.Budget-cost)
		dual = min(dual, priced)
		if round > 0 && priced <= (o.under.value+price*(l.Budget-o.under.cost))*(1+1e-12) {
			break
		}
		side := &o.under
		if cost > l.Budget {
			side = &o.over
		}
		*side = mixture{append(side.picks[:0], picks...), value, cost}
		price = max(0, (o.over.value-o.under.value)/(o.over.cost-o.under.cost))
	}
	share := (l.Budget - o.under.cost) / (o.over.cost - o.under.cost)
	o.Point.add(o.over.picks, share)
	o.Point.add(o.under.picks, 1-share)
	return dual
}

// independent is the greedy algorithm for any matroid. Below a limit it takes
// the best independent set scaled by that limit. That is not the exact optimum,
// which an independence test makes costly, but it beats every such scaled set,
// and the proof of NMSCG's guarantee asks for no more.
func (o *Oracle) independent(d, limit []float64) []pick {
	ranked := o.kept[0][:0]
	for item, score := range d {
		amount := 1.0
		if limit != nil {
			amount = min(1, limit[item])
		}
		if o.limits.Free[item] && o.wants(score) {
			ranked = append(ranked, pick{score * amount, amount, int32(item)})
		}
	}
	o.kept[0] = ranked
	slices.SortFunc(ranked, func(a, b pick) int {
		if a.beats(b) {
			return -1
		}
		return 1
	})
	o.Work += 10 * rankWork * len(ranked)
	room := o.limits.NewRoom()
	return slices.DeleteFunc(ranked, func(p pick) bool {
		if !room.Fits(int(p.item)) {
			return true
		}
		room.Take(int(p.item))
		return false
	})
}
