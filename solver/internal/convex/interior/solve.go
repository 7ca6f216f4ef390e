package interior

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// Goal says when a solve may stop.
type Goal struct {
	// Tolerance is the gap to reach, as a share of the value's size.
	Tolerance float64
	// Work is the most multiplications to spend.
	Work float64
	// Near, if set, is the answer to a problem much like this one, with as many variables and rows.
	Near *Result
	// Observe, if set, hears the value after each step, at a point that need not be feasible yet.
	Observe func(value float64)
}

// Result is a point that meets the rows and bounds.
type Result struct {
	// Prices are the rows' multipliers: positive at a lower side.
	X, Prices []float64
	// Slopes are the reduced costs.
	Slopes []float64
	// No feasible point is worth less than Bound, which may be −Inf.
	Value, Bound float64
	Status       solver.Status
	// Work is set even after an error.
	Work float64
}

// The ways in which a solve can find no point.
var (
	ErrInfeasible = errors.New("the constraints are infeasible")
	ErrUnstable   = errors.New("the constraints are too close to contradicting or repeating each other to be solved " +
		"in floating point: rescale the variables, or drop near-copies")
	ErrTooLarge = errors.New("the work allowed ran out before a point that meets the constraints was found: " +
		"use fewer constraints, or fewer variables in each")
)

// Solve minimises. Besides the package's errors it may return an [Unbounded].
func (p *Problem) Solve(ctx context.Context, goal Goal) (Result, error) {
	convex := *p
	if p.Stiffness < 0 {
		convex.H.Diagonal, convex.Stiffness = floats.ScaleTo(make([]float64, len(p.Lower)), 1-p.Stiffness, p.H.Diagonal), 0
	}
	r := newRun(ctx, &convex, goal, 0)
	var err error
	if goal.Near != nil {
		err = r.sift()
	}
	if err == nil && !r.converged() {
		err = r.solve(true)
	}
	if err != nil {
		return Result{Work: r.spent}, err
	}
	out := Result{r.best.x, r.prover.y, r.slopes, r.shown.value, r.bound, solver.Stalled, r.spent}
	if p.Stiffness < 0 {
		out.Value, out.Bound = p.prove(r.best).value, p.prove(r.prover).bound
		if p.Longest > 0 {
			out.Bound = max(out.Bound, r.bound+p.Stiffness*floats.Max(p.H.Diagonal)*p.Longest*p.Longest/2)
		}
	}
	if out.Bound = min(out.Bound, out.Value); r.converged() {
		out.Status = solver.Converged
	} else if r.spent >= r.Work {
		out.Status = solver.IterationLimit
	}
	return out, nil
}

const usualTrace, bluntTrace = 1e-15, 1e-9

// attempts are the ways to follow the path, in the order in which they are tried.
var attempts = []struct {
	// rescaled takes the units from the point where the last attempt with the usual trace ended.
	// Three of them reach an answer 1e30 times the size that was first expected.
	rescaled bool
	// A large trace takes rows that nearly repeat each other for one, and a small one tells them apart.
	trace float64
}{
	{false, usualTrace}, {false, bluntTrace}, {true, usualTrace}, {false, 1e-22},
	{false, 1e-12}, {true, 1e-11}, {true, usualTrace}, {true, usualTrace},
}

// solve makes attempts until one converges. With diagnose it asks after the first whether the fault is the problem's own.
func (r *run) solve(diagnose bool) error {
	first := newStandard(r.problem, nil)
	r.usual = first
	var sizes []float64
	for i, attempt := range attempts {
		if r.converged() || r.spent >= r.Work {
			break
		}
		s := first
		if attempt.rescaled {
			s = newStandard(r.problem, sizes)
		}
		w, err := r.follow(s, attempt.trace)
		if err == nil && diagnose && i == 0 {
			err = r.diagnose(s)
		}
		if err != nil {
			return err
		}
		if attempt.trace == usualTrace {
			sizes = s.sizes(w)
		}
	}
	switch {
	case r.best != nil:
		return nil
	case r.spent >= r.Work:
		return ErrTooLarge
	}
	return ErrUnstable
}

// sizes are those of the variables at w, but none far below the usual.
func (s *standard) sizes(w []float64) []float64 {
	sizes := make([]float64, len(s.base))
	var all []float64
	for _, z := range w[:len(s.variables)] {
		all = append(all, math.Abs(z))
	}
	usual := clamp(quantile(slices.Clone(all), 0.75), 1e-8, 1)
	for z, j := range s.variables {
		sizes[j] = max(all[z], usual) * s.unit[z]
	}
	return sizes
}

const (
	// A path takes 10 to 40 steps as a rule. It is given up once patience steps bring no progress.
	mostSteps, patience = 200, 15
	// leastSteps is how many factorisations the work must allow for a path to be worth starting.
	leastSteps = 25
	// astray is a size, in the units chosen, that only a problem with no solution in those units leads to.
	astray = 1e13
)

// follow runs the method, tries to land whenever it has come much nearer, and returns where it ended.
func (r *run) follow(s *standard, trace float64) ([]float64, error) {
	k := newSystem(r.ctx, s, trace, r.Work/leastSteps, &r.spent)
	if k == nil {
		return nil, errors.Join(r.ctx.Err(), ErrTooLarge)
	}
	if k.isOpen() { // then there is one face, and no path to it
		if err := r.land(k, make([]float64, k.matrix.Len()), make([]int8, k.n), 1); err != nil || r.converged() {
			return make([]float64, k.matrix.Len()), err
		}
	}
	p, err := newPath(r.ctx, k)
	if err != nil {
		return nil, err
	}
	last := slices.Clone(p.w)
	threshold, lowest, idle := clamp(r.Tolerance, 1e-7, 1e-3), standing{0, infinity, infinity, infinity}, 0
	for step := 0; ; step++ {
		now := p.measure()
		if !finite(now.value + now.primal + now.dual + now.gap) {
			return last, nil
		}
		copy(last, p.w)
		fell := func(now, lowest float64) bool { return now < 0.9*lowest && now > 1e-12 }
		if idle++; now.gap < 0.9*lowest.gap || fell(now.primal, lowest.primal) || fell(now.dual, lowest.dual) {
			lowest, idle = standing{0, min(lowest.primal, now.primal), min(lowest.dual, now.dual), min(lowest.gap, now.gap)}, 0
		}
		gap := now.gap / max(math.Abs(now.value), 1e-6)
		distance := max(now.primal, now.dual, gap)
		ending := step == mostSteps || idle == patience || gap < 1e-16 && step > 3 || floats.Norm(p.w, infinity) > astray || r.spent >= r.Work
		if distance <= threshold || ending && distance < 1e-3 {
			const rounds = 5
			if err := r.land(k, p.w, p.face(), rounds); err != nil || r.converged() {
				return last, err
			}
			threshold = distance / 30
		}
		if ending {
			r.judge(s.original(p.w, nil), false)
			return last, nil
		}
		if err := p.advance(r.ctx, now.gap); err != nil {
			return nil, err
		}
		if r.Observe != nil {
			r.Observe(now.value * s.valueUnit)
		}
	}
}
