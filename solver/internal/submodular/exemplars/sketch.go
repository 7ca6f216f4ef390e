package exemplars

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// sketch is the problem among some candidates as sparse facility location. A row
// rates only the picks that it knows, and the candidates that are nearer than the
// last of those. A rating is what the candidate saves over the row's fallback.
type sketch struct {
	// plain leaves out the penalty, which function has.
	plain, function objective.Function
	limits          *limits.Limits
	// candidates gives each item's row. The picks come first.
	candidates []int
	// fallback is the cost of the empty set.
	fallback float64
}

// outlook says what a row costs if a set has none of the candidates that it rates.
type outlook int

const (
	// wary takes the worst, so a set that is better in the sketch is truly better.
	wary outlook = iota
	// hopeful takes the best, so a bound on the sketch is a true bound.
	hopeful
	// whole has every row rate every candidate, so the sketch is the problem itself.
	whole
)

// offer is a candidate's cost above its number, so that offers sort by cost.
type offer uint64

func newOffer(cost float32, item int) offer { return offer(math.Float32bits(cost))<<32 | offer(item) }
func (o offer) cost() float32               { return math.Float32frombits(uint32(o >> 32)) }
func (o offer) item() int32                 { return int32(uint32(o)) }

// shortlist is a row's cheapest offers. Every candidate that it has met and left out costs at least limit.
type shortlist struct {
	offers []offer
	limit  float32
}

func newShortlists(count, candidates int) []shortlist {
	const usualOffers = 128
	lists, room := make([]shortlist, count), min(candidates, usualOffers)
	offers := make([]offer, count*room)
	for i := range lists {
		lists[i].offers = offers[i*room:][:0:room]
	}
	return lists
}

func (l *shortlist) trim(keep int) {
	if len(l.offers) > keep {
		slices.Sort(l.offers)
		l.offers, l.limit = l.offers[:keep], l.offers[keep].cost()
	}
}

// sketch keeps for each of the users the best set's picks, and at most keep of the others.
func (s *Search) sketch(users sample, others []int, keep int, view outlook) (*sketch, error) {
	f, served, guide := s.f, s.best, s.best
	if view != wary {
		guide = nil
	}
	k, known := &sketch{candidates: slices.Concat(served.picks, others)}, len(served.picks)
	if view == whole {
		known = 0
	}
	tidy(f.space.Len)
	sweep := s.newSweep(guide, users.rows, k.candidates[known:])
	table := &ratings.Table{Users: len(users.rows), Items: len(k.candidates), Weights: vectors.Gather(users.weights, sweep.rows),
		Blocks: make([]ratings.Block, (len(users.rows)+vectors.Stretch-1)/vectors.Stretch)}
	fallbacks, scratch := make([]float32, table.Users), make([][]shortlist, parallel.Workers(s.ctx))

	sweep.run(func(worker, from, to int) {
		if scratch[worker] == nil {
			scratch[worker] = newShortlists(min(table.Users, vectors.Stretch), len(k.candidates))
		}
		lists := scratch[worker][:to-from]
		for i, row := range sweep.rows[from:to] {
			fallbacks[from+i] = f.ruinous(served, row)
			if lists[i] = (shortlist{lists[i].offers[:0], fallbacks[from+i]}); view != whole {
				lists[i].limit = min(lists[i].limit, served.rows[row].cost[depth-1])
			}
		}
		for t := range sweep.tiles(from, to) {
			for line := range t.Rows {
				l := &lists[t.At+line-from]
				for _, at := range t.Below(line, l.limit) {
					l.offers = append(l.offers, newOffer(t.Costs[line][at], known+sweep.places[t.Column(at)]))
				}
				if len(l.offers) > 2*keep {
					l.trim(keep)
				}
			}
		}
		for i, row := range sweep.rows[from:to] {
			if lists[i].trim(keep); view == hopeful {
				fallbacks[from+i] = lists[i].limit
			}
			for level, by := range &served.rows[row].by {
				if by != nobody && view != whole {
					lists[i].offers = append(lists[i].offers, newOffer(served.rows[row].cost[level], int(by)))
				}
			}
		}
		table.Blocks[from/vectors.Stretch] = f.rate(lists, from, fallbacks)
	})
	for user, fallback := range fallbacks {
		k.fallback += float64(table.Weights[user] * float64(fallback))
	}
	sweep.columns.Release()
	tidy(f.space.Len)
	var err error
	if k.plain, err = objective.FacilityLocation(s.ctx, table); err != nil {
		return nil, err
	}
	if k.function, k.limits = k.plain, among(s.limits, k.candidates); f.redundancy > 0 {
		k.function = penalisedSketch{k.plain, f, f.space.Pack(k.candidates)}
	}
	return k, s.ctx.Err()
}

// rate turns the shortlists of the users from a number on into ratings.
func (f *Function) rate(lists []shortlist, from int, fallbacks []float32) (block ratings.Block) {
	size := 0
	for _, l := range lists {
		size += len(l.offers)
	}
	block.User, block.Item = make([]int32, 0, size), make([]int32, 0, size)
	if f.euclidean { // a fallback may be far above the costs
		block.Value = make([]float64, 0, size)
	} else {
		block.Value32 = make([]float32, 0, size)
	}
	for i, l := range lists {
		fallback := fallbacks[from+i]
		for _, o := range l.offers {
			if o.cost() >= fallback {
				continue
			}
			if block.User, block.Item = append(block.User, int32(from+i)), append(block.Item, o.item()); f.euclidean {
				block.Value = append(block.Value, float64(fallback)-float64(o.cost()))
			} else {
				block.Value32 = append(block.Value32, fallback-o.cost())
			}
		}
	}
	return block
}

// among is the limits on some items, numbered anew. The forced ones must come first.
func among(l *limits.Limits, items []int) *limits.Limits {
	part := *l
	part.Free, part.GroupOf, part.Cost = vectors.Gather(l.Free, items), vectors.Gather(l.GroupOf, items), vectors.Gather(l.Cost, items)
	part.Forced = make([]int, len(l.Forced))
	for i := range part.Forced {
		part.Forced[i] = i
	}
	if l.Independent != nil {
		part.Independent = func(set []int) bool { return l.Independent(vectors.Gather(items, set)) }
	}
	return &part
}
