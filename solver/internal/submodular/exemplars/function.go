// Package exemplars picks the vectors that best stand for all of them. It holds
// the set function, which needs no matrix of distances, and a search whose work
// follows the number of rows.
//
// Inside it a row's cost is its squared distance to its nearest pick, and less is
// better. Sums of costs keep the digits that a value loses to the total variance.
package exemplars

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// Function is facility location of vectors over themselves, less a penalty:
//
//	f(S) = Σ_u w_u · (own_u − min(reach, |u − j|² over j in S)) − redundancy · w̄ · Σ sim(i, j) over pairs in S
//
// For the cosine the vectors have length 1, and own and reach are 2. Otherwise
// own is the squared distance from the mean, and no distance is beyond reach.
// sim is max(0, own − |i − j|²), taken both ways and halved.
type Function struct {
	space        *vectors.Space
	euclidean    bool
	weights, own []float64 // no weight is far above 1
	weight       float64   // of all the rows
	reach        float32
	unit         float64 // the cost that is worth 1
	redundancy   float64
	traits       objective.Traits
	singles      func() []float64
}

// New loads the vectors. Without weights each row weighs 1.
func New(ctx context.Context, from vectors.Source, weights []float64, euclidean bool, redundancy float64) (*Function, error) {
	if from.Len < 1 || from.Dimension < 1 || from.Read == nil || !(redundancy >= 0 && redundancy <= sparse.MaxValue) {
		return nil, errors.New("exemplars need at least one row, one dimension, and a finite redundancy of at least 0")
	}
	if err := objective.CheckWeights(from.Len, weights); err != nil {
		return nil, err
	}
	tidy(from.Len)
	f := &Function{euclidean: euclidean, weights: vectors.Filled(from.Len, 1.0)}
	if weights != nil {
		_, exponent := math.Frexp(slices.Max(weights))
		for row, weight := range weights {
			f.weights[row] = math.Ldexp(weight, -exponent)
		}
	}
	total := floats.Sum(f.weights)
	f.redundancy = redundancy * total / float64(from.Len)
	var err error
	if f.unit, err = f.load(ctx, from); err != nil {
		return nil, err
	}
	f.describe(total * f.unit)
	return f, nil
}

func (f *Function) load(ctx context.Context, from vectors.Source) (unit float64, err error) {
	if f.euclidean {
		var scale float64
		if f.space, scale, f.own, err = vectors.Positions(ctx, from, f.weights); err == nil {
			const diameter = 4.01 // in squared radii, with room for rounding
			f.reach = max(1, float32(diameter*slices.Max(f.own)))
		}
		return scale * scale, err
	}
	var zero []bool
	f.space, zero, err = vectors.Directions(ctx, from)
	f.own, f.reach = vectors.Filled(from.Len, 2.0), 2
	for row := range zero {
		if zero[row] {
			f.own[row], f.weights[row] = 0, 0
		}
	}
	return 2, err
}

// rounding is the share by which a sum of float32 distances may be off.
const rounding = 1e-6

func (f *Function) describe(divisor float64) {
	n, ceiling := f.space.Len, kernel.Dot(f.weights, f.own)
	f.weight = floats.Sum(f.weights)
	f.traits = objective.Traits{Items: n, Terms: n, PassWork: n * f.scanWork(), Divisor: divisor, Ceiling: ceiling,
		Error: rounding * ceiling, Monotone: f.redundancy == 0, Penalised: f.redundancy > 0 || f.euclidean}
	if f.euclidean {
		f.traits.Base = ceiling - f.weight*float64(f.reach)
	}
	most := f.weight * float64(f.reach)
	f.singles = sync.OnceValue(func() []float64 { return vectors.Filled(n, most) })
}

// multiplicationsPerWork is how many the kernel makes in the time of one look at a rating.
const multiplicationsPerWork = 100

// scanWork is the work of one vector's distances to all the others.
func (f *Function) scanWork() int { return 1 + f.space.Len*f.space.PairWork()/multiplicationsPerWork }

