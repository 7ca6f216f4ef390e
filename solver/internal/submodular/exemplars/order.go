package exemplars

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// Ranked is a pick, its gain over those before it, and their value with it, as they are reported.
type Ranked struct {
	Item        int
	Gain, Value float64
}

// Rank puts a set in greedy order. Gains and values are exact. The order is too, up to a million rows × picks.
// The search's unchecked set takes its place, if that turns out to be better.
func (s *Search) Rank(set []int, rng *rand.Rand) []Ranked {
	if s.unchecked != nil {
		ranked := s.rank(slices.Concat(s.limits.Forced, s.unchecked), rng)
		idle := slices.ContainsFunc(ranked, func(r Ranked) bool { return r.Gain == 0 })
		if len(ranked) == len(set) && !idle && ranked[len(set)-1].Value*s.f.traits.Divisor >= s.Value() {
			return ranked
		}
	}
	return s.rank(set, rng)
}

func (s *Search) rank(set []int, rng *rand.Rand) []Ranked {
	const leastSaving = 4
	f, users := s.f, s.lastUsers
	if len(users.rows) == 0 || len(users.rows)*leastSaving > f.space.Len {
		return f.order(s.ctx, set, rng).ranked()
	}
	// A round's sample has rows of every cell, and ordering on it leaves one pass over the rest.
	rows := slices.Concat(slices.Sorted(slices.Values(set)), without(slices.Clone(users.rows), set))
	sampled := f.subset(rows, vectors.Gather(users.weights, rows)).order(s.ctx, f.space.All[:len(set)], rng)
	r := f.newRanking(s.ctx, set)
	r.take(vectors.Gather(rows, sampled.items))
	return r.ranked()
}

func (f *Function) newRanking(ctx context.Context, set []int) *ranking {
	return &ranking{f: f, ctx: ctx, costs: vectors.Filled(f.space.Len, f.reach), left: slices.Sorted(slices.Values(set))}
}

// order is greedy. Beyond exactPairs rows × picks it is so on samples of the rows, drawn anew whenever the picks have grown by a factor.
func (f *Function) order(ctx context.Context, set []int, rng *rand.Rand) *ranking {
	const exactPairs, sampledOffers, growth = 1 << 20, 1 << 18, 12
	r := f.newRanking(ctx, set)
	if f.euclidean && len(set) > 0 { // the best single pick is the one nearest the mean
		r.take([]int{slices.MinFunc(r.left, func(a, b int) int { return cmp.Compare(f.own[a], f.own[b]) })})
	}
	for len(r.left) > 0 && ctx.Err() == nil {
		tidy(f.space.Len)
		// A row is offered better by about one in len(r.items) + 1 of the picks that are left.
		known, count := len(r.items)+1, len(r.left)
		rows := max(known, exactPairs*known/count)
		if rows < f.space.Len {
			rows, count = max(known, sampledOffers*known/count), min(count, growth*known)
		}
		r.take(r.greedy(f.sample(rng, rows, func(row int) float64 { return f.weights[row] * float64(r.costs[row]) }), count))
	}
	return r
}

func (r *ranking) ranked() []Ranked {
	// Adding up from the end keeps the digits of the last values.
	f := r.f
	value, ranked := f.traits.Ceiling-f.costOf(r.costs)-f.penalty(r.ctx, r.items), make([]Ranked, len(r.items))
	for i, item := range slices.Backward(r.items) {
		if ranked[i] = (Ranked{item, r.gains[i] / f.traits.Divisor, value / f.traits.Divisor}); i == 0 {
			ranked[i].Gain = ranked[i].Value
		}
		value -= r.gains[i]
	}
	return ranked
}

// ranking is a set that is partly in order.
type ranking struct {
	f           *Function
	ctx         context.Context
	costs       []float32
	items, left []int
	gains       []float64
}

// take puts picks next in the order, and finds their gains over all the rows.
func (r *ranking) take(picks []int) {
	if len(picks) == 0 {
		return
	}
	// Each part of the rows has sums of its own, so that they do not depend on the cores.
	const mostParts = 32
	f, columns, n := r.f, r.f.space.Pack(picks), r.f.space.Len
	parts := min(mostParts, 1+n/vectors.Stretch)
	sums := make([]float64, len(picks)*parts)
	_ = parallel.Do(f.space.Sharing(r.ctx, n*columns.Padded()), parts, func(_, part int) error {
		for from, end := part*n/parts, (part+1)*n/parts; from < end; from += vectors.Stretch {
			for t := range f.space.Tiles(r.ctx, f.space.All, from, min(from+vectors.Stretch, end), columns, columns.Panels) {
				r.lower(sums[part*len(picks):][t.Column(0):len(picks)], t)
			}
		}
		return nil
	}) // whoever cancels drops the result
	gains := sums[:len(picks)]
	for more := range slices.Chunk(sums[len(picks):], len(picks)) {
		floats.Add(gains, more)
	}
	first := len(r.items)
	if r.items = append(r.items, picks...); f.redundancy > 0 {
		f.eachPair(r.ctx, picks, f.space.Pack(r.items), f.reach, func(place, other int, cost float32) {
			if other < first+place {
				gains[place] -= f.pairPenalty(picks[place], r.items[other], cost)
			}
		})
	}
	r.gains, r.left = append(r.gains, gains...), without(r.left, picks)
}

