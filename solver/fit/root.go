package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// root is the rows of the Cholesky factor of a matrix that may be singular.
// A variable that depends on the earlier ones has a column of zeros.
type root [][]float64

// rootOf counts a variable as dependent if at most a share of its diagonal is left.
func rootOf(m *activeset.Matrix, share float64) root {
	r, values := make(root, m.Size), make([]float64, m.Size*(m.Size+1)/2)
	for i := range r {
		r[i], values = values[:i+1], values[i+1:]
		whole := m.Row(i)[i]
		copy(r[i], m.Row(i)[:i])
		known := r[:i].forward(r[i][:i])
		if pivot := whole - floats.Dot(known, known); pivot > share*whole {
			r[i][i] = math.Sqrt(pivot)
		}
	}
	return r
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
			kernel.AddScaled(v[:i], -v[i], row)
		}
	}
	return v
}
