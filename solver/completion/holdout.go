package completion

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	heldShare  = 10 // one cell in this many
	enoughHeld = 1000
	// usualFolds are enough to choose a radius. Fewer than fewestJudged cells in all say
	// little of any one column, so where the columns are in doubt the folds go on until then.
	usualFolds   = 4
	fewestJudged = 500
)

// fold is the cells' weights with some held out, at weight 0.
type fold struct {
	weight []float64
	held   []int32
}

// holdOut returns one fold for a large problem, and more for a small one, which
// gives fewest cells if it can. A cell is never held out if it is the last of its
// row or column, since no radius would predict it.
func holdOut(ctx context.Context, c *cells, seed uint64, fewest int) (folds []fold) {
	turns, degrees := drawTurns(ctx, c, seed), make([]int32, c.N)
	c.each(ctx, func(_, i, j int) {
		degrees[i]++
		degrees[j]++
	})
	for turn, held := uint8(0), 0; turn < heldShare && held < enoughHeld && (len(folds) < usualFolds || held < fewest); turn++ {
		f, left := fold{weight: slices.Clone(c.count)}, slices.Clone(degrees)
		c.each(ctx, func(cell, i, j int) {
			if turns[cell] == turn && left[i] > 1 && left[j] > 1 && (i != j || left[i] > 2) {
				f.weight[cell], f.held = 0, append(f.held, int32(cell))
				left[i]--
				left[j]--
			}
		})
		if held += len(f.held); f.held != nil {
			folds = append(folds, f)
		}
	}
	return folds
}

// drawTurns says when each cell is held out. Equal rows take their turns together,
// and so do equal columns: a copy left in would give the held-out value away.
func drawTurns(ctx context.Context, c *cells, seed uint64) []uint8 {
	rng, turns, twins := rand.New(rand.NewPCG(seed, 0xf01d)), make([]uint8, len(c.Column)), c.firstTwins(ctx)
	c.each(ctx, func(cell, i, j int) {
		if turns[cell] = uint8(rng.IntN(heldShare)); twins[i] == i && twins[j] == j {
			return
		}
		from, _, columns := c.Row(twins[i])
		if k, found := slices.BinarySearch(columns, int32(twins[j])); found {
			turns[cell] = turns[from+k]
		}
	})
	return turns
}

// firstTwins gives for each row the first one with the same values in the same
// places, and likewise for each column. The rows of a symmetric matrix have none.
func (c *cells) firstTwins(ctx context.Context) []int {
	sums, twins, first := make([]uint64, c.N), make([]int, c.N), map[uint64]int{}
	c.each(ctx, func(cell, i, j int) {
		value := math.Float64bits(c.mean[cell])
		sums[i] += scramble(scramble(uint64(j)+1) ^ value)
		sums[j] += scramble(scramble(uint64(i)+1) ^ value)
	})
	for i, sum := range sums {
		twin, found := first[sum]
		if twins[i] = twin; !found || c.Split == 0 {
			twins[i], first[sum] = i, i
		}
	}
	return twins
}

func scramble(x uint64) uint64 { return rand.NewPCG(x, x).Uint64() }

// copies is how often the average entry is repeated exactly.
func (c *cells) copies() float64 {
	distinct := 0
	for k, e := range c.entries {
		if k == 0 || e != c.entries[k-1] {
			distinct++
		}
	}
	return float64(len(c.entries)) / float64(distinct)
}
