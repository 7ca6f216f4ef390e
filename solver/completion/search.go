package completion

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/lowrank"
)

// The search for a radius lowers a price on the nuclear norm step by step, from
// where the answer is 0, until held-out entries stop gaining. Each price stands
// for one radius, and unlike radii, prices can close in on an exact fit.
const (
	priceStep   = 0.7
	lowestPrice = 1e-5 // as a share of the first
	pathRounds  = 3
	pathSteps   = 6
	// blindPrice is the share of the first price to use when nothing can be held out.
	blindPrice = 0.01
)

// choice is the best point of a search.
type choice struct {
	form
	price        float64
	w            lowrank.Factors
	error, start float64   // mean squared held-out errors: here, and at 0
	misses       []float64 // at the held-out cells, not standardized
}

// cost asks each factor to lower the root mean squared error by 0.01%. Near the
// best price the error is flat, while the rank and the time climb steeply.
func (c choice) cost() float64 { return c.error * (1 + 2e-4*float64(c.w.Rank)) }

type searcher struct {
	*cells
	folds []fold
	own   units // of all the entries
	seed  uint64
}

// search chooses a price, and whatever the problem leaves open of the form.
func search(ctx context.Context, c *cells, p Problem, seed uint64) (choice, error) {
	own, counts := c.measure(c.count)
	standard, open := form{center: p.Center == nil || *p.Center, standardize: true}, p.Standardize == nil
	asked, mixed, fewest := !open && *p.Standardize, open && own.mixed(counts), 0
	if asked || mixed {
		fewest = fewestJudged
	}
	s := &searcher{c, holdOut(ctx, c, seed, fewest), own, seed}
	if asked || open && s.folds == nil && (mixed || own.disparity(counts) > unlikeSpreads) {
		return s.walk(ctx, standard)
	}
	best, err := s.chooseCenter(ctx, p.Center)
	if err != nil || !open || s.folds == nil {
		return best, err
	}
	if mixed && len(s.folds[0].held) < enoughHeld {
		return s.presume(ctx, best, standard)
	}
	disparity := own.disparity(counts)
	if len(best.misses) < fewestJudged && (disparity > unlikeSpreads || harm(s.duels(best.misses, s.missesOfMeans())) > 0) {
		s.folds = holdOut(ctx, c, seed, fewestJudged)
		if best, err = s.chooseCenter(ctx, p.Center); err != nil {
			return best, err
		}
	}
	return s.challenge(ctx, best, standard, disparity)
}

// presume takes the standardized form for a small table in mixed units, where a few lucky
// cells can flatter the plain one. That must win by more than luck, and harm no column.
func (s *searcher) presume(ctx context.Context, plain choice, standard form) (choice, error) {
	other, err := s.walk(ctx, standard)
	if err != nil {
		return plain, err
	}
	luck := math.Exp(luckOfOneCell / math.Sqrt(float64(len(plain.misses))))
	if errorRatio(s.duels(other.misses, plain.misses)) > clearRatio*luck && harm(s.duels(plain.misses, s.missesOfMeans())) == 0 {
		return plain, nil
	}
	return other, nil
}

// challenge tries the standardized form if the plain one is in doubt. That changes
// what the objective means, so it must gain something clear.
func (s *searcher) challenge(ctx context.Context, plain choice, standard form, disparity float64) (choice, error) {
	means := s.missesOfMeans()
	before := s.duels(plain.misses, means)
	// A small problem has too few cells to prove a column lost, and is cheap to try again.
	proved := disparity > unlikeSpreads || columnsLost(before) > 0
	if !proved && (len(s.folds) == 1 || harm(before) == 0) {
		return plain, nil
	}
	other, err := s.walk(ctx, standard)
	if err != nil {
		return plain, err
	}
	after, ratio := s.duels(other.misses, means), errorRatio(s.duels(other.misses, plain.misses))
	gains, mends := ratio < 1/clearRatio, harm(after) < harm(before)/2
	switch {
	case gains && (proved || mends), proved && mends && ratio < 1:
		return other, nil
	case ratio < clearRatio && (disparity > unlikeUnits || columnsLost(after) < columnsLost(before)):
		return other, nil
	}
	return plain, nil
}

