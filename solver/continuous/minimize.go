package continuous

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/quadform"
)

// Minimize finds the least value of a convex quadratic in a region. Single
// scenarios need not be convex. The region may be unbounded if the method is Auto.
func Minimize(ctx context.Context, q Quadratic, region Region, settings Settings) (*Result, error) {
	m, err := newMinimizer(ctx, q, region, settings)
	if err != nil {
		return nil, err
	}
	if m.Method != Auto {
		if err := m.set.build(ctx); errors.Is(err, polytope.ErrUnbounded) {
			return nil, fmt.Errorf("%w; only the method 'auto' can do without", err)
		} else if err != nil {
			return nil, err
		}
		return m.descend(0)
	}

	if m.steered || m.suitsDescent() {
		if m.set.build(ctx) == nil {
			exact, _ := m.form.Work()
			const leastWork = 3e8 // the rest is about what the interior-point method would take on a full matrix
			if result, err := m.descend(min(finishWork, leastWork+float64(m.form.Len())*float64(exact))); err == nil && m.settled {
				return result, nil
			}
		} else {
			m.noteUnsteered()
		}
	}
	result, err := m.solveInside()
	if !errors.Is(err, interior.ErrTooLarge) {
		return result, err
	}
	if m.set.Set == nil {
		if err := m.set.build(ctx); err != nil {
			return nil, fmt.Errorf("the problem is too large for the interior-point method, and %w", err)
		}
	}
	return m.descend(finishWork)
}

// suitsDescent reports whether projected gradient and Newton steps, which need only products with the
// matrix, are likely to be quicker than the interior-point method, which factors it.
func (m *minimizer) suitsDescent() bool {
	const smallMatrix, fewRows = 300, 32 // such a matrix is factored in about a millisecond
	rows, n := m.set.outline.General(), m.form.Len()
	entries, _ := m.form.Work()
	dense := 10*entries > n*n
	return m.shape.Convexity != quadform.NearlyConvex && (rows == 0 || n > smallMatrix && (rows <= fewRows || dense && 4*rows <= n))
}

// minimizer is a solve of a convex quadratic.
type minimizer struct {
	*run
	form  *quadform.Form
	shape quadform.Shape
	// settled says that the finish of a descent left no doubt.
	settled bool
}

func newMinimizer(ctx context.Context, q Quadratic, region Region, settings Settings) (*minimizer, error) {
	m, given := &minimizer{form: q.form}, settings
	settings, err := settings.checked(1e-8, Auto, SFW, MinibatchFW, GrowingFW, FW)
	if err != nil {
		return nil, err
	}
	set, err := q.over(ctx, region)
	if err != nil {
		return nil, err
	}
	if m.shape, err = q.form.Shape(ctx); err != nil {
		return nil, err
	}
	if m.shape.Convexity == quadform.NotConvex {
		return nil, fmt.Errorf("the quadratic is not convex: it curves downwards in a direction that involves %s. Check the signs; "+
			"if it is a covariance that was rounded, or taken over different rows for each pair, add %s to the coefficient of each square",
			set.name(m.shape.Variable), roundedUp(m.shape.Lack))
	}
	if q.form.Population() > 1 { // the paper's experiments average for longer than its theory does
		settings.Rho = cmp.Or(settings.Rho, solver.Schedule{Scale: 1, Offset: 1, Power: 2.0 / 3})
	}
	m.run = newRun(ctx, q.form, q.form, 1, set, settings)
	m.steered = given.steer(q.form.Population())
	return m, nil
}

// roundedUp has two digits, and is above x.
func roundedUp(x float64) string { return strconv.FormatFloat(1.06*x, 'g', 2, 64) }

func (m *minimizer) noteUnsteered() {
	if m.steered {
		monitor.Noticef(m.ctx, "T, batch, rho, step and seed do nothing here: no Frank-Wolfe step is taken on an unbounded set, or with k or least")
	}
}

