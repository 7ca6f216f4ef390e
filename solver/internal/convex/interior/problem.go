// Package interior minimises a convex quadratic under linear constraints and
// bounds, any of which may be open. A primal-dual interior-point method finds
// the optimal face, and an active-set step then lands on it exactly. Neither is
// trusted: a point counts only once it meets the caller's own rows, and its gap
// comes from weak duality.
package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// Quadratic is ½·xᵀHx + ⟨Linear, x⟩.
type Quadratic struct {
	H      ldl.Symmetric
	Linear []float64
	// Stiffness is a share of its own diagonal that H is known to exceed. It is
	// 0 for a plain semidefinite H, and negative for one that rounding has dented.
	Stiffness float64
}

// Problem is to minimise a quadratic over the x between Lower and Upper that meet the rows.
type Problem struct {
	Quadratic
	Rows         []Row
	Lower, Upper []float64
	// HullLower and HullUpper, if set, are bounds that the others imply. They only tighten the gap.
	HullLower, HullUpper []float64
	// Longest, if set, is a length that the variables with a square never exceed together. It too only tightens the gap.
	Longest float64
}

// Entry is a coefficient: Index is its variable in a row, and its row in a column.
type Entry struct {
	Index int
	Value float64
}

// Row is Lower ≤ Σ Entries ≤ Upper, with the entries by increasing index.
type Row struct {
	Name         string
	Entries      []Entry
	Lower, Upper float64
	// Unit is what the row's author would call an error of 1, or its largest coefficient if that is less.
	Unit float64
}

// Sum is the row's value at x, and the sum of its terms' sizes.
func (r *Row) Sum(x []float64) (sum, size float64) {
	for _, e := range r.Entries {
		term := e.Value * x[e.Index]
		sum, size = sum+term, size+math.Abs(term)
	}
	return sum, size
}

const (
	epsilon = 0x1p-52
	// A row holds if it is off by no more than holdsWithin of the size of its terms.
	// One whose terms all but vanish may be off by vanishing of the largest variable, up to mostVanishing.
	holdsWithin, vanishing, mostVanishing = 1e-9, 1e-11, 1e-9
)

var infinity = math.Inf(1)

func finite(x float64) bool { return math.Abs(x) < infinity }

func clamp(x, lower, upper float64) float64 { return max(lower, min(upper, x)) }

// Broken is the first of the rows that x does not meet, or -1.
func Broken(rows []Row, x []float64) int {
	floor := min(mostVanishing, vanishing*floats.Norm(x, infinity))
	for i := range rows {
		r := &rows[i]
		if sum, size := r.Sum(x); !(math.Abs(sum-clamp(sum, r.Lower, r.Upper)) <= holdsWithin*size+floor*r.Unit) {
			return i
		}
	}
	return -1
}

// withBounds is the same problem in another box.
func (p Problem) withBounds(lower, upper []float64) *Problem {
	p.Lower, p.Upper, p.HullLower, p.HullUpper = lower, upper, nil, nil
	return &p
}
