package exemplars

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// screen keeps the count of a pool that promise most, by their exact gains and swaps on the users.
func (s *Search) screen(users sample, pool []int, count int) []int {
	gains, swaps := s.appraise(users, pool)
	for i, overlap := range s.f.overlaps(s.ctx, pool, s.best.picks) {
		near := s.best.rows[pool[i]]
		if gains[i], swaps[i] = gains[i]-overlap, swaps[i]-overlap; near.by[0] != nobody {
			swaps[i] += s.f.pairPenalty(pool[i], s.best.picks[near.by[0]], near.cost[0])
		}
	}
	for i, row := range pool {
		gains[i] = s.forCost(gains[i], row)
	}
	// The best of all tend to lie together, so each cell and each quota has its say.
	cell, group := s.best.cell, func(row int) int { return int(s.limits.GroupOf[row]) }
	return slices.Concat(takeTurns(pool, swaps, cell, count/2), takeTurns(pool, gains, cell, count/4),
		takeTurns(pool, swaps, group, count/8), takeTurns(pool, gains, group, count/8))
}

// takeTurns lists the best row of each kind, then the second best, and so on. Rows that tie are taken for copies.
func takeTurns(rows []int, scores []float64, kind func(row int) int, count int) []int {
	type entry struct {
		score float64
		row   int
	}
	entries, turns := make([]entry, len(rows)), map[int]int{}
	for i, row := range rows {
		entries[i] = entry{score: scores[i], row: row}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.score != b.score {
			return cmp.Compare(b.score, a.score)
		}
		return a.row - b.row
	})
	entries = slices.CompactFunc(entries, func(a, b entry) bool { return a.score == b.score && kind(a.row) == kind(b.row) })
	var byTurn [][]int
	for _, e := range entries {
		turn := turns[kind(e.row)]
		if turns[kind(e.row)]++; turn == len(byTurn) {
			byTurn = append(byTurn, nil)
		}
		byTurn[turn] = append(byTurn[turn], e.row)
	}
	return slices.Concat(byTurn...)[:min(count, len(entries))]
}

// appraise gives what each of a pool would gain if it were added, and if it took the place of
// the pick that suits it best, as FasterPAM (Schubert and Rousseeuw) does. The users are sorted by cell.
func (s *Search) appraise(users sample, pool []int) (gains, swaps []float64) {
	f, served := s.f, s.best
	first, second := hugepages.Make[float32](f.space.Len), hugepages.Make[float32](f.space.Len)
	losses := make([]float64, len(served.picks)+1)
	for _, row := range users.rows {
		first[row], second[row] = served.rows[row].cost[0], min(served.rows[row].cost[1], f.ruinous(served, row))
		losses[served.cell(row)] += float64(users.weights[row] * float64(second[row]-first[row]))
	}
	price := s.priceOfBudget(losses)
	_, starts := served.byCell(users.rows)
	columns := f.space.Pack(pool)
	gains, swaps = make([]float64, columns.Padded()), slices.Repeat([]float64{math.Inf(-1)}, columns.Padded())

	// Each task reads every user, so there are few.
	const tasks, atOnce = 4, 4
	panelsPerTask := min(32, (1+(len(columns.Panels)-1)/(tasks*atOnce))*atOnce)
	s.spend(len(users.rows) * len(pool))
	_ = parallel.Ranges(f.space.Sharing(s.ctx, len(users.rows)*len(pool)), len(columns.Panels), panelsPerTask, func(_, from, to int) {
		at, width := from*kernel.PanelWidth, (to-from)*kernel.PanelWidth
		added, replacing := make([]float64, width), make([]float64, width)
		for cell, loss := range losses {
			for t := range f.space.Tiles(s.ctx, users.rows, starts[cell], starts[cell+1], columns, columns.Panels[from:to]) {
				addShortfalls(added[t.Column(0)-at:], t, first, users.weights)
				addShortfalls(replacing[t.Column(0)-at:], t, second, users.weights)
			}
			if floats.Add(gains[at:][:width], added); cell >= len(s.limits.Forced) && cell < len(served.picks) {
				if price > 0 {
					loss -= price * s.limits.Cost[served.picks[cell]]
				}
				for i, best := range swaps[at:][:width] {
					if swap := replacing[i] - added[i] - loss; swap > best {
						swaps[at+i] = swap
					}
				}
			}
			clear(added)
			clear(replacing)
		}
	}) // whoever cancels drops the result
	floats.Add(swaps, gains)
	for i := 0; price > 0 && i < len(pool); i++ {
		swaps[i] -= price * s.limits.Cost[pool[i]]
	}
	return gains[:len(pool)], swaps[:len(pool)]
}

// priceOfBudget is about what one more unit of the budget is worth: what the weaker picks earn for theirs.
func (s *Search) priceOfBudget(losses []float64) float64 {
	var rates []float64
	for place := len(s.limits.Forced); s.limits.Cost != nil && place < len(s.best.picks); place++ {
		if cost := s.limits.Cost[s.best.picks[place]]; cost > 0 {
			rates = append(rates, losses[place]/cost)
		}
	}
	if slices.Sort(rates); len(rates) == 0 {
		return 0
	}
	return rates[len(rates)/8]
}
