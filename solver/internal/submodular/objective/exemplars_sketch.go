package objective

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// perRow is the most similarities that a sketch keeps for each row.
func (f *exemplars) perRow() int {
	const leastPerRow, sketchEntries = 24, 3_000_000 // a sketch of that size is searched in under a second
	return max(leastPerRow, sketchEntries/f.store.Len)
}

// Sketch keeps, for each row, only what the candidates offer above a floor: the
// row's third best in the set, or higher if too many candidates beat that.
func (f *exemplars) Sketch(ctx context.Context, set, candidates []int) (Function, float64, error) {
	served, err := f.serveAll(ctx, set)
	if err != nil {
		return nil, 0, err
	}
	floors := make([]float32, len(served))
	for row, s := range served {
		floors[row] = s.best[2]
	}
	table := &ratings.Table{Users: f.store.Len, Items: f.store.Len, Weights: f.given(), Blocks: make([]ratings.Block, f.store.Stretches())}
	err = f.store.Scan(ctx, f.queries(candidates), func(query, from int, dots []float32) {
		block, item, floors := &table.Blocks[from/vectors.Stretch], candidates[query], floors[from:][:len(dots)]
		var above [vectors.Stretch]int32
		for _, i := range kernel.Above(above[:], dots, f.bias[item], floors) {
			block.User, block.Item = append(block.User, int32(from)+i), append(block.Item, int32(item))
			block.Value32 = append(block.Value32, dots[i]-f.bias[item])
		}
		last, room := query == len(candidates)-1, len(dots)*f.perRow()
		if len(block.User) > 2*room || last && len(block.User) > room {
			raiseFloors(block, from, floors, f.perRow())
		}
		for i := 0; last && i < len(block.User); i++ {
			block.Value32[i] -= floors[int(block.User[i])-from]
		}
	})
	if err != nil {
		return nil, 0, err
	}
	offset := 0.0
	for row, floor := range floors {
		offset += f.weights[row] * float64(floor)
	}
	sketch, err := FacilityLocation(ctx, table)
	if err != nil || f.redundancy == 0 {
		return sketch, offset, err
	}
	return penalisedSketch{sketch, f}, offset, nil
}

// raiseFloors leaves each row of a block at most keep similarities.
func raiseFloors(block *ratings.Block, from int, floors []float32, keep int) {
	byRow := make([][]float32, len(floors))
	for i, row := range block.User {
		byRow[int(row)-from] = append(byRow[int(row)-from], block.Value32[i])
	}
	for row, similarities := range byRow {
		if len(similarities) > keep {
			slices.Sort(similarities)
			floors[row] = similarities[len(similarities)-keep-1]
		}
	}
	n := 0
	for i, row := range block.User {
		if block.Value32[i] > floors[int(row)-from] {
			block.User[n], block.Item[n], block.Value32[n] = row, block.Item[i], block.Value32[i]
			n++
		}
	}
	block.User, block.Item, block.Value32 = block.User[:n], block.Item[:n], block.Value32[:n]
}

// penalisedSketch is for local search only: its gradient leaves the penalty out.
type penalisedSketch struct {
	Function
	f *exemplars
}

func (s penalisedSketch) Traits() Traits {
	traits := s.Function.Traits()
	traits.Monotone, traits.Quantum = false, 0
	return traits
}

func (s penalisedSketch) NewSet(ctx context.Context, tracking bool) Set {
	return s.f.penalise(s.Function.NewSet(ctx, tracking))
}

// Suggest gives half its places to the vectors nearest the middle of each
// member's rows, as k-medoids would, and the rest to rows that are badly served,
// as k-means++ would.
func (f *exemplars) Suggest(ctx context.Context, set []int, free []bool, rng *rand.Rand) ([]int, error) {
	served, err := f.serveAll(ctx, set)
	if err != nil {
		return nil, err
	}
	// A row keeps about 3 candidates in every len(set); more would raise its floor.
	const mostCandidates = 1024 // each is compared with every row
	places := max(4*len(set), min(mostCandidates, f.perRow()*(len(set)+3)/4))
	suggested, err := f.central(ctx, served, len(set), places/2/(len(set)+1)+1, free)

	wanting := make([]float64, len(served))
	for row, s := range served {
		if wanting[row] = 1e-12; free[row] {
			wanting[row] += f.weights[row] / f.total * max(0, f.own[row]-float64(s.best[0]))
		}
	}
	lottery := newWeighting(len(wanting), wanting)
	for range places / 2 {
		suggested = append(suggested, lottery.draw(rng))
	}
	return suggested, err
}

// central lists, for each member, the free vectors that would serve its rows
// best. Where similarities are positive, their sum is a similarity to the mean.
func (f *exemplars) central(ctx context.Context, served []nearest, members, each int, free []bool) (items []int, err error) {
	dimension := f.store.Dimension
	sums, weights, values := make([]float64, members*dimension), make([]float64, members), make([]float32, dimension)
	for row, s := range served {
		if s.best[0] > 0 {
			f.store.Get(row, values)
			weights[s.by] += f.weights[row]
			for i, value := range values {
				sums[int(s.by)*dimension+i] += f.weights[row] * float64(value)
			}
		}
	}
	means := vectors.NewQueries(members, dimension, func(member int, values []float32) {
		for i := range values {
			values[i] = f.scale * float32(sums[member*dimension+i]/max(weights[member], 1e-300))
		}
	})

	// Each stretch nominates its best vector for each member.
	type nominee struct {
		similarity float32
		item       int32
	}
	stretches := f.store.Stretches()
	nominees := make([]nominee, members*stretches)
	err = f.store.Scan(ctx, means, func(member, from int, dots []float32) {
		best := &nominees[member*stretches+from/vectors.Stretch]
		for i, dot := range dots {
			if similarity := dot - f.bias[from+i]; similarity > best.similarity && free[from+i] {
				*best = nominee{similarity, int32(from + i)}
			}
		}
	})
	for theirs := range slices.Chunk(nominees, stretches) {
		slices.SortStableFunc(theirs, func(a, b nominee) int { return cmp.Compare(b.similarity, a.similarity) })
		for _, n := range theirs[:min(each, stretches)] {
			items = append(items, int(n.item))
		}
	}
	return items, err
}
