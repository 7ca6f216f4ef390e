package interior

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// system solves [H+Θ Aᵀ; A 0]·w = b for a diagonal Θ. It factors a regularised
// copy, which exists in any order and with redundant rows, and takes the error
// out again by a few steps of the generalised conjugate residual method.
type system struct {
	*standard
	factor   *ldl.Factor
	exact    ldl.Symmetric
	diagonal []float64
	// regular is added to the factor's diagonal. It grows whenever the factor proves too inexact.
	regular float64
	// trace is left on the exact diagonal. It keeps a step short along directions in which the problem is all but flat.
	trace float64
	spent *float64

	residue       []float64
	steps, images [][]float64
}

const (
	// The regularisation starts near the square root of the precision, and stays between the other two.
	leastRegular, firstRegular, mostRegular = 0.9e-14, 1e-9, 1.1e-5
	// mostRefinements is for the few directions that regularisation has blunted; more steps would cost more than a new factor.
	mostRefinements = 8
)

func newSystem(ctx context.Context, s *standard, trace, mostWork float64, spent *float64) *system {
	size := s.matrix.Len()
	k := &system{standard: s, factor: ldl.Plan(ctx, &s.matrix, mostWork), exact: s.matrix, regular: max(firstRegular, trace), trace: trace, spent: spent,
		diagonal: make([]float64, size), residue: make([]float64, size)}
	if k.exact.Diagonal = make([]float64, size); k.factor == nil {
		return nil
	}
	*spent += k.factor.Work + 20*k.pass()
	return k
}

// pass is about the work of a product with the matrix and a solve with the factor.
func (k *system) pass() float64 {
	return float64(4*len(k.matrix.Value) + 8*k.factor.Entries() + 100*len(k.diagonal))
}

func (k *system) update(ctx context.Context, theta []float64) error {
	for i := range k.diagonal {
		if i < k.n {
			k.exact.Diagonal[i] = k.matrix.Diagonal[i] + theta[i] + k.trace
			k.diagonal[i] = k.exact.Diagonal[i] + k.regular
		} else {
			k.exact.Diagonal[i], k.diagonal[i] = -k.trace, -k.regular
		}
	}
	k.factor.Compute(ctx, k.diagonal, func(i int, pivot, size float64) float64 {
		sign := math.Copysign(1, k.diagonal[i])
		if noise := 4 * epsilon * size; !(sign*pivot > noise) {
			return sign * max(k.regular, 100*noise)
		}
		return pivot
	})
	*k.spent += k.factor.Work + 2*k.pass()
	return ctx.Err()
}

// solve writes to w the solution for b, and returns the share of b that is left over.
func (k *system) solve(w, b []float64, accuracy float64) float64 {
	clear(w)
	copy(k.residue, b)
	// The entries of the variables that are pressed against a bound are large and easy, and would hide the others' errors.
	left, first := math.Sqrt(floats.Dot(b, b)), 0.0
	for i, value := range b {
		if diagonal := k.diagonal[i]; diagonal > 1 {
			value /= diagonal
		}
		first += value * value
	}
	first = max(math.Sqrt(first), 10*epsilon*left/accuracy)
	for round, slow := 0, 0; round < mostRefinements && left > accuracy*first && slow < 2; round++ {
		if round == len(k.steps) {
			k.steps, k.images = append(k.steps, make([]float64, len(b))), append(k.images, make([]float64, len(b)))
		}
		step, image := k.steps[round], k.images[round]
		k.factor.Solve(step, k.residue)
		k.exact.Times(image, step)
		*k.spent += k.pass()
		for earlier := range round {
			overlap := floats.Dot(image, k.images[earlier])
			kernel.AddScaled(image, -overlap, k.images[earlier])
			kernel.AddScaled(step, -overlap, k.steps[earlier])
		}
		length := math.Sqrt(floats.Dot(image, image))
		if !(length > 0 && finite(length)) {
			break
		}
		kernel.Scale(image, 1/length)
		kernel.Scale(step, 1/length)
		share, before := floats.Dot(image, k.residue), left
		kernel.AddScaled(w, share, step)
		kernel.AddScaled(k.residue, -share, image)
		if left = math.Sqrt(floats.Dot(k.residue, k.residue)); left > before/2 {
			slow++
		}
	}
	return left / max(first, math.SmallestNonzeroFloat64)
}
