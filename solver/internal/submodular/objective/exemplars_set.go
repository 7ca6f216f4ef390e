package objective

import (
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// nearest is a row's three highest similarities to a set, and the place in the
// set of the item with the highest.
type nearest struct {
	best [3]float32
	by   int32
}

// serve finds what a set offers each of some rows.
func (f *exemplars) serve(ctx context.Context, rows *vectors.Store, set []int) ([]nearest, error) {
	served, thirds := make([]nearest, rows.Len), make([]float32, rows.Len)
	return served, rows.Scan(ctx, f.queries(set), func(query, from int, dots []float32) {
		bias, served, thirds := f.bias[set[query]], served[from:], thirds[from:]
		var above [vectors.Stretch]int32
		for _, i := range kernel.Above(above[:], dots, bias, thirds) {
			switch s, similarity := &served[i], dots[i]-bias; {
			case similarity > s.best[0]:
				*s = nearest{[3]float32{similarity, s.best[0], s.best[1]}, int32(query)}
			case similarity > s.best[1]:
				s.best[1], s.best[2] = similarity, s.best[1]
			default:
				s.best[2] = similarity
			}
			thirds[i] = served[i].best[2]
		}
	})
}

type servedBy struct {
	set    []int
	served []nearest
}

// serveAll is serve for every row; the caller may not change the result. A
// round of search asks about the same set three times.
func (f *exemplars) serveAll(ctx context.Context, set []int) ([]nearest, error) {
	if last := f.last.Load(); last != nil && slices.Equal(last.set, set) {
		return last.served, nil
	}
	served, err := f.serve(ctx, f.store, set)
	if err == nil {
		f.last.Store(&servedBy{slices.Clone(set), served})
	}
	return served, err
}

func (f *exemplars) subset(rows []int) *vectors.Store {
	subset, values := vectors.NewStore(len(rows), f.store.Dimension), make([]float32, f.store.Dimension)
	for i, row := range rows {
		f.store.Get(row, values)
		subset.Set(i, values)
	}
	return subset
}

func (f *exemplars) Value(ctx context.Context, set []int, mostRows int) (float64, error) {
	var rows []int
	for row, step := 0, 1+(f.store.Len-1)/mostRows; row < f.store.Len; row += step {
		rows = append(rows, row)
	}
	var (
		served []nearest
		err    error
	)
	if len(rows) < f.store.Len {
		served, err = f.serve(ctx, f.subset(rows), set)
	} else {
		served, err = f.serveAll(ctx, set)
	}
	sum, weights := 0.0, 0.0
	for i, row := range rows {
		sum, weights = sum+f.weights[row]*float64(served[i].best[0]), weights+f.weights[row]
	}
	if weights > 0 {
		sum *= f.total / weights
	}
	for i := 0; i < len(set) && ctx.Err() == nil; i++ {
		sum -= f.overlap(set[i], set[:i])
	}
	return sum, err
}

type offer struct {
	row        int32
	similarity float32
}

const mostOffers = 4 << 20

// exemplarSet takes up to one scan of the vectors for each gain or change. If its
// context ends it gives wrong values, which the search then drops.
type exemplarSet struct {
	*exemplars
	work
	ctx     context.Context
	members []int
	best    []float32
	by      []int32 // the item behind each row's best
	// offers has, for some items, all the rows that they could still serve better.
	// Few are left once the set has grown, and lazy greedy asks about the same items again and again.
	offers  map[int][]offer
	room    int // for more offers
	scratch []offer
}

func (f *exemplars) NewSet(ctx context.Context, _ bool) Set {
	return f.penalise(&exemplarSet{exemplars: f, ctx: ctx, best: make([]float32, f.store.Len), by: make([]int32, f.store.Len),
		offers: map[int][]offer{}, room: mostOffers})
}

func (s *exemplarSet) Gain(item int) float64 { return s.GainsOf([]int{item})[0] }

func (s *exemplarSet) GainsOf(items []int) []float64 {
	gains := make([]float64, len(items))
	s.eachOffers(items, func(i int, offers []offer) {
		for _, o := range offers {
			gains[i] += s.weights[o.row] * (float64(o.similarity) - float64(s.best[o.row]))
		}
	})
	return gains
}

func (s *exemplarSet) Add(item int) (change float64) {
	s.members = append(s.members, item)
	s.eachOffers([]int{item}, func(_ int, offers []offer) {
		for _, o := range offers {
			change += s.weights[o.row] * (float64(o.similarity) - float64(s.best[o.row]))
			s.best[o.row], s.by[o.row] = o.similarity, int32(item)
		}
	})
	return change
}

// eachOffers shows visit the rows that items[i] would serve better, in order.
func (s *exemplarSet) eachOffers(items []int, visit func(i int, offers []offer)) {
	var unknown []int
	for i, item := range items {
		offers, known := s.offers[item]
		if !known {
			unknown = append(unknown, i)
			continue
		}
		s.work += work(len(offers))
		s.offers[item] = slices.DeleteFunc(offers, func(o offer) bool { return o.similarity <= s.best[o.row] })
		visit(i, s.offers[item])
	}
	const mostAtOnce = 12
	for places := range slices.Chunk(unknown, mostAtOnce) {
		var asked []int
		for _, i := range places {
			asked = append(asked, items[i])
		}
		for at, offers := range s.findOffers(asked) {
			if len(offers) <= min(s.room, s.store.Len/16) {
				s.offers[asked[at]], s.room = slices.Clone(offers), s.room-len(offers)
			}
			visit(places[at], offers)
		}
	}
}

// findOffers scans the vectors. What it returns lasts until the next call.
func (s *exemplarSet) findOffers(items []int) [][]offer {
	n, stretches := s.store.Len, s.store.Stretches()
	s.scratch = slices.Grow(s.scratch[:0], len(items)*n)[:len(items)*n]
	counts := make([]int32, len(items)*stretches)
	_ = s.store.Scan(s.ctx, s.queries(items), func(query, from int, dots []float32) {
		var places [vectors.Stretch]int32
		bias, out := s.bias[items[query]], s.scratch[query*n+from:]
		above := kernel.Above(places[:], dots, bias, s.best[from:])
		for at, i := range above {
			out[at] = offer{int32(from) + i, dots[i] - bias}
		}
		counts[query*stretches+from/vectors.Stretch] = int32(len(above))
	})
	s.work += work(len(items) * s.scanWork())
	all := make([][]offer, len(items))
	for query := range all {
		scattered := s.scratch[query*n:][:n]
		all[query] = scattered[:0]
		for stretch, found := range counts[query*stretches:][:stretches] {
			all[query] = append(all[query], scattered[stretch*vectors.Stretch:][:found]...)
		}
	}
	return all
}

func (s *exemplarSet) Remove(item int) (change float64) {
	s.members, s.room = without(s.members, item), mostOffers
	clear(s.offers)
	var rows []int
	for row, by := range s.by {
		if int(by) == item && s.best[row] > 0 {
			rows = append(rows, row)
		}
	}
	served, _ := s.serve(s.ctx, s.subset(rows), s.members)
	for i, row := range rows {
		change += s.weights[row] * (float64(served[i].best[0]) - float64(s.best[row]))
		if s.best[row] = served[i].best[0]; s.best[row] > 0 {
			s.by[row] = int32(s.members[served[i].by])
		}
	}
	s.work += work(s.scanWork())
	return change
}

func without(items []int, item int) []int {
	return slices.DeleteFunc(items, func(other int) bool { return other == item })
}

// penalise takes the redundancy penalty off a set's values, if there is one.
func (f *exemplars) penalise(set Set) Set {
	if f.redundancy == 0 {
		return set
	}
	return &penalisedSet{Set: set, f: f}
}

type penalisedSet struct {
	Set
	f       *exemplars
	members []int
	work    int
}

func (s *penalisedSet) overlap(item int) float64 {
	s.work += len(s.members) * s.f.store.Dimension
	return s.f.overlap(item, s.members)
}

func (s *penalisedSet) Work() int             { return s.work + s.Set.Work() }
func (s *penalisedSet) Gain(item int) float64 { return s.Set.Gain(item) - s.overlap(item) }

func (s *penalisedSet) Add(item int) float64 {
	change := s.Set.Add(item) - s.overlap(item)
	s.members = append(s.members, item)
	return change
}

func (s *penalisedSet) Remove(item int) float64 {
	s.members = without(s.members, item)
	return s.Set.Remove(item) + s.overlap(item)
}
