package objective

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/vectors"
)

// Rows are vectors of one dimension. Read may be called from several goroutines.
type Rows struct {
	Len, Dimension int
	Read           func(row int, into []float64)
	Weights        []float64
}

// Exemplars is facility location of vectors over themselves, less a penalty:
//
//	f(S) = Σ_u w_u · max of sim(u, j) over j in S − redundancy · w̄ · Σ sim(i, j) over pairs in S
//
// where sim is max(0, cos), or with euclidean max(0, |u − mean|² − |u − j|²),
// taken both ways and halved for a pair. No matrix of similarities is held.
func Exemplars(ctx context.Context, rows Rows, euclidean bool, redundancy float64) (Function, error) {
	if rows.Len < 1 || rows.Dimension < 1 || rows.Read == nil || !(redundancy >= 0 && redundancy <= sparse.MaxValue) {
		return nil, errors.New("exemplars need at least one row, one dimension, and a finite redundancy of at least 0")
	}
	if err := checkWeights(rows.Len, rows.Weights); err != nil {
		return nil, err
	}
	f := &exemplars{store: vectors.NewStore(rows.Len, rows.Dimension), scale: 1, bias: make([]float32, rows.Len)}
	f.weighting = newWeighting(rows.Len, rows.Weights)
	f.redundancy = redundancy * f.total / float64(rows.Len)
	f.traits = Traits{Items: rows.Len, Terms: rows.Len, PassWork: rows.Len * f.scanWork(), Divisor: f.total,
		Monotone: redundancy == 0, Penalised: redundancy > 0}
	if err := f.load(ctx, rows, euclidean); err != nil {
		return nil, err
	}
	// Each similarity is a float32 sum, and so is a little off.
	f.traits.Error = 1e-6 * f.traits.Ceiling
	f.singles = slices.Repeat([]float64{f.traits.Ceiling + f.traits.Error}, rows.Len)
	return f, nil
}

// exemplars has sim(u, j) = max(0, scale·⟨u, j⟩ − bias[j]) on stored vectors of
// length at most 1.
type exemplars struct {
	weighting
	store      *vectors.Store
	scale      float32
	bias       []float32
	own        []float64 // each row's similarity to itself
	redundancy float64
	singles    []float64
	traits     Traits
	last       atomic.Pointer[servedBy]
}

func (f *exemplars) Traits() Traits     { return f.traits }
func (f *exemplars) Singles() []float64 { return f.singles }

// scanWork is the work of one vector's similarity to all the others.
func (f *exemplars) scanWork() int { return f.store.Len * (1 + f.store.Dimension/32) }

// load centres and scales in float64, so that float32 loses nothing to an offset or a unit.
func (f *exemplars) load(ctx context.Context, rows Rows, euclidean bool) error {
	centre, row, radius := make([]float64, rows.Dimension), make([]float64, rows.Dimension), 0.0
	if euclidean {
		first := make([]float64, rows.Dimension) // from which equal rows differ by exactly 0
		rows.Read(0, first)
		for i := 0; i < rows.Len && ctx.Err() == nil; i++ {
			rows.Read(i, row)
			floats.Sub(row, first)
			floats.AddScaled(centre, f.weights[i]/f.total, row)
		}
		floats.Add(centre, first)
		for i := 0; i < rows.Len && ctx.Err() == nil; i++ {
			rows.Read(i, row)
			radius = max(radius, floats.Distance(row, centre, 2))
		}
		if f.scale = 2; radius > 1e-100 {
			f.traits.Divisor /= radius * radius
		} else {
			radius = 1
		}
	}
	f.own = make([]float64, rows.Len)
	err := parallel.Ranges(ctx, rows.Len, vectors.Stretch, func(_, from, to int) {
		row, stored := make([]float64, rows.Dimension), make([]float32, rows.Dimension)
		for i := from; i < to; i++ {
			rows.Read(i, row)
			floats.Sub(row, centre)
			length, unit := floats.Norm(row, 2), radius
			if length == 0 {
				continue
			} else if !euclidean {
				unit = length
			}
			for at, value := range row {
				stored[at] = float32(value / unit)
			}
			f.store.Set(i, stored)
			if f.own[i] = length / unit * (length / unit); euclidean {
				f.bias[i] = float32(f.own[i])
			}
		}
	})
	if f.traits.Ceiling = floats.Dot(f.own, f.weights); err == nil && (math.IsNaN(f.traits.Ceiling) || f.traits.Divisor == 0) {
		return fmt.Errorf("every coordinate must be a finite number, of at most %g in size", sparse.MaxValue)
	}
	return err
}

