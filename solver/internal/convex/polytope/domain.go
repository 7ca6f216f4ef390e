package polytope

import (
	"math"
	"slices"
)

// Domain is the simple set that the constraints cut.
type Domain struct {
	shape        shape
	lower, upper []float64
	radius       float64
}

type shape int

const (
	box shape = iota
	simplex
	l1Ball
	l2Ball
)

// Box is lower ≤ x ≤ upper. A side may be infinite if the constraints close it.
func Box(lower, upper []float64) Domain { return Domain{shape: box, lower: lower, upper: upper} }

// Simplex is the n numbers ≥ 0 that sum to radius.
func Simplex(n int, radius float64) Domain { return cube(simplex, n, 0, radius) }

// L1 is the n numbers whose absolute values sum to at most radius.
func L1(n int, radius float64) Domain { return cube(l1Ball, n, -radius, radius) }

// L2 is the n numbers whose Euclidean norm is at most radius.
func L2(n int, radius float64) Domain { return cube(l2Ball, n, -radius, radius) }

func cube(s shape, n int, lower, radius float64) Domain {
	return Domain{s, slices.Repeat([]float64{lower}, n), slices.Repeat([]float64{radius}, n), radius}
}

// Within is the part of the domain where lower ≤ x ≤ upper.
func (d Domain) Within(lower, upper []float64) Domain {
	d.lower, d.upper = slices.Clone(d.lower), slices.Clone(d.upper)
	for j := range d.lower {
		d.lower[j], d.upper[j] = max(d.lower[j], lower[j]), min(d.upper[j], upper[j])
	}
	return d
}

func (d Domain) String() string {
	return [...]string{"the variables' bounds", "the simplex", "the l1 ball", "the l2 ball"}[d.shape]
}

var infinity = math.Inf(1)

func finite(x float64) bool { return math.Abs(x) < infinity }

func clamp(x, lower, upper float64) float64 {
	if x < lower {
		return lower
	}
	if x > upper {
		return upper
	}
	return x
}
