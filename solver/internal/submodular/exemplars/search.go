package exemplars

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// Search improves a set in rounds. Each draws candidates, makes a sparse sketch of
// the problem among them, and searches that by swaps. When its context is
// cancelled, its methods return early and leave the set unfinished.
type Search struct {
	ctx    context.Context
	f      *Function
	limits *limits.Limits
	rng    *rand.Rand
	free   []int
	// best is the service of the forced items and the others, in that order.
	best *service
	// spent counts multiplications, and other work as so many of them.
	spent int
}

// NewSearch has no set until one is offered.
func NewSearch(ctx context.Context, f *Function, l *limits.Limits, rng *rand.Rand) *Search {
	free := f.space.All
	if slices.Contains(l.Free, false) {
		free = slices.DeleteFunc(slices.Clone(free), func(row int) bool { return !l.Free[row] })
	}
	return &Search{ctx: ctx, f: f, limits: l, rng: rng, free: free}
}

func (s *Search) spend(pairs int) { s.spent += pairs * s.f.space.PairWork() }

// Offer keeps the free items that fit, if they are better than the best so far, and reports whether they are.
func (s *Search) Offer(items []int) bool {
	picks, room := slices.Clone(s.limits.Forced), s.limits.NewRoom()
	for _, item := range items {
		if room.Fits(item) {
			room.Take(item)
			picks = append(picks, item)
		}
	}
	if s.best != nil && len(picks) == len(s.best.picks) && len(s.others(picks)) == 0 {
		return false
	}
	offered := s.mended(s.serve(picks, s.best))
	if s.best != nil && offered.cost >= s.best.cost {
		return false
	}
	s.best = offered
	return true
}

// These size a round. A sketch's ratings are its main cost in time and memory.
const (
	// leastUsers and usersPerPick rows are enough to tell a good swap from a lucky one.
	leastUsers, usersPerPick = 128_000, 256
	// A row rates between leastRated and mostRated candidates: as many as make usualRatings in all.
	leastRated, mostRated, usualRatings = 16, 96, 500_000
	// A round screens candidates for leastScreening multiplications, or screenedPerRow comparisons for each row.
	leastScreening, screenedPerRow = 8 << 30, 200
	// ratingWork is the work of placing one rating in a sketch.
	ratingWork = 20
)

// Improve searches until a round gains little, or the rounds have cost too much. hints are candidates for the first.
func (s *Search) Improve(hints []int) error {
	const leastRounds, mostRounds, leastProgress = 2, 20, 2e-4
	// The effort is so many comparisons of each row with each pick, or with few picks so many for each row, within bounds.
	const perPick, perRow, least, most = 10, 2000, 32 << 30, 100 << 30
	scan := s.f.space.Len * s.f.space.PairWork()
	effort := max(least, min(most, perRow*scan), perPick*len(s.best.picks)*scan)
	for round, from := 0, s.spent; round < mostRounds && (round < leastRounds || s.spent-from < effort) && s.best.cost > 0; round++ {
		monitor.From(s.ctx).Progress("polishing", min(float64(round)/leastRounds, max(float64(s.spent-from)/float64(effort), float64(round)/mostRounds)))
		before := s.best.cost
		settled, err := s.round(hints)
		if hints = nil; err != nil || settled || before-s.best.cost <= leastProgress*before {
			return err
		}
	}
	return s.ctx.Err()
}

