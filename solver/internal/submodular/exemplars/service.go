package exemplars

import (
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// depth is how many picks each row knows. A search can then take away all but
// one of them before it has to guess what the row costs.
const depth = 4

const nobody = -1

// nearest is a row's nearest picks within reach, by their places in the set; ties go to the earlier one.
type nearest struct {
	cost [depth]float32
	by   [depth]int32
}

func (f *Function) unserved() nearest {
	return nearest{[depth]float32{f.reach, f.reach, f.reach, f.reach}, [depth]int32{nobody, nobody, nobody, nobody}}
}

func (n *nearest) insert(cost float32, by int32) {
	at := depth
	for ; at > 0 && (cost < n.cost[at-1] || cost == n.cost[at-1] && by < n.by[at-1]); at-- {
		if at < depth {
			n.cost[at], n.by[at] = n.cost[at-1], n.by[at-1]
		}
	}
	if at < depth {
		n.cost[at], n.by[at] = cost, by
	}
}

// meet shows a row its line of a tile. places gives each column's place in the set.
func (n *nearest) meet(t *vectors.Tile, line int, places []int) {
	if n.by[0] == nobody { // nearly every pick would beat the last, so sort them without branches
		for level, key := range kernel.FourLeast(t.Costs[line]) {
			if o := offer(key); o.cost() < n.cost[level] {
				n.cost[level], n.by[level] = o.cost(), int32(places[t.Column(o.item())])
			}
		}
		return
	}
	for _, at := range t.Below(line, n.cost[depth-1]) {
		if cost := t.Costs[line][at]; cost < n.cost[depth-1] {
			if by := int32(places[t.Column(at)]); by != n.by[0] && by != n.by[1] && by != n.by[2] {
				n.insert(cost, by)
			}
		}
	}
}

// nearestOf compares some rows with every pick.
func (f *Function) nearestOf(ctx context.Context, rows, picks []int) []nearest {
	served, columns := vectors.Filled(len(rows), f.unserved()), f.space.Pack(picks)
	defer columns.Release()
	_ = f.space.Scan(ctx, rows, columns, func(t *vectors.Tile) {
		for line := range t.Rows {
			served[t.At+line].meet(t, line, f.space.All)
		}
	}) // whoever cancels drops the result
	return served
}

// Assign shows visit each row's nearest pick, the first of equals, with their cosine or squared distance.
// A row with no positive cosine has the pick -1 and the value 0.
func (f *Function) Assign(ctx context.Context, picks []int, visit func(row, pick int, value float64)) error {
	for row, near := range f.nearestOf(ctx, f.space.All, picks) {
		switch cost := float64(near.cost[0]) / f.unit; {
		case near.by[0] == nobody || !f.serves(row):
			visit(row, nobody, 0)
		case f.euclidean:
			visit(row, picks[near.by[0]], cost)
		default:
			visit(row, picks[near.by[0]], 1-cost)
		}
	}
	return ctx.Err()
}

// service is what a set offers every row. It is never changed.
type service struct {
	picks []int
	rows  []nearest
	// cost is the rows' weighted costs and the penalty.
	cost float64
	// exact says that every row has met every pick. Otherwise some may cost less than they seem to.
	exact bool
}

// cell is the place of a row's nearest pick; the rows that none serves share one beyond the last.
func (s *service) cell(row int) int {
	if by := s.rows[row].by[0]; by != nobody {
		return int(by)
	}
	return len(s.picks)
}

// serve finds a set's service. That of a similar set, if there is one, saves work.
func (s *Search) serve(picks []int, before *service) *service {
	f, now := s.f, &service{picks: picks, exact: true}
	grown := before != nil && len(picks) >= len(before.picks) && slices.Equal(picks[:len(before.picks)], before.picks)
	if !grown && (before == nil || len(picks) <= mostCompared) {
		now.rows = f.nearestOf(s.ctx, f.space.All, picks)
		s.spend(f.space.Len * len(picks))
	} else {
		first, guide := 0, before
		if grown { // the new picks are likely to be far from the old, which are then no guide
			first, guide = len(before.picks), nil
		}
		now.rows, now.exact = f.survivors(before, picks), grown && before.exact
		sweep := s.newSweep(guide, f.space.All, picks[first:])
		for i := range sweep.places {
			sweep.places[i] += first
		}
		sweep.run(func(_, from, to int) {
			for t := range sweep.tiles(from, to) {
				for line, row := range t.Rows {
					now.rows[row].meet(t, line, sweep.places)
				}
			}
		})
		if guide != nil {
			s.serveWorst(now)
		}
	}
	s.spent += rowWork * f.space.Len
	now.cost = f.penalty(s.ctx, picks)
	for row := range now.rows {
		now.cost += float64(f.weights[row] * float64(now.rows[row].cost[0]))
	}
	return now
}

// rowWork is what a pass costs for each row beyond its comparisons, in multiplications.
const rowWork = 25_000

// serveWork is about what serving a new set spends.
func (s *Search) serveWork() int {
	return s.f.space.Len * (rowWork + min(len(s.best.picks), mostCompared)*s.f.space.PairWork())
}

// serveWorst compares with every pick the rows that seem worst served, for about the work of a sweep.
// A guide is least help to them, since they are near no pick that it has.
func (s *Search) serveWorst(now *service) {
	n, weights := s.f.space.Len, s.f.weights
	count, costs := min(n-1, n*mostCompared/len(now.picks)), hugepages.Make[float64](n)
	for row := range costs {
		costs[row] = weights[row] * float64(now.rows[row].cost[0])
	}
	least := largest(costs, count)
	worst := slices.DeleteFunc(slices.Clone(s.f.space.All), func(row int) bool { return weights[row]*float64(now.rows[row].cost[0]) <= least })
	for i, near := range s.f.nearestOf(s.ctx, worst, now.picks) {
		now.rows[worst[i]] = near
	}
	s.spend(len(worst) * len(now.picks))
}

// survivors is what the rows know of a new set from an old one.
func (f *Function) survivors(before *service, picks []int) []nearest {
	placeOf := make(map[int]int32, len(picks))
	for place, pick := range picks {
		placeOf[pick] = int32(place) + 1
	}
	moved := make([]int32, len(before.picks))
	for place, pick := range before.picks {
		moved[place] = placeOf[pick] - 1
	}
	rows := vectors.Filled(len(before.rows), f.unserved())
	for row := range rows {
		for i, by := range &before.rows[row].by {
			if by != nobody && moved[by] != nobody {
				rows[row].insert(before.rows[row].cost[i], moved[by])
			}
		}
	}
	return rows
}

// byCell sorts rows by their cells, and returns the places that they had, and where each cell starts.
func (s *service) byCell(rows []int) (places, starts []int) {
	places, starts = hugepages.Make[int](len(rows)), make([]int, len(s.picks)+3)
	for _, row := range rows {
		starts[s.cell(row)+2]++
	}
	for cell := 2; cell < len(starts); cell++ {
		starts[cell] += starts[cell-1]
	}
	for place, row := range rows {
		next := &starts[s.cell(row)+1]
		places[*next] = place
		*next++
	}
	return places, starts[:len(s.picks)+2]
}

// ruinous is a cost at which one row alone would make any set worse than this one.
// Stopping there keeps far-away picks from swamping the digits of near ones.
func (f *Function) ruinous(s *service, row int) float32 {
	return float32(min(float64(f.reach), float64(s.rows[row].cost[0])+2*s.cost/f.weights[row]))
}
