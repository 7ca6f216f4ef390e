package completion

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/lowrank"
)

// The search for a radius lowers a price on the nuclear norm step by step, from
// where the answer is 0, until held-out entries stop gaining. Each price stands
// for one radius, and unlike radii, prices can close in on an exact fit.
const (
	heldShare   = 10 // one cell in this many
	enoughHeld  = 1000
	mostFolds   = 4
	priceStep   = 0.7
	lowestPrice = 1e-5 // as a share of the first
	pathRounds  = 3
	pathSteps   = 6
	// blindPrice is the share of the first price to use when nothing can be held out.
	blindPrice = 0.01
)

// choice is the best point of a search.
type choice struct {
	center       bool
	price        float64
	w            lowrank.Factors
	error, start float64 // mean squared held-out errors: here, and at 0
}

// cost asks each factor to lower the root mean squared error by 0.01%. Near the
// best price the error is flat, while the rank and the time climb steeply.
func (c choice) cost() float64 { return c.error * (1 + 2e-4*float64(c.w.Rank)) }

// search chooses a price, and whether to center unless that is given.
func search(ctx context.Context, c *cells, center *bool, seed uint64) (choice, error) {
	folds := holdOut(ctx, c, seed)
	if center != nil {
		return walk(ctx, c, folds, *center, seed)
	}
	best, err := walk(ctx, c, folds, true, seed)
	// Biases add up to 2 to the rank, which only hurts where the rank explains most of the data.
	if err == nil && (best.error < best.start/2 || len(folds) > 1) {
		var plain choice
		if plain, err = walk(ctx, c, folds, false, seed); plain.cost() <= best.cost() {
			best = plain
		}
	}
	return best, err
}

// holdOut returns the cells' weights for each fold: one fold for a large
// problem, and up to mostFolds for a small one. A cell is never held out if it is
// the last of its row or column, since no radius would predict it.
func holdOut(ctx context.Context, c *cells, seed uint64) (folds [][]float64) {
	rng, turns := rand.New(rand.NewPCG(seed, 0xf01d)), make([]uint8, len(c.Column))
	degrees := make([]int32, c.N)
	c.each(ctx, func(cell, i, j int) {
		turns[cell] = uint8(rng.IntN(heldShare))
		degrees[i]++
		degrees[j]++
	})
	for turn, held := uint8(0), 0; turn < heldShare && held < enoughHeld && len(folds) < mostFolds; turn++ {
		weight, left, before := slices.Clone(c.count), slices.Clone(degrees), held
		c.each(ctx, func(cell, i, j int) {
			if turns[cell] == turn && left[i] > 1 && left[j] > 1 && (i != j || left[i] > 2) {
				weight[cell] = 0
				left[i]--
				left[j]--
				held++
			}
		})
		if held > before {
			folds = append(folds, weight)
		}
	}
	return folds
}

// walk lowers the price on all the folds together.
func walk(ctx context.Context, c *cells, folds [][]float64, center bool, seed uint64) (choice, error) {
	best, first := choice{center: center, w: lowrank.New(c.N, 0), error: math.NaN()}, 0.0
	if len(folds) == 0 {
		r := newRefiner(newLoss(ctx, c, c.count, center), seed)
		err := r.inspect(ctx)
		best.price = blindPrice * r.depth
		return best, err
	}
	refiners := make([]*refiner, len(folds))
	for k, weight := range folds {
		refiners[k] = newRefiner(newLoss(ctx, c, weight, center), seed)
		if err := refiners[k].inspect(ctx); err != nil {
			return best, err
		}
		first = max(first, refiners[k].depth)
	}
	best.start = heldOutError(refiners)
	best.price, best.error = math.Inf(1), best.start

	stalls, step, clearRise := 0, priceStep, 1.002
	if len(folds) > 1 { // few cells make a rough estimate
		clearRise = 1.05
	}
	for price := first * step; price > lowestPrice*first && stalls < 3; price *= step {
		now := choice{center: center, price: price, start: best.start}
		for range pathRounds {
			for _, r := range refiners {
				if err := r.follow(ctx, price, 1); err != nil {
					return best, err
				}
			}
			now.w, now.error = refiners[0].w, heldOutError(refiners)
			if now.cost() > clearRise*best.cost() {
				return best, nil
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
		}
	}
	return best, nil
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

func heldOutError(refiners []*refiner) float64 {
	var sum, count float64
	for _, r := range refiners {
		for cell, weight := range r.weight {
			if weight == 0 {
				off := r.x[cell] - r.target[cell]
				sum, count = sum+r.count[cell]*off*off, count+r.count[cell]
			}
		}
	}
	return sum / count
}
