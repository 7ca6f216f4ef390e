package exemplars

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// NewGradient implements objective.Function. It compares a batch of sampled rows with every vector at once.
func (f *Function) NewGradient(ctx context.Context, batch int) solver.Objective {
	g := &gradient{Function: f, ctx: ctx, batch: batch, cumulative: floats.CumSum(make([]float64, len(f.weights)), f.weights)}
	// Packing every vector is quicker over the iterations, but holds them twice.
	const mostPacked = 1 << 23
	if f.space.Len*f.space.Dimension <= mostPacked {
		g.all, g.prices, g.ones = f.space.Pack(f.space.All), hugepages.Make[float32](f.space.Len), slices.Repeat([]float64{1}, f.space.Len)
	}
	return g
}

type gradient struct {
	*Function
	ctx        context.Context
	batch      int
	cumulative []float64
	all        *vectors.Columns
	prices     []float32
	ones       []float64
}

func (g *gradient) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	var set []int
	for item, chance := range x {
		if chance > 0 && rng.Float64() < chance {
			set = append(set, item)
		}
	}
	const mostAtOnce = 96
	for left := g.batch; left > 0 && g.weight > 0 && g.ctx.Err() == nil; left -= mostAtOnce {
		rows, total := make([]int, min(left, mostAtOnce)), g.cumulative[len(x)-1]
		for i := range rows {
			mark := min(rng.Float64()*total, math.Nextafter(total, 0))
			rows[i] = sort.Search(len(x), func(row int) bool { return g.cumulative[row] > mark })
		}
		g.addRows(d, weight*g.weight/float64(g.batch), rows, set)
	}
	if g.redundancy > 0 && len(set) > 0 {
		// The penalty's gradient comes from as many sampled members.
		sampled := vectors.Gather(set, rng.Perm(len(set))[:min(g.batch, len(set))])
		floats.AddScaled(d, -weight*float64(len(set))/float64(len(sampled)), g.overlaps(g.ctx, g.space.All, sampled))
	}
	return g.ctx.Err()
}

// addRows adds weight × (f(S + j) − f(S − j)) for each of some rows.
func (g *gradient) addRows(d []float64, weight float64, rows, set []int) {
	served, columns := vectors.Filled(len(rows), g.unserved()), g.space.Pack(rows)
	defer columns.Release()
	for t := range g.space.Tiles(g.ctx, set, 0, len(set), columns, columns.Panels) {
		for line := range t.Rows {
			for i, cost := range t.Costs[line][:min(len(t.Costs[line]), len(rows)-t.Column(0))] {
				if near := &served[t.Column(0)+i]; cost < near.cost[1] {
					near.insert(cost, int32(t.At+line))
				}
			}
		}
	}
	for _, near := range served {
		if near.by[0] != nobody {
			d[set[near.by[0]]] += float64(weight * (float64(near.cost[1]) - float64(near.cost[0])))
		}
	}
	if g.all != nil {
		for i, row := range rows {
			g.prices[row] = served[i].cost[0]
		}
		floats.AddScaled(d, weight, g.shortfalls(g.ctx, rows, g.prices, g.ones, g.all))
		return
	}
	g.eachPair(g.ctx, g.space.All, columns, g.reach, func(item, column int, cost float32) {
		if price := served[column].cost[0]; cost < price {
			d[item] += float64(weight * float64(price-cost))
		}
	})
}
