// Package domain holds the simple feasible sets: the l1 and l2 balls, the box
// and the simplex. Their callers check the radius and the limits.
package domain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// Domain is a set that can also find its nearest point.
type Domain interface {
	solver.Set
	// Project moves x to the nearest point of the set.
	Project(x []float64)
}

// L1 is the set of x with Σ|x| ≤ Radius.
type L1 struct{ Radius float64 }

// Maximize picks the vertex of the largest |d|, the first of equals.
func (b L1) Maximize(v, d []float64) error {
	clear(v)
	best, size := -1, 0.0
	for i, slope := range d {
		if math.Abs(slope) > size {
			best, size = i, math.Abs(slope)
		}
	}
	if best >= 0 {
		v[best] = math.Copysign(b.Radius, d[best])
	}
	return nil
}

// Project shrinks every entry towards 0 by one amount.
func (b L1) Project(x []float64) {
	if floats.Norm(x, 1) <= b.Radius {
		return
	}
	sizes := make([]float64, len(x))
	for i, value := range x {
		sizes[i] = math.Abs(value)
	}
	Simplex(b).Project(sizes)
	for i, size := range sizes {
		if size > 0 {
			size = math.Copysign(size, x[i])
		}
		x[i] = size
	}
}

// L2 is the set of x with √(Σx²) ≤ Radius.
type L2 struct{ Radius float64 }

// Maximize stretches d to the radius.
func (b L2) Maximize(v, d []float64) error {
	clear(v)
	if length := floats.Norm(d, 2); length > 0 {
		for i, slope := range d {
			v[i] = b.Radius * (slope / length)
		}
	}
	return nil
}

// Project shortens x to the radius.
func (b L2) Project(x []float64) {
	if length := floats.Norm(x, 2); length > b.Radius {
		floats.Scale(b.Radius/length, x)
	}
}

// Box is the set of x with Lower ≤ x ≤ Upper, entry by entry.
type Box struct{ Lower, Upper []float64 }

// Maximize picks a corner, with the lower limit where d is 0.
func (b Box) Maximize(v, d []float64) error {
	for i, slope := range d {
		if v[i] = b.Lower[i]; slope > 0 {
			v[i] = b.Upper[i]
		}
	}
	return nil
}

// Project clips each entry.
func (b Box) Project(x []float64) {
	for i, value := range x {
		x[i] = min(max(value, b.Lower[i]), b.Upper[i])
	}
}

// Simplex is the set of x ≥ 0 with Σx = Radius.
type Simplex struct{ Radius float64 }

// Maximize picks the vertex of the largest d, the first of equals.
func (s Simplex) Maximize(v, d []float64) error {
	clear(v)
	if len(d) > 0 {
		v[floats.MaxIdx(d)] = s.Radius
	}
	return nil
}

// Project lowers every entry by one amount and clips it at 0.
func (s Simplex) Project(x []float64) {
	if len(x) == 0 {
		return
	}
	// Measuring from the largest entry keeps a small radius from being rounded away.
	floats.AddConst(-floats.Max(x), x)
	sorted := slices.Sorted(slices.Values(x))
	sum, shift := 0.0, math.Inf(-1)
	for kept := 1; kept <= len(x) && sorted[len(x)-kept] > shift; kept++ {
		sum += sorted[len(x)-kept]
		shift = (sum - s.Radius) / float64(kept)
	}
	for i, value := range x {
		x[i] = max(0, value-shift)
	}
}