// lower gives the rows of a tile its picks in turn, and adds what they save to gains.
func (r *ranking) lower(gains []float64, t *vectors.Tile) {
	for line, row := range t.Rows {
		best, costs, weight := r.costs[row], t.Costs[line], r.f.weights[row]
		take := func(at int32) {
			lower := math.Float32frombits(min(math.Float32bits(costs[at]), math.Float32bits(best))) // a branch would be a coin toss
			gains[at] += float64(weight * (float64(best) - float64(lower)))
			best = lower
		}
		if best == r.f.reach { // nearly every pick would pass the filter, and few will after these
			for at := range int32(min(kernel.PanelWidth, len(gains))) {
				take(at)
			}
		}
		for _, at := range t.Below(line, best) {
			take(at)
		}
		r.costs[row] = best
	}
}

// greedy orders the best count of the picks that are left, lazily, for a sample of the rows.
func (r *ranking) greedy(users sample, count int) (ordered []int) {
	f := r.f
	offers := r.offers(users.rows)
	costs, weights := vectors.Gather(r.costs, users.rows), vectors.Gather(users.weights, users.rows)
	overlaps := f.overlaps(r.ctx, r.left, r.items)
	gain := func(pick int) (gain float64) {
		kept := offers[pick][:0]
		for _, o := range offers[pick] {
			if o.cost() < costs[o.item()] {
				gain, kept = gain+float64(weights[o.item()]*(float64(costs[o.item()])-float64(o.cost()))), append(kept, o)
			}
		}
		if offers[pick] = kept; overlaps != nil {
			gain -= overlaps[pick]
		}
		return gain
	}
	q := make(queue, len(r.left))
	for pick := range q {
		q[pick] = queued{gain(pick), pick, 0}
	}
	for heap.Init(&q); len(ordered) < count && r.ctx.Err() == nil; {
		if top := &q[0]; top.size != len(ordered) {
			top.gain, top.size = gain(top.pick), len(ordered)
			heap.Fix(&q, 0)
			continue
		}
		pick := heap.Pop(&q).(queued).pick
		for _, o := range offers[pick] {
			costs[o.item()] = o.cost()
		}
		for other, overlap := range f.overlaps(r.ctx, r.left, r.left[pick:pick+1]) {
			overlaps[other] += overlap
		}
		ordered = append(ordered, r.left[pick])
	}
	return ordered
}

// offers lists, for each pick that is left, the places of the rows that it would serve better.
func (r *ranking) offers(rows []int) [][]offer {
	type found struct {
		offer offer
		pick  int32
	}
	byStretch, counts := make([][]found, len(rows)/vectors.Stretch+1), make([]int, len(r.left))
	_ = r.f.space.Scan(r.ctx, rows, r.f.space.Pack(r.left), func(t *vectors.Tile) {
		all := &byStretch[t.At/vectors.Stretch]
		for line, row := range t.Rows {
			for _, at := range t.Below(line, r.costs[row]) {
				*all = append(*all, found{newOffer(t.Costs[line][at], t.At+line), int32(t.Column(at))})
			}
		}
	}) // whoever cancels drops the result
	for _, all := range byStretch {
		for _, one := range all {
			counts[one.pick]++
		}
	}
	offers := make([][]offer, len(r.left))
	for pick, count := range counts {
		offers[pick] = make([]offer, 0, count)
	}
	for _, all := range byStretch {
		for _, one := range all {
			offers[one.pick] = append(offers[one.pick], one.offer)
		}
	}
	return offers
}

// queued is a pick with its gain when so many were in order.
type queued struct {
	gain       float64
	pick, size int
}

// queue is a heap with the highest gain on top; ties go to the lowest item.
type queue []queued

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q queue) Less(i, j int) bool {
	return q[i].gain > q[j].gain || q[i].gain == q[j].gain && q[i].pick < q[j].pick
}
func (q *queue) Push(entry any) { *q = append(*q, entry.(queued)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
