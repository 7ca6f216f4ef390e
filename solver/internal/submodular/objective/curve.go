package objective

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Concave is f(S) = Σ_u w_u · (Σ r_uj over j in S)^power, for 0 < power ≤ 1.
func Concave(ctx context.Context, table *ratings.Table, power float64) (Function, error) {
	c := curve{shape: powered, parameter: power}
	switch power {
	case 0.5:
		c.shape = squareRoot
	case 1:
		c.shape = straight
	}
	return pool(ctx, table, c, nil)
}

// Saturated is f(S) = Σ_u w_u · min(limit, Σ r_uj over j in S).
func Saturated(ctx context.Context, table *ratings.Table, limit float64) (Function, error) {
	return pool(ctx, table, curve{shape: capped, parameter: limit}, nil)
}

// Probabilistic is f(S) = Σ_u w_u · (1 − Π (1 − r_uj) over j in S). In terms of
// the hazards a = −log(1 − r) that is 1 − exp(−Σ a), and repeated trials add.
func Probabilistic(ctx context.Context, table *ratings.Table) (Function, error) {
	const certain = 40 // 1 − exp(−40) rounds to 1
	return pool(ctx, table, curve{shape: saturating}, func(chance float64) float64 {
		return min(certain, -math.Log1p(-chance))
	})
}

// curve is a rising concave φ with φ(0) = 0. It is a struct and not an
// interface so that the common shapes are inlined into the hot loops.
type curve struct {
	shape     curveShape
	parameter float64
}

type curveShape int8

const (
	straight curveShape = iota
	squareRoot
	capped
	powered
	saturating
)

func (c curve) at(s float64) float64 {
	if c.shape == squareRoot {
		return math.Sqrt(s)
	}
	return c.atOther(s)
}

func (c curve) atOther(s float64) float64 {
	switch c.shape {
	case capped:
		return min(s, c.parameter)
	case powered:
		return math.Exp(c.parameter * math.Log(s))
	case saturating:
		return -math.Expm1(-s)
	}
	return s
}

// slope is φ'(s), for a smooth shape.
func (c curve) slope(s float64) float64 {
	switch c.shape {
	case squareRoot, powered:
		return c.parameter * c.at(s) / s
	case saturating:
		return math.Exp(-s)
	}
	return 1
}

// bend is −φ”(s), for a smooth shape with the given slope there.
func (c curve) bend(s, slope float64) float64 {
	switch c.shape {
	case squareRoot, powered:
		return (1 - c.parameter) * slope / s
	case saturating:
		return slope
	}
	return 0
}

// cost is the work of one call of at.
func (c curve) cost() int {
	switch c.shape {
	case squareRoot:
		return 1 // in vectors
	case powered, saturating:
		return 12
	}
	return 2
}
