package interior

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// Unbounded says that the objective falls without end as Variable moves the way of Sign.
type Unbounded struct {
	Variable int
	Sign     float64
}

func (Unbounded) Error() string { return "the objective has no minimum" }

// diagnose looks for a proof that the problem has no solution. Each question is
// a linear program that always has one, in the units of s.
func (r *run) diagnose(s *standard) error {
	remote := r.best != nil && s.isRemote(r.best.x)
	if r.best == nil || remote {
		if err := r.findConflict(); err != nil {
			return err
		}
	}
	if r.best == nil || finite(r.bound) && !remote {
		return nil
	}
	return r.findRay(s)
}

// isRemote reports whether a point is so large that it could meet rows that conflict, within the rounding of their terms.
func (s *standard) isRemote(x []float64) bool {
	const remote = 1e4
	for z, j := range s.variables {
		if math.Abs(x[j]) > remote*s.unit[z] {
			return true
		}
	}
	return false
}

// aside is a run of a linear program, on the same account of work.
func (r *run) aside(cost []float64, rows []Row, lower, upper []float64) *run {
	q := Quadratic{H: ldl.Diagonal(make([]float64, len(cost))), Linear: cost}
	return newRun(r.ctx, &Problem{Quadratic: q, Rows: rows, Lower: lower, Upper: upper}, Goal{Tolerance: 1e-6, Work: r.Work}, r.spent)
}

// findConflict minimises the rows' total error. It returns ErrInfeasible only if
// that is proved to be more than rounding, and offers the point that it finds to the run.
func (r *run) findConflict() error {
	p, s := r.problem, r.usual
	var constant []Row
	for i, row := range p.Rows {
		if _, found := slices.BinarySearch(s.rows, i); !found {
			constant = append(constant, row)
		}
	}
	if Broken(constant, s.base) >= 0 {
		return ErrInfeasible
	}
	const plain = 1e-6 // an error that the size of x must not excuse
	least := r.elastic()
	defer func() { r.spent = least.spent }()
	for _, trace := range []float64{bluntTrace, usualTrace} {
		if _, err := least.follow(least.usual, trace); err != nil {
			return err
		} else if least.best == nil {
			continue
		}
		x, total := least.best.x[:len(s.base)], least.shown.value
		if (total > plain || total > 0 && !r.holds(x)) && least.ideal > total/2 {
			return ErrInfeasible
		}
		if r.judge(&point{x: x, y: make([]float64, len(p.Rows))}, least.landed); least.converged() {
			break
		}
	}
	if r.doubted = least.best != nil && least.shown.value > plain; r.best != nil && !r.holds(r.best.x) {
		r.best, r.landed = nil, false
	}
	return nil
}

// elastic is the problem of the least total error in the rows.
func (r *run) elastic() *run {
	p, s := r.problem, r.usual
	cost, lower, upper := make([]float64, len(s.base)), slices.Clone(p.Lower), slices.Clone(p.Upper)
	sizes := make([]float64, len(s.base))
	for z, j := range s.variables {
		sizes[j] = s.unit[z]
	}
	var rows []Row
	for i, kept := range s.rows {
		row := p.Rows[kept]
		row.Entries = slices.Clone(row.Entries)
		for k, side := range []float64{row.Lower, row.Upper} {
			if finite(side) {
				row.Entries = append(row.Entries, Entry{len(cost), float64(1-2*k) * s.unit[s.n+i]})
				cost, lower, upper, sizes = append(cost, 1), append(lower, 0), append(upper, infinity), append(sizes, 1)
			}
		}
		rows = append(rows, row)
	}
	least := r.aside(cost, rows, lower, upper)
	least.bound, least.ideal, least.usual = 0, 0, newStandard(least.problem, sizes)
	return least
}

// findRay looks for a direction that never leaves the set, along which the objective is straight and falls.
func (r *run) findRay(s *standard) error {
	p, n := r.problem, len(s.base)
	recede := func(limit float64) float64 {
		if finite(limit) {
			return 0
		}
		return limit
	}
	lower, upper, cone := make([]float64, n), make([]float64, n), slices.Clone(p.Rows)
	for i, row := range cone {
		cone[i].Lower, cone[i].Upper = recede(row.Lower), recede(row.Upper)
	}
	for z, j := range s.variables {
		index, value := p.H.Row(j)
		if p.H.Diagonal[j] > 0 && (p.Stiffness > 0 || len(index) == 0) {
			continue
		}
		lower[j], upper[j] = max(-s.unit[z], recede(p.Lower[j])), min(s.unit[z], recede(p.Upper[j]))
		// A semidefinite H is straight along d if H·d is 0 wherever d is not.
		if lower[j] < upper[j] && len(index) > 0 {
			straight := Row{Unit: p.H.Diagonal[j]}
			for k, i := range index {
				straight.Entries = append(straight.Entries, Entry{int(i), value[k]})
			}
			at, _ := slices.BinarySearch(index, int32(j))
			straight.Entries = slices.Insert(straight.Entries, at, Entry{j, p.H.Diagonal[j]})
			cone = append(cone, straight)
		}
	}
	steepest := r.aside(p.Linear, cone, lower, upper)
	err := steepest.solve(false)
	if r.spent = steepest.spent; err != nil {
		return r.ctx.Err()
	}
	var ray Unbounded
	size, longest := 0.0, 0.0
	for z, j := range s.variables {
		d := steepest.best.x[j]
		if size += math.Abs(p.Linear[j] * d); math.Abs(d)/s.unit[z] > longest {
			ray, longest = Unbounded{j, math.Copysign(1, d)}, math.Abs(d)/s.unit[z]
		}
	}
	if longest > 0.5 && steepest.shown.value+steepest.shown.unpaid < -holdsWithin*size {
		return ray
	}
	return nil
}

// Nearest finds a feasible point near 0, in units that suit the rows. It ignores the objective.
func (p Problem) Nearest(ctx context.Context, work float64) (Result, error) {
	n := len(p.Lower)
	p.Quadratic = Quadratic{H: ldl.Diagonal(make([]float64, n)), Linear: make([]float64, n), Stiffness: 1}
	s := newStandard(&p, nil)
	for z, j := range s.variables {
		p.H.Diagonal[j] = 1 / (s.unit[z] * s.unit[z])
	}
	return p.Solve(ctx, Goal{Tolerance: 1e-3, Work: work})
}