func (s *searcher) chooseCenter(ctx context.Context, center *bool) (choice, error) {
	if center != nil {
		return s.walk(ctx, form{center: *center})
	}
	best, err := s.walk(ctx, form{center: true})
	// Biases add up to 2 to the rank, which only hurts where the rank explains most of the data.
	if err == nil && (best.error < best.start/2 || len(s.folds) > 1) {
		var plain choice
		if plain, err = s.walk(ctx, form{}); plain.cost() <= best.cost() {
			best = plain
		}
	}
	return best, err
}

// walk lowers the price on all the folds together.
func (s *searcher) walk(ctx context.Context, f form) (choice, error) {
	best, first := choice{form: f, w: lowrank.New(s.N, 0), error: math.NaN()}, 0.0
	if s.folds == nil {
		r := newRefiner(f.loss(ctx, s.cells, s.count), s.seed)
		err := r.inspect(ctx)
		best.price = blindPrice * r.depth
		return best, err
	}
	refiners := make([]*refiner, len(s.folds))
	for k, fold := range s.folds {
		refiners[k] = newRefiner(f.loss(ctx, s.cells, fold.weight), s.seed)
		if err := refiners[k].inspect(ctx); err != nil {
			return best, err
		}
		first = max(first, refiners[k].depth)
	}
	best.error, best.misses = s.heldOutError(refiners)
	best.price, best.start = math.Inf(1), best.error

	path := []choice{best} // each better than the last
	stalls, step, clearRise := 0, priceStep, 1.002
	if len(s.folds) > 1 { // few cells make a rough estimate
		clearRise = 1.05
	}
	for price := first * step; price > lowestPrice*first && stalls < 3; price *= step {
		now := choice{form: f, price: price, start: best.start}
		for range pathRounds {
			for _, r := range refiners {
				if err := r.follow(ctx, price, 1); err != nil {
					return best, err
				}
			}
			now.w = refiners[0].w
			now.error, now.misses = s.heldOutError(refiners)
			if now.cost() > clearRise*best.cost() {
				return s.safest(path), nil
			}
		}
		monitor.From(ctx).Progress("choosing the radius", math.Log(price/first)/math.Log(lowestPrice))
		if stalls++; now.cost() < 0.998*best.cost() {
			stalls = 0
		}
		// An error that falls with the price is all shrinkage, so hurry on.
		if step = priceStep; now.error < 0.6*best.error {
			step *= priceStep
		}
		if now.cost() < best.cost() {
			best, best.w = now, now.w.Leading(now.w.Rank)
			if !f.standardize || len(s.folds) == 1 { // only the best is a candidate
				path = path[:0]
			}
			path = append(path, best)
		}
	}
	return s.safest(path), nil
}

// safest is the first choice on a path whose error is within one standard error of the last's.
func (s *searcher) safest(path []choice) choice {
	best := path[len(path)-1]
	for _, c := range path[:len(path)-1] {
		if !s.surelyWorse(c.misses, best.misses) {
			return c
		}
	}
	return best
}

// follow moves towards the optimum for a price, unless it is near. It starts
// and ends inspected.
func (r *refiner) follow(ctx context.Context, price float64, rounds int) error {
	r.price = price
	for ; rounds > 0 && r.depth > 1.05*price; rounds-- {
		if err := r.improve(ctx, pathSteps); err != nil {
			return err
		}
		if err := r.settle(ctx); err != nil {
			return err
		}
	}
	return nil
}

// heldOutError is the mean squared error, in standard deviations if the fits are standardized.
func (s *searcher) heldOutError(refiners []*refiner) (mean float64, misses []float64) {
	var sum, count float64
	for k, r := range refiners {
		for _, cell := range s.folds[k].held {
			miss := r.x[cell] - r.target[cell]
			off := miss
			if j := int(s.Column[cell]); r.units != nil { // the fold's own units would blow up where it saw little spread
				miss = r.units.shift[j] + r.units.scale[j]*r.x[cell] - s.mean[cell]
				off = s.own.divide(miss, j)
			}
			misses, sum, count = append(misses, miss), sum+s.count[cell]*off*off, count+s.count[cell]
		}
	}
	return sum / count, misses
}
