package exemplars

import (
	"cmp"
	"container/heap"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// Ranked is a pick, its gain over those before it, and their value with it, as they are reported.
type Ranked struct {
	Item        int
	Gain, Value float64
}

// Rank puts a set in greedy order. Gains and values are exact. The order is too,
// up to exactPairs rows × picks; beyond that it is greedy on samples of the rows,
// drawn anew whenever the picks have grown by a factor.
func (f *Function) Rank(ctx context.Context, set []int, rng *rand.Rand) []Ranked {
	const exactPairs, sampledOffers, growth = 1 << 20, 1 << 18, 12
	r := &ranking{f: f, ctx: ctx, costs: vectors.Filled(f.space.Len, f.reach), left: slices.Sorted(slices.Values(set))}
	if f.euclidean && len(set) > 0 { // the best single pick is the one nearest the mean
		r.take([]int{slices.MinFunc(r.left, func(a, b int) int { return cmp.Compare(f.own[a], f.own[b]) })})
	}
	for len(r.left) > 0 && ctx.Err() == nil {
		// A row is offered better by about one in len(r.items) + 1 of the picks that are left.
		known, count := len(r.items)+1, len(r.left)
		rows := max(known, exactPairs*known/count)
		if rows < f.space.Len {
			rows, count = max(known, sampledOffers*known/count), min(count, growth*known)
		}
		r.take(r.greedy(f.sample(rng, rows, func(row int) float64 { return f.weights[row] * float64(r.costs[row]) }), count))
	}

	// Adding up from the end keeps the digits of the last values.
	value, ranked := f.traits.Ceiling-f.costOf(r.costs)-f.penalty(ctx, set), make([]Ranked, len(r.items))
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

// eachBetter shows visit, for each stretch of the rows, the picks that cost a row less than costs says at that time.
func (r *ranking) eachBetter(rows, picks []int, visit func(stretch, place, pick int, cost float32)) {
	_ = r.f.space.Scan(r.ctx, rows, r.f.space.Pack(picks), func(t *vectors.Tile) {
		for line, row := range t.Rows {
			for _, at := range t.Below(line, r.costs[row]) {
				if cost := t.Costs[line][at]; cost < r.costs[row] {
					visit(t.At/vectors.Stretch, t.At+line, t.Column(at), cost)
				}
			}
		}
	}) // whoever cancels drops the result
}

// take puts picks next in the order, and finds their gains over all the rows.
func (r *ranking) take(picks []int) {
	type saving struct {
		pick   int32
		amount float64
	}
	// The savings are added up in the rows' order, a batch at a time, so the sums do not depend on the cores.
	const stretches = 256
	f, gains, savings := r.f, make([]float64, len(picks)), make([][]saving, stretches)
	for rows := range slices.Chunk(f.space.All, stretches*vectors.Stretch) {
		r.eachBetter(rows, picks, func(stretch, place, pick int, cost float32) {
			row := rows[place]
			savings[stretch] = append(savings[stretch], saving{int32(pick), f.weights[row] * (float64(r.costs[row]) - float64(cost))})
			r.costs[row] = cost
		})
		for stretch := range savings {
			for _, s := range savings[stretch] {
				gains[s.pick] += s.amount
			}
			savings[stretch] = savings[stretch][:0]
		}
	}
	first := len(r.items)
	if r.items = append(r.items, picks...); f.redundancy > 0 {
		f.eachPair(r.ctx, picks, f.space.Pack(r.items), f.reach, func(place, other int, cost float32) {
			if other < first+place {
				gains[place] -= f.pairPenalty(picks[place], r.items[other], cost)
			}
		})
	}
	r.gains, picks = append(r.gains, gains...), slices.Sorted(slices.Values(picks))
	r.left = slices.DeleteFunc(r.left, func(item int) bool {
		_, taken := slices.BinarySearch(picks, item)
		return taken
	})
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
	r.eachBetter(rows, r.left, func(stretch, place, pick int, cost float32) {
		byStretch[stretch] = append(byStretch[stretch], found{newOffer(cost, place), int32(pick)})
	})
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