// queries are some of the vectors, scaled so that a similarity is a dot product less a bias.
func (f *exemplars) queries(rows []int) vectors.Queries {
	return vectors.NewQueries(len(rows), f.store.Dimension, func(query int, values []float32) {
		f.store.Get(rows[query], values)
		for i := range values {
			values[i] *= f.scale
		}
	})
}

// overlap is the penalty on an item for its similarity to the members.
func (f *exemplars) overlap(item int, members []int) (penalty float64) {
	if f.redundancy == 0 {
		return 0
	}
	a, b := make([]float32, f.store.Dimension), make([]float32, f.store.Dimension)
	f.store.Get(item, a)
	for _, member := range members {
		f.store.Get(member, b)
		var dot float32
		for i := range a {
			dot += a[i] * b[i]
		}
		penalty += f.pairPenalty(f.scale*dot, item, member)
	}
	return penalty
}

func (f *exemplars) pairPenalty(dot float32, i, j int) float64 {
	return f.redundancy * float64(max(0, dot-f.bias[i])+max(0, dot-f.bias[j])) / 2
}

// NewGradient compares a batch of sampled rows with every vector at once.
func (f *exemplars) NewGradient(ctx context.Context, batch int) solver.Objective {
	return &exemplarGradient{exemplars: f, ctx: ctx, batch: batch}
}

type exemplarGradient struct {
	*exemplars
	ctx   context.Context
	batch int
}

func (g *exemplarGradient) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	var set []int
	for item, chance := range x {
		if chance > 0 && rng.Float64() < chance {
			set = append(set, item)
		}
	}
	const mostAtOnce = 96
	for left := g.batch; left > 0; left -= mostAtOnce {
		rows := make([]int, min(left, mostAtOnce))
		for i := range rows {
			rows[i] = g.draw(rng)
		}
		if err := g.addRows(d, weight*g.total/float64(g.batch), rows, set); err != nil {
			return err
		}
	}
	if g.redundancy == 0 || len(set) == 0 {
		return nil
	}
	// The penalty's gradient comes from as many sampled members.
	sampled := make([]int, min(g.batch, len(set)))
	for i, at := range rng.Perm(len(set))[:len(sampled)] {
		sampled[i] = set[at]
	}
	weight *= float64(len(set)) / float64(len(sampled))
	return g.store.Scan(g.ctx, g.queries(sampled), func(query, from int, dots []float32) {
		for i, dot := range dots {
			if item := from + i; item != sampled[query] {
				d[item] -= weight * g.pairPenalty(dot, item, sampled[query])
			}
		}
	})
}

// addRows adds weight × (f(S + j) − f(S − j)) for each of some rows.
func (g *exemplarGradient) addRows(d []float64, weight float64, rows, set []int) error {
	served, err := g.serve(g.ctx, g.subset(rows), set)
	if err != nil {
		return err
	}
	err = g.store.Scan(g.ctx, g.queries(rows), func(query, from int, dots []float32) {
		kernel.AddExcess(d[from:][:len(dots)], weight, dots, g.bias[from:], served[query].best[0])
	})
	for _, s := range served {
		if s.best[0] > 0 {
			d[set[s.by]] += weight * float64(s.best[0]-s.best[1])
		}
	}
	return err
}
