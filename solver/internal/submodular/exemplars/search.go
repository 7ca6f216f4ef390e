package exemplars

import (
	"context"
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
	// runnersUp are the candidates that the last round would have added next.
	runnersUp []int
	// lastUsers are those of the last round.
	lastUsers sample
	// unchecked, if set, are free items that were better than the best on those, but have not met the other rows.
	unchecked []int
	// spent counts multiplications, and other work as so many of them.
	spent int
	// rehearsed says that the first set came from a search of a sample.
	rehearsed bool
}

// NewSearch has no set until one is offered.
func NewSearch(ctx context.Context, f *Function, l *limits.Limits, rng *rand.Rand) *Search {
	tidy(f.space.Len)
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
	s.best, s.unchecked = offered, nil
	return true
}

// Start offers a first set. Where the rows are very many for the picks, it improves
// that on a sample first, since the early rounds need few rows to gain much.
func (s *Search) Start(items []int) error {
	const leastRows, leastSaving = 24_000, 3
	if count := max(leastRows, usersPerPick*s.limits.Groups[0].Quota); leastSaving*count < s.f.space.Len {
		tidy(s.f.space.Len)
		f, within, rows := s.Sample(count, items)
		part, forced := NewSearch(s.ctx, f, within, s.rng), len(within.Forced)
		part.Offer(f.space.All[forced:][:len(items)])
		if err := part.improve(nil, max(usualEffort/3, part.effortForPicks())); err != nil {
			return err
		}
		items, s.rehearsed = vectors.Gather(rows, part.best.picks[forced:]), true
	}
	tidy(s.f.space.Len)
	s.Offer(items)
	return s.ctx.Err()
}

// These size a round. A sketch's ratings are its main cost in time and memory.
const (
	// leastUsers and usersPerPick rows are enough to tell a good swap from a lucky one.
	leastUsers, usersPerPick = 128_000, 128
	// A row rates between leastRated and mostRated candidates: as many as make usualRatings in all.
	leastRated, mostRated, usualRatings = 16, 96, 500_000
	// A round screens every candidate if that takes wholeScreening multiplications. Otherwise
	// it screens for leastScreening, or for screenedPerRow comparisons with each row.
	wholeScreening, leastScreening, screenedPerRow = 8 << 30, 2 << 30, 200
	// ratingWork is the work of placing one rating in a sketch.
	ratingWork = 20
)

// usualEffort is a few tenths of a second, in multiplications.
const usualEffort = 40 << 30

// Improve searches until a round gains little, or the rounds have cost too much. hints are candidates for the first.
func (s *Search) Improve(hints []int) error {
	if s.rehearsed { // all that is left is what the sample missed
		return s.improve(hints, max(3*usualEffort/2, s.effortForPicks()/3))
	}
	const perRow = 5000 // comparisons, where the picks are few
	return s.improve(hints, max(usualEffort, min(2*usualEffort, perRow*s.f.space.Len*s.f.space.PairWork()), s.effortForPicks()))
}

// effortForPicks is a few comparisons of each row with each pick, since many picks need more rounds than the usual effort buys.
func (s *Search) effortForPicks() int {
	const passes = 6
	return passes * len(s.best.picks) * s.f.space.Len * s.f.space.PairWork()
}

// Progress is a share of the cost. A round that makes much of it earns another, whatever the effort.
const little, much = 2e-4, 0.01

func (s *Search) improve(hints []int, effort int) error {
	const mostRounds = 20
	from := s.spent
	for round := 0; round < mostRounds && s.best.cost > 0; round++ {
		monitor.From(s.ctx).Progress("polishing", min(float64(round)/float64(round+1), float64(s.spent-from)/float64(effort)))
		before := s.best.cost
		settled, err := s.round(hints, from+effort-s.serveWork())
		progress := 1 - s.best.cost/before
		if hints = nil; err != nil || settled || progress <= little || progress <= much && s.spent-from >= effort {
			return err
		}
	}
	return s.ctx.Err()
}

// round reports whether there is nothing left for another to try. One that has spent until is likely the last.
func (s *Search) round(hints []int, until int) (settled bool, err error) {
	tidy(s.f.space.Len)
	n, picks := s.f.space.Len, max(depth, len(s.best.picks))
	count := max(leastUsers, usersPerPick*picks)
	if s.rehearsed {
		count = max(leastUsers/2, usersPerPick*picks)
	}
	users := s.users(count)
	s.lastUsers = users
	if len(users.rows) == 0 || len(s.free) == 0 {
		return true, nil
	}
	// About depth candidates in every len(picks) are nearer to a row than the last pick that it knows.
	rated := min(mostRated, max(leastRated, usualRatings/len(users.rows)))
	places := picks * (rated - depth) / depth
	screened := max(leastScreening/s.f.space.PairWork(), screenedPerRow*n) / len(users.rows)
	spares := s.spares(len(users.rows), picks, places)
	centres := func() []int { return s.centres(1+max(spares, rated/32), 1+spares) }
	drawn := max(3*places/4, places-spares*(picks+picks/2)) // the spares take the place of some rows drawn by chance
	var others []int
	switch {
	case len(s.free) <= picks+places:
		others = s.others(s.free)
	case len(s.free) <= max(screened, wholeScreening/s.f.space.PairWork()/len(users.rows)):
		others = s.others(hints, centres(), s.screen(users, s.free, places), s.promising(places/4))
	case 2*places <= screened && !s.rehearsed:
		others = s.others(hints, centres(), s.screen(users, s.promising(screened), places))
	default:
		others = s.others(hints, centres(), s.promising(drawn))
	}
	sketch, err := s.sketch(users, others, 2*rated, wary)
	if err != nil {
		return false, err
	}
	search := s.startOn(sketch)
	before := search.Value()
	search.Descend(search.Work() + 4*sketch.effort())
	s.rebudget(sketch, search)
	s.runnersUp = sketch.runnersUp(s.ctx, search.Answer().Items)
	s.spent += (search.Work() + ratingWork*sketch.plain.Traits().PassWork) * multiplicationsPerWork
	found := vectors.Gather(sketch.candidates, search.Answer().Items)
	// With so many rows for each pick the sample is seldom wrong, and Rank has to compare every row with the picks anyway.
	const trustedPerPick = 512
	last := s.spent >= until && search.Value()-before <= much*s.best.cost
	if last && s.rehearsed && len(users.rows) >= trustedPerPick*picks && s.limits.Cost == nil && s.f.traits.Monotone && s.roomBeside(s.best).Full() {
		s.unchecked = found
		return true, s.ctx.Err()
	}
	tidy(n)
	return !s.Offer(found), s.ctx.Err()
}

// spares is how many rows a round tries in each cell and runner-up's cell, beside the one nearest the mean. That is
// not always the best pick, since another would draw other rows. Every user must still meet every candidate.
func (s *Search) spares(users, picks, places int) int {
	const most, mostWork = 3, usualEffort / 4
	cells := picks + picks/2
	return max(0, min(most, (mostCompared-places)/cells-1, mostWork/(cells*users*s.f.space.PairWork())))
}

// tidy frees what the last stage left. The collector would wait until the garbage was as large as the vectors.
func tidy(rows int) {
	const manyRows = 50_000
	if rows > manyRows {
		runtime.GC()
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
