// Package activeset minimises a convex quadratic over a simple domain: the step
// of a projected Newton method. It moves from face to face of the domain, so
// its zeros are exact and the scale of the variables does not slow it.
package activeset

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/domain"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Hessian is a symmetric positive semidefinite matrix.
type Hessian interface {
	// Times writes the product with v into dst.
	Times(dst, v []float64) error
	// Diagonal may not be changed by the caller.
	Diagonal() []float64
}

// Matrix is a Hessian held in full, row by row. It keeps its factor from one
// call of [Solver.Minimize] to the next, so Values may not change between them.
type Matrix struct {
	Size   int
	Values []float64

	factor   *cholesky
	diagonal []float64
}

// Row is the i-th row.
func (m *Matrix) Row(i int) []float64 { return m.Values[i*m.Size:][:m.Size] }

// Mirror copies the upper triangle into the lower.
func (m *Matrix) Mirror() {
	const strip = 8 // columns that share a line of the cache
	for from := 0; from < m.Size; from += strip {
		for i := from + 1; i < m.Size; i++ {
			for j, row := from, m.Row(i); j < min(from+strip, i); j++ {
				row[j] = m.Values[j*m.Size+i]
			}
		}
	}
}

// Inherit copies into the first rows and columns those at some places of an old matrix, which must not be used
// again. It takes over the factor too, if that has no other variable.
func (m *Matrix) Inherit(old *Matrix, places []int) {
	for i, place := range places {
		row, source := m.Row(i)[:len(places)], old.Row(place)
		for j, other := range places {
			row[j] = source[other]
		}
	}
	if old.factor != nil {
		m.factor = old.factor.movedTo(m, places)
	}
}

// Times implements [Hessian].
func (m *Matrix) Times(dst, v []float64) error {
	const short = 32 // up to here, dot products are quicker than skipping the zeros of v
	if m.Size <= short {
		for i := range dst {
			dst[i] = floats.Dot(m.Row(i), v)
		}
		return nil
	}
	clear(dst)
	for i, factor := range v {
		if factor != 0 {
			kernel.AddScaled(dst, factor, m.Row(i))
		}
	}
	return nil
}

// Diagonal implements [Hessian].
func (m *Matrix) Diagonal() []float64 {
	if m.diagonal == nil {
		m.diagonal = make([]float64, m.Size)
	}
	for i := range m.diagonal {
		m.diagonal[i] = m.Row(i)[i]
	}
	return m.diagonal
}

// Solver carries what one solve has learnt to the next. The zero value is ready.
type Solver struct {
	// trust sets the damping of a Hessian known only through products, as in
	// Levenberg and Marquardt's method: 10^(−1 − trust/2) of the diagonal.
	trust float64
}

// Minimize moves x, a point of set, towards the minimum of the quadratic with
// Hessian h and gradient g at x. It reaches the minimum with a [Matrix], and
// with any other Hessian does a limited amount of work. It overwrites g.
func (s *Solver) Minimize(ctx context.Context, h Hessian, g, x []float64, set domain.Domain) error {
	q := quadratic{Solver: s, ctx: ctx, h: h, diagonal: h.Diagonal(), g: g, x: x}
	if matrix, ok := h.(*Matrix); ok {
		if matrix.factor == nil {
			matrix.factor = newCholesky(matrix)
		}
		q.exact, q.system, matrix.factor.ctx = true, matrix.factor, ctx
	} else {
		q.system = &conjugate{h: h}
	}
	switch set := set.(type) {
	case domain.L2:
		return q.inBall(set)
	case domain.L1:
		return newWalk(q, nil, nil, set.Radius, false).run()
	case domain.Simplex:
		return newWalk(q, nil, nil, set.Radius, true).run()
	case domain.Box:
		return newWalk(q, set.Lower, set.Upper, 0, false).run()
	}
	return fmt.Errorf("activeset: unknown domain %T", set)
}

type quadratic struct {
	*Solver
	ctx      context.Context
	h        Hessian
	diagonal []float64
	system   system
	exact    bool
	g, x     []float64
}

// system solves linear equations in the free variables. Its vectors have an
// entry for every variable.
type system interface {
	// open takes the free variables, which it may reorder, and a diagonal to use instead of the Hessian's.
	open(free []int, diagonal []float64) error
	// drop fixes the variable at a position among the free ones.
	drop(position int)
	// solve minimises ½dᵀHd + gᵀd, and keeps normalᵀd = 0 unless normal is nil.
	solve(d, g, normal []float64) error
}

// leastDamping, relative to the diagonal, makes a singular Hessian definite. A step
// along a flat direction is then long enough to reach the edge of the domain.
const leastDamping = 1e-12

// damped is the diagonal times 1 + damping, plus shift, with every entry above 0.
func (q *quadratic) damped(damping, shift float64) []float64 {
	least := 1.0
	for _, entry := range q.diagonal {
		if entry > 0 {
			least = min(least, entry)
		}
	}
	damped := make([]float64, len(q.diagonal))
	for j, entry := range q.diagonal {
		damped[j] = max(entry*(1+damping), least*damping) + shift
	}
	return damped
}

// vectors allocates several vectors of one length at once.
func vectors(length int, each ...*[]float64) {
	all := make([]float64, length*len(each))
	for i, vector := range each {
		*vector = all[i*length:][:length:length]
	}
}
