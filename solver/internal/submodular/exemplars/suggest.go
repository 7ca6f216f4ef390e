package exemplars

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// forCost divides what an item is worth by its cost, if there is a budget.
func (s *Search) forCost(worth float64, item int) float64 {
	if s.limits.Cost == nil {
		return worth
	}
	return worth / max(s.limits.Cost[item], 1e-100)
}

// promising draws free rows that are far from the picks, as k-means++ does. Under
// a budget half are drawn for their cost, and under quotas half go to the groups by their picks.
func (s *Search) promising(count int) []int {
	f, l, served := s.f, s.limits, s.best
	usual := f.weight / float64(f.space.Len) // a row of no weight may still serve its neighbours
	need := func(row int) float64 {
		return indicator(l.Free[row] && f.serves(row)) * (f.weights[row] + usual) * float64(served.rows[row].cost[0])
	}
	if l.Cost == nil && len(l.Groups) == 1 {
		rows, _, _ := lottery(s.rng, f.space.Len, count, need)
		return rows
	}
	shares, totals := slices.Repeat([]float64{1}, len(l.Groups)), make([]float64, len(l.Groups))
	for _, pick := range served.picks {
		shares[l.GroupOf[pick]]++
	}
	for row, group := range l.GroupOf {
		totals[group] += s.forCost(need(row), row)
	}
	plain, _, _ := lottery(s.rng, f.space.Len, count/2, need)
	fitting, _, _ := lottery(s.rng, f.space.Len, count-count/2, func(row int) float64 {
		return shares[l.GroupOf[row]] * s.forCost(need(row), row) / max(totals[l.GroupOf[row]], math.SmallestNonzeroFloat64)
	})
	return s.others(plain, fitting)
}

// centres lists the central rows of the picks' cells, and of those that the runners-up would
// have. A row drawn by chance seldom beats a pick that has had time to move to its middle.
func (s *Search) centres(each, eachRunnerUp int) []int {
	rows := s.central(s.best, 0, each)
	if more := s.others(s.runnersUp); len(more) > 0 {
		wider := s.serve(slices.Concat(s.best.picks, more), s.best)
		rows = append(rows, s.central(wider, len(s.best.picks), eachRunnerUp)...)
	}
	return rows
}

// central lists, for each cell from the first given, the free rows nearest its mean, which would serve
// it best, and the nearest of those that could simply take its pick's place.
func (s *Search) central(served *service, first, each int) []int {
	const mostAveraged = 1024 // beyond which the mean hardly moves
	f, l := s.f, s.limits
	rows, starts := served.byCell(f.space.All)
	found := make([][]int, len(served.picks)-first)
	s.spent += rowWork * f.space.Len
	const tasks = 64
	_ = parallel.Ranges(f.space.Sharing(s.ctx, 2*kernel.PanelWidth*f.space.Len), len(found), 1+len(found)/tasks, func(_, from, to int) {
		mean, scratch := make([]float64, f.space.Dimension), make([]float64, f.space.Dimension)
		var anyFree, alike shortlist
		var costs []float32
		for cell := first + from; cell < first+to; cell++ {
			members, pick := rows[starts[cell]:starts[cell+1]], served.picks[cell]
			if !f.space.Mean(mean, f.weights, members, 1+len(members)/mostAveraged) {
				continue
			}
			anyFree, alike = shortlist{anyFree.offers[:0], float32(math.Inf(1))}, shortlist{alike.offers[:0], float32(math.Inf(1))}
			costs = slices.Grow(costs[:0], len(members))[:len(members)]
			f.space.Around(costs, mean, scratch, members)
			for i, row := range members {
				if cost := costs[i]; cost < max(anyFree.limit, alike.limit) && l.Free[row] && (first > 0 || served.rows[row].cost[0] > 0) {
					anyFree.consider(cost, row, each)
					if l.GroupOf[row] == l.GroupOf[pick] && (l.Cost == nil || l.Cost[row] <= l.Cost[pick]) {
						alike.consider(cost, row, each)
					}
				}
			}
			for _, o := range append(anyFree.offers, alike.offers...) {
				found[cell-first] = append(found[cell-first], int(o.item()))
			}
		}
	}) // whoever cancels drops the result
	return slices.Concat(found...)
}

func (l *shortlist) consider(cost float32, item, keep int) {
	if cost < l.limit {
		l.offers = append(l.offers, newOffer(cost, item))
		l.trim(keep)
	}
}

// others merges lists of rows, and leaves out the picks.
func (s *Search) others(lists ...[]int) []int { return without(slices.Concat(lists...), s.best.picks) }

// without sorts rows in place, and drops repeats and the unwanted ones.
func without(rows, unwanted []int) []int {
	slices.Sort(rows)
	unwanted = slices.Sorted(slices.Values(unwanted))
	return slices.DeleteFunc(slices.Compact(rows), func(row int) bool {
		_, found := slices.BinarySearch(unwanted, row)
		return found
	})
}
