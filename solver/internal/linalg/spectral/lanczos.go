package spectral

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Lanczos estimates the lowest eigenpairs of a matrix. Each run starts from the
// answer of the one before, so it is quick on a matrix that changes slowly.
type Lanczos struct {
	matrix  *Matrix
	rng     *rand.Rand
	vector  []float64 // the last answer
	next    []float64
	basis   []float64 // orthonormal rows
	picks   []int32
	weights []float64
	small   tridiagonal
}

// NewLanczos returns a solver that starts from a random vector.
func NewLanczos(m *Matrix, seed uint64) *Lanczos {
	width := kernel.PaddedWidth(m.pattern.N)
	return &Lanczos{matrix: m, rng: rand.New(rand.NewPCG(seed, 0x1a2c)),
		vector: make([]float64, width), next: make([]float64, width)}
}

const (
	// A warm start may be an eigenvector that is no longer the lowest. Noise of
	// this length, and a few steps before the first check, let the run leave it.
	startNoise = 0.05
	leastSteps = 12
	checkEvery = 4
	// mostBasisValues bounds the memory of a run on a very large matrix.
	mostBasisValues = 1 << 26
)

// Lowest returns a unit vector v and vᵀAv, which is never below the lowest
// eigenvalue. It stops after the given steps, or once ‖Av − value·v‖ is at most
// tolerance × |value|. The vector is valid until the next call.
func (l *Lanczos) Lowest(ctx context.Context, steps int, tolerance float64) (value float64, v []float64, err error) {
	n := l.matrix.pattern.N
	steps = min(steps, n, max(leastSteps, mostBasisValues/n))
	if len(l.picks) < steps {
		l.picks, l.weights = kernel.FirstRows(steps), make([]float64, steps)
	}
	length := l.start()
	for step, done := 1, false; !done; step++ {
		if length, err = l.extend(ctx, length); err != nil {
			return 0, nil, err
		}
		if done = step == steps || length == 0; done || step >= leastSteps && step%checkEvery == 0 {
			value = l.small.lowest(l.weights[:step])
			done = done || length*math.Abs(l.weights[step-1]) <= tolerance*math.Abs(value)
		}
	}
	l.combine(l.vector, l.weights)
	return value, l.vector[:n], nil
}

// start empties the basis, puts the starting vector in next and returns its length.
func (l *Lanczos) start() float64 {
	n := l.matrix.pattern.N
	l.basis, l.small.diagonal, l.small.beside = l.basis[:0], l.small.diagonal[:0], l.small.beside[:0]
	spread := startNoise * math.Sqrt(12/float64(n))
	for i, value := range l.vector[:n] {
		l.next[i] = value + spread*(l.rng.Float64()-0.5)
	}
	return math.Sqrt(floats.Dot(l.next, l.next))
}

// extend adds next, of the given length, to the basis, and replaces it with the
// part of its image that the basis lacks. That part's length is 0 if it is only rounding.
func (l *Lanczos) extend(ctx context.Context, length float64) (float64, error) {
	width, known := len(l.next), len(l.small.diagonal)
	kernel.Scale(l.next, 1/length)
	l.basis = append(l.basis, l.next...)
	newest := l.basis[known*width:]
	if err := l.matrix.multiply(ctx, l.next, newest); err != nil {
		return 0, err
	}
	before := floats.Dot(l.next, l.next)
	if known > 0 {
		kernel.AddScaled(l.next, -length, l.basis[(known-1)*width:])
		l.small.beside = append(l.small.beside, length)
	}
	diagonal := floats.Dot(l.next, newest)
	kernel.AddScaled(l.next, -diagonal, newest)
	l.small.diagonal = append(l.small.diagonal, diagonal)

	// Rounding brings converged directions back unless they are taken out again.
	picks, overlaps := l.picks[:known+1], l.weights[:known+1]
	kernel.PickedDots(overlaps, l.next, l.basis, picks)
	kernel.Scale(overlaps, -1)
	kernel.AddPicked(l.next, overlaps, l.basis, picks)
	if after := floats.Dot(l.next, l.next); after > 1e-24*before {
		return math.Sqrt(after), nil
	}
	return 0, nil
}

func (l *Lanczos) combine(v, weights []float64) {
	clear(v)
	kernel.AddPicked(v, weights, l.basis, l.picks[:len(l.small.diagonal)])
}

// Below yields, from the last run and lowest first, each estimated eigenvalue
// below limit with its unit vector, which is valid until the next is yielded.
func (l *Lanczos) Below(limit float64) iter.Seq2[float64, []float64] {
	return func(yield func(float64, []float64) bool) {
		values, v := slices.Clone(l.small.diagonal), make([]float64, len(l.vector))
		if !(gonum.Implementation{}).Dsterf(len(values), values, slices.Clone(l.small.beside)) {
			return
		}
		for _, value := range values {
			if !(value < limit) {
				return
			}
			l.small.factor(value * (1 + 1e-12))
			if l.small.eigenvector(l.weights[:len(values)]); floats.HasNaN(l.weights[:len(values)]) {
				continue
			}
			if l.combine(v, l.weights); !yield(value, v[:l.matrix.pattern.N]) {
				return
			}
		}
	}
}
