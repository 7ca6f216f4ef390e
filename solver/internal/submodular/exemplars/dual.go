package exemplars

import (
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// relaxed is the function with its Lagrangian bounds, which leave the penalty out.
type relaxed struct {
	*Function
	ctx    context.Context
	search *Search
}

func (f relaxed) passWork() int { return len(f.search.free)*f.scanWork() + f.space.Len }

func (f relaxed) Traits() objective.Traits {
	traits := f.traits
	traits.Error = 0 // the caller allows for it
	return traits
}

// Relax starts from the rows' costs in the best set as their prices.
func (f relaxed) Relax([]int) objective.Relaxation {
	d := &dual{relaxed: f, prices: hugepages.Make[float32](f.space.Len), direction: hugepages.Make[float64](f.space.Len), rows: f.search.users(f.space.Len).rows}
	for row, near := range f.search.best.rows {
		d.prices[row] = near.cost[0]
	}
	if candidates := slices.Concat(f.search.limits.Forced, f.search.free); len(candidates) < f.space.Len {
		d.candidates = candidates
	} else {
		d.candidates = f.space.All
	}
	return d
}

// dual has a price for each row: the row's cost is at least its price, less what each pick undercuts that by.
type dual struct {
	relaxed
	rows, candidates []int
	prices           []float32
	direction        []float64
	work             int
}

func (d *dual) Work() int { return d.work }

func (d *dual) Linear(slopes []float64) (constant float64) {
	const mostPacked = 4096
	for batch := range slices.Chunk(d.candidates, mostPacked) {
		for i, slope := range d.shortfalls(d.ctx, d.rows, d.prices, d.weights, d.space.Pack(batch)) {
			slopes[batch[i]] = slope * (1 + rounding)
		}
	}
	d.work += d.passWork()
	constant = d.traits.Ceiling
	for _, row := range d.rows {
		constant -= float64(d.weights[row] * float64(d.prices[row]))
	}
	return constant
}

// Tighten lowers the price of a row that several of the items undercut, and raises it if none does.
func (d *dual) Tighten(items []int32, amounts []float64, drop float64) bool {
	const momentum = 0.7
	picks := make([]int, len(items))
	for i, item := range items {
		picks[i] = int(item)
	}
	for _, row := range d.rows {
		d.direction[row] = 1 + momentum*d.direction[row]
	}
	_ = d.space.Scan(d.ctx, d.rows, d.space.Pack(picks), func(t *vectors.Tile) {
		for line, row := range t.Rows {
			for _, at := range t.Below(line, d.prices[row]) {
				d.direction[row] -= amounts[t.Column(at)]
			}
		}
	}) // whoever cancels drops the result
	length := 0.0
	for _, row := range d.rows {
		if d.direction[row] > 0 && d.prices[row] >= d.reach {
			d.direction[row] = 0
		}
		length += float64(d.weights[row] * d.direction[row] * d.direction[row])
	}
	if length < 1e-12*d.weight/float64(len(d.rows)) {
		return false
	}
	for _, row := range d.rows {
		d.prices[row] = float32(min(float64(d.reach), max(0, float64(d.prices[row])+drop/length*d.direction[row])))
	}
	return true
}