// descend runs the method, and a finish that may spend the given work.
func (m *minimizer) descend(work float64) (_ *Result, err error) {
	status := IterationLimit
	if m.result.X == nil && !m.skipsSteps() {
		m.start()
		if err := solver.SFW(m.ctx, m, m.set.oracle, m.result.X, m.loop()); err != nil {
			return nil, err
		}
	}
	x := m.result.X
	if work > 0 {
		if !m.set.holds(x) || !(m.lossAt(x) < m.lossAt(m.set.Start())) {
			copy(x, m.set.Start())
		}
		if _, status, err = m.finish(m.set.Minimize, m.form, x, work, true); err != nil {
			return nil, err
		}
	}
	m.set.Tidy(x)
	result := &m.result
	result.Value = m.lossAt(x)
	if result.Gap, err = m.set.Gap(x, m.gradient); err != nil {
		return nil, err
	}
	// Far out in a wide box rounding can excuse any gap, so it settles the matter only if it is small on the problem's own scale.
	m.settled = result.Gap <= m.Tolerance*math.Abs(result.Value)+min(100*m.form.Noise(x, x, x), 1e-10*m.form.Scale(m.set.Start()))
	lower, upper := m.set.Extent()
	dent := m.form.Dent(m.shape, x, lower, upper, m.set.diameter())
	if result.Gap += dent; m.shape.Convexity == quadform.Undecided {
		result.Gap, status = math.NaN(), Unproved
	}
	return m.end(status, dent+m.form.Noise(x, lower, upper))
}

func (m *minimizer) quadratic() interior.Quadratic {
	h, linear := m.form.Parts()
	return interior.Quadratic{H: h, Linear: linear, Stiffness: m.shape.Stiffness}
}

// solveInside is the interior-point method.
func (m *minimizer) solveInside() (*Result, error) {
	if m.shape.Convexity == quadform.Undecided {
		return nil, interior.ErrTooLarge
	}
	var out interior.Result
	err := m.set.outline.Solve(m.ctx, func(o *polytope.Outline) error {
		q, err := o.Quadratic(m.quadratic())
		if err == nil {
			out, err = q.Solve(m.ctx, interior.Goal{Tolerance: m.Tolerance, Work: polytope.MostWork, Observe: m.stepped})
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return m.accept(out, out.Bound, out.Status)
}

func (m *minimizer) stepped(value float64) {
	const usualSteps = 20
	m.log.Count(1, m.form.Population())
	m.record(value)
	monitor.From(m.ctx).Progress("finishing", 1-usualSteps/float64(usualSteps+m.log.Iterations))
}

// accept ends the solve at an answer of the interior-point method.
func (m *minimizer) accept(out interior.Result, bound float64, status Status) (*Result, error) {
	result := &m.result
	result.X = slices.Clip(out.X[:m.form.Len()])
	result.Value = m.lossAt(result.X)
	if result.Gap = max(0, result.Value-bound); !finite(bound) {
		result.Gap = math.NaN()
	}
	m.log.Count(1, m.form.Population())
	m.record(result.Value)
	return m.end(status, 0)
}

// end concludes, and explains a gap that is wide though the answer has converged.
func (m *minimizer) end(status Status, noise float64) (*Result, error) {
	result, err := m.conclude(status, noise)
	if err != nil || result.Status != Converged {
		return result, err
	}
	const wide = 1e-4 // of the value, and a tenth of that of the size of its terms
	if x := result.X; !(result.Gap > max(max(wide, m.Tolerance)*math.Abs(result.Value), 1e9*m.form.Noise(x, x, x))) {
		return result, nil
	}
	if m.shape.Convexity == quadform.NearlyConvex {
		monitor.Noticef(m.ctx, "the quadratic is convex only but for rounding, which widens the gap to %.3g: multiply the coefficient "+
			"of each square by 1 + %s, or use tighter bounds", result.Gap, roundedUp(-m.shape.Stiffness))
	} else {
		monitor.Noticef(m.ctx, "bounds so far from the answer widen the gap to %.3g: where they stand for none, "+
			"give lower := '-inf' and upper := 'inf'", result.Gap)
	}
	return result, nil
}
