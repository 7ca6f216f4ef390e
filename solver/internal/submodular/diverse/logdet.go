package diverse

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
)

// sharpness multiplies the cosines. At 100 a copy of a pick adds 15% of what an unrelated row does.
const sharpness = 100

// logDet is f(S) = (1 − d)·Σ relevance + d·log det(K_S) / log(1 + sharpness), where K = I + sharpness × the cosines.
type logDet struct {
	*directions // nil if every row of K is known
	// worth is (1 − d)·relevance, and perLog is d / log(1 + sharpness).
	worth     []float64
	perLog    float64
	dimension int

	diagonal, singles []float64
	traits            objective.Traits
	// known has the rows of K that have been found, while there is room for so many more numbers.
	known []atomic.Pointer[[]float64]
	room  atomic.Int64
}

// LogDet makes the function. It is monotone unless a relevance is below 0.
func LogDet(ctx context.Context, rows Rows) (objective.Function, error) {
	if err := rows.check(); err != nil {
		return nil, err
	}
	n := rows.Len
	f := &logDet{worth: make([]float64, n), perLog: rows.Diversity / math.Log(1+sharpness),
		diagonal: make([]float64, n), singles: make([]float64, n), known: make([]atomic.Pointer[[]float64], n)}
	f.directions, f.dimension = spare.Get().(*directions), rows.Dimension
	if err := f.load(ctx, rows.Source); err != nil {
		return nil, err
	}
	const mostKnown = 1 << 24 // 128 MB
	f.room.Store(mostKnown)
	f.traits = objective.Traits{Items: n, Terms: 1, PassWork: n, Divisor: 1, Monotone: true}
	for row := range n {
		if f.worth[row], f.diagonal[row] = (1-rows.Diversity)*rows.relevance(row), 1; kernel.Dot(f.of(row), f.of(row)) > 0 {
			f.diagonal[row] += sharpness
		}
		f.singles[row] = f.worth[row] + f.spread(f.diagonal[row])
		f.traits.Ceiling += max(0, f.singles[row])
		if f.worth[row] < 0 {
			f.traits.Monotone, f.traits.Penalised = false, true
		}
	}
	// A search asks for so many of a few rows that it is quicker to find them all, and give the vectors' memory back.
	const fewRows = 128
	if n <= fewRows {
		f.knowAll()
	}
	return f, nil
}

func (f *logDet) knowAll() {
	n := len(f.known)
	rows := slices.Collect(slices.Chunk(make([]float64, n*n), n))
	for i, row := range rows {
		for j := range i {
			row[j] = sharpness * kernel.Dot(f.of(i), f.of(j))
			rows[j][i] = row[j]
		}
		row[i] = f.diagonal[i]
		f.known[i].Store(&rows[i])
	}
	spare.Put(f.directions)
	f.directions = nil
}

func (f *logDet) Traits() objective.Traits { return f.traits }
func (f *logDet) Singles() []float64       { return f.singles }

// spread is what a row adds to the determinant's term, given its pivot. That is below 1 only for a member.
func (f *logDet) spread(pivot float64) float64 { return float64(f.perLog * math.Log(max(1, pivot))) }

// Pace implements objective.Pacer. Each gradient is exact at its random set, and factorises that set.
func (f *logDet) Pace(picks int) (iterations, batch int) {
	const effort, least, most = 1 << 30, 2, 16
	return min(most, max(least, effort/(1+picks)/len(f.worth)/(f.dimension+picks))), 1
}

// row writes a row of K.
func (f *logDet) row(ctx context.Context, out []float64, item int) {
	if known := f.known[item].Load(); known != nil {
		copy(out, *known)
		return
	}
	if f.cosines(ctx, out, item) != nil {
		return // whoever cancels drops the result
	}
	kernel.Scale(out, sharpness)
	if out[item] = f.diagonal[item]; f.room.Add(-int64(len(out))) >= 0 {
		kept := slices.Clone(out)
		f.known[item].Store(&kept)
	}
}

// entry is one of K, off its diagonal.
func (f *logDet) entry(i, j int) float64 {
	if known := f.known[i].Load(); known != nil {
		return (*known)[j]
	}
	return sharpness * kernel.Dot(f.of(i), f.of(j))
}

// ValueOf implements objective.Valuer. It factorises only the items' own rows and columns.
func (f *logDet) ValueOf(ctx context.Context, items []int) (value float64) {
	triangle := make([]float64, len(items)*(len(items)+1)/2)
	row := func(i int) []float64 { return triangle[i*(i+1)/2:][:i+1] }
	for i := 0; i < len(items) && ctx.Err() == nil; i++ {
		own, pivot := row(i), f.diagonal[items[i]]
		for j, other := range items[:i] {
			own[j] = (f.entry(other, items[i]) - kernel.Dot(own[:j], row(j))) / row(j)[j]
			pivot -= float64(own[j] * own[j])
		}
		own[i] = math.Sqrt(max(1, pivot))
		value += f.worth[items[i]] + f.spread(pivot)
	}
	return value
}

// NewGradient finds f(S + j) − f(S − j) for every j, at sets drawn from x.
func (f *logDet) NewGradient(ctx context.Context, batch int) solver.Objective {
	return gradient{f.newFactor(ctx), batch}
}

type gradient struct {
	*factor
	batch int
}

func (g gradient) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	weight /= float64(g.batch)
	for i := 0; i < g.batch && g.ctx.Err() == nil; i++ {
		g.reset()
		for item, chance := range x {
			if chance > 0 && rng.Float64() < chance {
				g.add(item)
			}
		}
		for item, pivot := range g.pivots {
			d[item] += float64(weight * (g.worth[item] + g.spread(pivot)))
		}
		for place, item := range g.members {
			d[item] += float64(weight * g.spread(g.pivotWithout(place)))
		}
	}
	return g.ctx.Err()
}

// Relax implements objective.Relaxer. For any A, the determinant's term at S is at most that at A
// plus what each of S adds to A. The relaxation takes for A more and more of the given set.
func (f *logDet) Relax(set []int) objective.Relaxation {
	return &anchored{factor: f.newFactor(context.Background()), left: set}
}

type anchored struct {
	*factor
	left     []int
	constant float64
}

// Work leaves out the factorising, which ends with the set, so that the whole of it is tried.
func (a *anchored) Work() int { return 0 }

func (a *anchored) Linear(slopes []float64) float64 {
	for item, pivot := range a.pivots {
		slopes[item] = a.worth[item] + a.spread(pivot)
	}
	return a.constant
}

func (a *anchored) Tighten([]int32, []float64, float64) bool {
	if len(a.left) == 0 {
		return false
	}
	a.constant += a.spread(a.pivots[a.left[0]])
	a.add(a.left[0])
	a.left = a.left[1:]
	return true
}
