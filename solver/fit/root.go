package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
)

// root is the rows of the Cholesky factor of a matrix that may be singular.
// A variable that depends on the earlier ones has a column of zeros.
type root [][]float64

// rootOf counts a variable as dependent if at most a share of its diagonal is left.
func rootOf(m *activeset.Matrix, share float64) root {
	r, values := make(root, m.Size), make([]float64, m.Size*(m.Size+1)/2)
	for i := range r {
		r[i], values = values[:i+1], values[i+1:]
		copy(r[i], m.Row(i))
		r[:i].nextRow(r[i], share)
	}
	return r
}

// nextRow turns the matrix's next row, up to its diagonal, into the root's. It reports whether the variable is independent.
func (r root) nextRow(row []float64, share float64) bool {
	last := len(r)
	known, whole := r.forward(row[:last]), row[last]
	pivot := whole - floats.Dot(known, known)
	if row[last] = 0; pivot > share*whole {
		row[last] = math.Sqrt(pivot)
	}
	return row[last] > 0
}

// forward turns v into L⁻¹v.
func (r root) forward(v []float64) []float64 {
	for i, row := range r {
		if row[i] == 0 {
			v[i] = 0
		} else {
			v[i] = (v[i] - floats.Dot(row[:i], v[:i])) / row[i]
		}
	}
	return v
}

// descend turns a gradient into Newton's step, in which the dependent variables do not move.
func (r root) descend(v []float64) []float64 {
	floats.Scale(-1, r.forward(v))
	for i, row := range slices.Backward(r) {
		if row[i] == 0 {
			v[i] = 0
		} else {
			v[i] /= row[i]
			for k, entry := range row[:i] {
				v[k] -= v[i] * entry
			}
		}
	}
	return v
}
