package completion

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/baseline"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/lowrank"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/spectral"
)

// frankWolfe runs a method from 0 on the shared loop. The loop sees the iterate
// only at the cells; its atoms are summed beside it to give the whole matrix.
func frankWolfe(ctx context.Context, l *loss, trace float64, s Settings, log *recorder) (lowrank.Factors, error) {
	f, set := &sampler{ctx: ctx, loss: l, method: s.Method, batch: s.Batch}, newBall(ctx, l.Pattern, trace, s.Seed)
	sum := lowrank.NewSum(l.N, l.Split, s.Iterations)
	loop := solver.Settings{Iterations: s.Iterations, Rho: baseline.Rho(s.Method, s.Rho), Seed: s.Seed,
		Step: cmp.Or(s.Step, solver.Schedule{Scale: 2, Offset: 8, Power: 1})}
	loop.Observe = func(t int, x []float64) error {
		if log.advance(f.drawn) || t == s.Iterations {
			log.record(l.value(x, nil))
		}
		monitor.From(ctx).Progress("sfw", float64(t)/float64(s.Iterations))
		return sum.Step(ctx, loop.Step.At(t), set.weight, set.atom)
	}
	if err := solver.SFW(ctx, f, set, make([]float64, len(l.Column)), loop); err != nil {
		return lowrank.Factors{}, err
	}
	return sum.Factors(ctx)
}

// sampler estimates the gradient from entries drawn with replacement.
type sampler struct {
	ctx context.Context
	*loss
	method   Method
	batch, t int
	drawn    int // for the last gradient
}

func (s *sampler) AddGradient(d []float64, weight float64, x []float64, rng *rand.Rand) error {
	s.t++
	var exact bool
	if s.drawn, exact = baseline.Batch(s.method, s.t, s.batch, len(s.entries)); exact {
		for cell, target := range s.target {
			d[cell] += weight * s.weight[cell] * (x[cell] - target)
		}
		return nil
	}
	weight = weight * float64(len(s.entries)) / float64(s.drawn)
	// Drawing apart from reading lets the cache misses of many entries overlap.
	var picks [256]int
	for left := s.drawn; left > 0 && s.ctx.Err() == nil; left -= len(picks) {
		some := picks[:min(left, len(picks))]
		for k := range some {
			some[k] = rng.IntN(len(s.entries))
		}
		for _, pick := range some {
			e := s.entries[pick]
			d[e.cell] += weight * (x[e.cell] - s.target[e.cell] - e.value)
		}
	}
	return s.ctx.Err()
}

// ball is the positive semidefinite matrices of bounded trace, seen at the
// cells. Its last answer is weight·atom·atomᵀ.
type ball struct {
	ctx context.Context
	*spectral.Pattern
	matrix  *spectral.Matrix
	lanczos *spectral.Lanczos
	trace   float64
	t       int
	atom    []float64
	weight  float64
}

func newBall(ctx context.Context, p *spectral.Pattern, trace float64, seed uint64) *ball {
	matrix := spectral.NewMatrix(p)
	return &ball{ctx: ctx, Pattern: p, matrix: matrix, lanczos: spectral.NewLanczos(matrix, seed), trace: trace}
}

// Frank-Wolfe keeps its rate if the oracle's error falls like the step, 1/t, and
// that error goes with the square of the eigenvector's residual. At this scale
// the final error is that of an exact oracle; at five times it, it is 3% higher.
const (
	oracleSteps    = 64
	oracleResidual = 0.1
	oracleLoosest  = 0.05
)

// Maximize gives trace·u·uᵀ, for the eigenvector u of the lowest eigenvalue of
// the gradient −d, if that is negative, and otherwise 0. The paper prints the
// two cases the other way round.
func (b *ball) Maximize(v, d []float64) error {
	b.t++
	b.matrix.Set(-1, d)
	lowest, u, err := b.lanczos.Lowest(b.ctx, oracleSteps, min(oracleLoosest, oracleResidual/math.Sqrt(float64(b.t))))
	if err != nil {
		return err
	}
	if b.atom, b.weight = append(b.atom[:0], u...), b.trace; !(lowest < 0) {
		b.weight = 0
	} else if b.Split > 0 {
		// With halves of equal length the atom's corner lies on the ball's edge.
		for _, half := range [][]float64{b.atom[:b.Split], b.atom[b.Split:]} {
			kernel.Scale(half, 1/math.Sqrt(2*floats.Dot(half, half)))
		}
	}
	atom := b.atom
	for i, value := range atom {
		from, to, columns := b.Row(i)
		out, scaled := v[from:to][:len(columns)], b.weight*value
		for k, j := range columns {
			out[k] = scaled * atom[j]
		}
	}
	return nil
}
