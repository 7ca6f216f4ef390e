package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// tridiagonal is a symmetric matrix T whose off-diagonal is positive. LAPACK's
// routine finds every eigenvector, which would cost more than the Lanczos run.
type tridiagonal struct {
	diagonal, beside []float64
	inverses         []float64 // of the pivots of T − shift·I
}

// lowest returns the lowest eigenvalue and writes its unit eigenvector to v.
// Laguerre's method climbs to the eigenvalue from below, where T − shift·I
// stays positive definite, and inverse iteration gives the vector.
func (t *tridiagonal) lowest(v []float64) float64 {
	size := floats.Norm(t.diagonal, math.Inf(1)) + 2*floats.Norm(t.beside, math.Inf(1))
	if len(v) == 1 || size == 0 {
		v[0] = 1
		return t.diagonal[0]
	}
	margin := 1e-12 * size
	shift, step := -size-2*margin, 0.0
	for range 100 {
		if step = t.factor(shift); !(step > 2*margin) {
			break
		}
		shift += step - margin
	}
	t.eigenvector(v)
	return shift + step
}

// eigenvector writes to v the unit eigenvector nearest the last shift factored.
func (t *tridiagonal) eigenvector(v []float64) {
	clear(v)
	v[0] = 1
	for range 3 {
		t.solve(v)
		kernel.Scale(v, 1/floats.Norm(v, 2))
	}
}

// factor finds the pivots of T − shift·I and returns Laguerre's step.
func (t *tridiagonal) factor(shift float64) float64 {
	t.inverses = slices.Grow(t.inverses[:0], len(t.diagonal))[:len(t.diagonal)]
	// slope and bend are a pivot's two derivatives, divided by the pivot.
	var slope, bend, first, second float64
	for i, diagonal := range t.diagonal {
		carried := 0.0
		if i > 0 {
			carried = t.beside[i-1] * t.beside[i-1] * t.inverses[i-1]
		}
		inverse := 1 / (diagonal - shift - carried)
		t.inverses[i] = inverse
		slope, bend = (carried*slope-1)*inverse, carried*(bend-2*slope*slope)*inverse
		first, second = first-slope, second+slope*slope-bend
	}
	n := float64(len(t.diagonal))
	return n / (first + math.Sqrt(max(0, (n-1)*(n*second-first*first))))
}

// solve replaces v with (T − shift·I)⁻¹v, for the last shift factored.
func (t *tridiagonal) solve(v []float64) {
	for i, beside := range t.beside {
		v[i+1] -= beside * t.inverses[i] * v[i]
	}
	v[len(v)-1] *= t.inverses[len(v)-1]
	for i, beside := range slices.Backward(t.beside) {
		v[i] = (v[i] - beside*v[i+1]) * t.inverses[i]
	}
}