// round reports whether there is nothing left for another to try.
func (s *Search) round(hints []int) (settled bool, err error) {
	s.tidy()
	n, picks := s.f.space.Len, max(depth, len(s.best.picks))
	users := s.users(max(leastUsers, usersPerPick*picks))
	if len(users.rows) == 0 || len(s.free) == 0 {
		return true, nil
	}
	// About depth candidates in every len(picks) are nearer to a row than the last pick that it knows.
	rated := min(mostRated, max(leastRated, usualRatings/len(users.rows)))
	places := picks * (rated - depth) / depth
	screened := max(leastScreening/s.f.space.PairWork(), screenedPerRow*n) / len(users.rows)
	var others []int
	switch central := 1 + rated/32; {
	case len(s.free) <= picks+places:
		others = s.others(s.free)
	case len(s.free) <= screened:
		others = s.others(hints, s.central(central), s.screen(users, s.free, places), s.promising(places/4))
	case 2*places <= screened:
		others = s.others(hints, s.central(central), s.screen(users, s.promising(screened), places))
	default:
		others = s.others(hints, s.central(central), s.promising(places))
	}
	sketch, err := s.sketch(users, others, 2*rated, wary)
	if err != nil {
		return false, err
	}
	search := s.startOn(sketch)
	search.Descend(search.Work() + 4*sketch.effort())
	s.rebudget(sketch, search)
	s.spent += (search.Work() + ratingWork*sketch.plain.Traits().PassWork) * multiplicationsPerWork
	return !s.Offer(vectors.Gather(sketch.candidates, search.Answer().Items)), s.ctx.Err()
}

// tidy frees the last round's sketch. The collector would wait until the garbage was as large as the vectors.
func (s *Search) tidy() {
	const manyRows = 50_000
	if s.f.space.Len > manyRows {
		runtime.GC()
	}
}

// effort is the work allowed for a stage of search on a sketch: a few passes
// over a large one, and more over a small one, where they are cheap.
func (k *sketch) effort() int {
	const fewPasses, somePasses, manyPasses, ample, tiny = 4, 40, 100, 12_000_000, 10_000
	pass := k.plain.Traits().PassWork
	if pass < tiny && k.limits.Uniform() { // these are easy, and come by the thousand as groups
		return somePasses * pass
	}
	return max(fewPasses*pass, min(manyPasses*pass, ample))
}

// startOn is a search of a sketch, at the best set.
func (s *Search) startOn(k *sketch) *polish.Search {
	search := polish.NewSearch(s.ctx, k.function, k.limits)
	search.MoveTo(s.f.space.All[len(s.limits.Forced):len(s.best.picks)])
	return search
}

// rebudget tries what swaps of one pick cannot do under a budget: it gives up
// a share of the picks, those that earn least for their cost, and spends anew.
func (s *Search) rebudget(k *sketch, search *polish.Search) {
	if s.limits.Cost == nil {
		return
	}
	for _, try := range []struct {
		kept    float64
		thrifty bool
	}{{0, false}, {0, true}, {0.5, true}, {0.75, false}, {0.875, true}} {
		best, set := search.Answer(), k.plain.NewSet(s.ctx, false)
		for _, item := range slices.Concat(k.limits.Forced, best.Items) {
			set.Add(item)
		}
		rates := make([]float64, len(k.candidates))
		for _, item := range best.Items {
			rates[item] = s.forCost(-set.Remove(item), k.candidates[item])
			set.Add(item)
		}
		ranked := slices.SortedStableFunc(slices.Values(best.Items), func(a, b int) int { return cmp.Compare(rates[b], rates[a]) })
		search.MoveTo(ranked[:int(math.Floor(try.kept*float64(len(ranked))))])
		search.Fill(try.thrifty, nil)
		if search.Descend(search.Work() + k.effort()); !search.Answer().Beats(best) {
			search.MoveTo(best.Items)
		}
	}
}

// Answer is the best set's free items. A monotone function gets as many as fit, even if they add nothing.
func (s *Search) Answer() polish.Answer {
	items, room := slices.Clone(s.best.picks[len(s.limits.Forced):]), s.roomBeside(s.best)
	if s.f.traits.Monotone && !room.Full() {
		for _, row := range s.others(s.free) {
			if room.Fits(row) {
				room.Take(row)
				items = append(items, row)
			}
		}
	}
	return polish.Answer{Items: items, Value: s.Value()}
}

// Value is the best set's.
func (s *Search) Value() float64 { return s.f.traits.Ceiling - s.best.cost }