// Traits implements objective.Function.
func (f *Function) Traits() objective.Traits { return f.traits }

// Singles implements objective.Function, with a bound.
func (f *Function) Singles() []float64 { return f.singles() }

// Pace implements objective.Pacer. A few hundred rows need fewer steps.
func (f *Function) Pace(int) (iterations, batch int) { return min(100, 10+f.space.Len/5), 24 }

// Remembering returns the function for one solve, with all distances at hand if they are few.
func (f *Function) Remembering(ctx context.Context) (*Function, error) {
	with := *f
	space, err := f.space.Remembering(ctx)
	with.space = space
	return &with, err
}

// subset is the function of some rows with other weights.
func (f *Function) subset(rows []int, weights []float64) *Function {
	part := *f
	part.space, part.weights, part.own = f.space.Subset(rows), weights, vectors.Gather(f.own, rows)
	part.describe(f.traits.Divisor)
	return &part
}

// Value is f(set), estimated from mostRows of the rows if there are more.
func (f *Function) Value(ctx context.Context, set []int, mostRows int) (float64, error) {
	var rows []int
	for row, step := 0, 1+(f.space.Len-1)/mostRows; row < f.space.Len; row += step {
		rows = append(rows, row)
	}
	saved, weights := 0.0, 0.0
	for i, near := range f.nearestOf(ctx, rows, set) {
		saved, weights = saved+f.weights[rows[i]]*(f.own[rows[i]]-float64(near.cost[0])), weights+f.weights[rows[i]]
	}
	if weights > 0 {
		saved *= f.weight / weights
	}
	return saved - f.penalty(ctx, set), ctx.Err()
}

// shortfalls gives, for each column, Σ weight × max(0, price − its distance) over the rows. At the
// rows' costs as prices, those are the columns' gains. prices and weights are indexed by row.
func (f *Function) shortfalls(ctx context.Context, rows []int, prices []float32, weights []float64, c *vectors.Columns) []float64 {
	// The tasks follow the sizes alone, so that the sums do not depend on the number of cores.
	const panelsPerTask, leastTasks = 16, 8
	batches := slices.Collect(slices.Chunk(c.Panels, panelsPerTask))
	parts := max(1, min(leastTasks/max(1, len(batches)), len(rows)/vectors.Stretch))
	sums := make([]float64, parts*c.Padded())
	_ = parallel.Do(f.space.Sharing(ctx, len(rows)*c.Padded()), parts*len(batches), func(_, task int) error {
		part := task % parts
		for t := range f.space.Tiles(ctx, rows, part*len(rows)/parts, (part+1)*len(rows)/parts, c, batches[task/parts]) {
			addShortfalls(sums[part*c.Padded()+t.Column(0):], t, prices, weights)
		}
		return nil
	}) // whoever cancels drops the result
	for part := 1; part < parts; part++ {
		floats.Add(sums[:c.Padded()], sums[part*c.Padded():][:c.Padded()])
	}
	return sums[:len(c.Rows)]
}

func addShortfalls(sums []float64, t *vectors.Tile, prices []float32, weights []float64) {
	var linePrices, lineWeights [kernel.TileRows]float32
	for line, row := range t.Rows {
		linePrices[line], lineWeights[line] = prices[row], float32(weights[row])
	}
	kernel.AddShortfalls(sums[:len(t.Costs[0])], &t.Costs, &linePrices, &lineWeights)
}

// eachPair shows visit the distances below a limit, from the row at each place to
// each column. It is called for several places at once.
func (f *Function) eachPair(ctx context.Context, rows []int, c *vectors.Columns, below float32, visit func(place, column int, cost float32)) {
	_ = f.space.Scan(ctx, rows, c, func(t *vectors.Tile) {
		for line := range t.Rows {
			for _, at := range t.Below(line, below) {
				visit(t.At+line, t.Column(at), t.Costs[line][at])
			}
		}
	}) // whoever cancels drops the result
}
