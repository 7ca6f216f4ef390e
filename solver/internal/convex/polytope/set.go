// Package polytope is the feasible set that linear constraints cut from a box,
// a simplex or a ball: its linear oracle, bounds that rounding cannot make
// wrong, projection onto it, and minimisers over it. Its own methods are quick
// from a warm start. Whenever they fail, package interior has the last word.
package polytope

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
)

// Set is a [solver.Set] and a [solver.DownClosedSet]. Each call starts from the
// answer to the last, so a Set serves one goroutine.
type Set struct {
	ctx context.Context // held because the oracle interfaces take none
	*Outline
	n int

	// In the l1 ball the system's columns are x's positive part, then its negative part.
	*system
	program   *program
	failed    bool // the simplex method has, so that the oracle goes another way
	projector *projector
	start     []float64
	cost      []float64
	nearest   []float64 // the last projection
	euclidean []float64 // the mobility for Project
}

// New intersects a domain with constraints. Its error names the constraints
// that conflict, or a variable that is unbounded. names, which may be nil, has
// the variables' names. Every method of the set stops when ctx is done.
func New(ctx context.Context, domain Domain, constraints []solver.Constraint, names []string) (*Set, error) {
	o, err := NewOutline(domain, constraints, names)
	if err != nil {
		return nil, err
	}
	return o.Set(ctx)
}

// Set is [New] for an outline.
func (o *Outline) Set(ctx context.Context) (s *Set, err error) {
	// The oracle visits vertices, where the last bit of a right-hand side can be the whole of a conflict.
	err = o.rounded(8*epsilon).Solve(ctx, func(o *Outline) error {
		if s, err = o.build(ctx); err == nil {
			if err = s.findStart(); err == nil {
				if s.Tidy(s.start); o.Check(s.start) == nil {
					return nil
				}
			}
		} else if _, open := err.(unboundedError); open {
			return err
		}
		start, err := o.anyPoint(ctx, MostWork)
		if err != nil || s == nil {
			return cmp.Or(err, errUnstable)
		}
		s.start, s.nearest = start, make([]float64, len(s.columns))
		s.expand(s.nearest, start)
		s.fillSlacks(s.nearest)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// build makes a set that has no start yet.
func (o *Outline) build(ctx context.Context) (*Set, error) {
	lower, upper := slices.Clone(o.domain.lower), slices.Clone(o.domain.upper)
	general, err := absorb(o.stated, lower, upper)
	if err == nil {
		err = closeBox(ctx, general, lower, upper)
	}
	if err != nil {
		return nil, err
	}
	s := &Set{ctx: ctx, Outline: o, n: len(lower)}
	switch o.domain.shape {
	case simplex:
		general = append(general, total(0, s.n, o.domain.radius, o.domain.radius))
	case l1Ball:
		general, lower, upper = splitSigns(general, lower, upper)
		general = append(general, total(0, 2*s.n, -infinity, o.domain.radius))
	}
	s.system = newSystem(general, lower, upper)
	s.program, s.projector = newProgram(s.system), newProjector(s.system)
	s.cost = make([]float64, s.firstSlack())
	s.euclidean = slices.Repeat([]float64{1}, len(s.columns))
	s.loosenSlacks(s.euclidean, 1e6)
	return s, nil
}

// total is the row that limits the sum of some variables.
func total(from, to int, lower, upper float64) row {
	r := row{Lower: lower, Upper: upper, Unit: 1}
	for j := from; j < to; j++ {
		r.Entries = append(r.Entries, entry{Index: j, Value: 1})
	}
	return r
}

// splitSigns rewrites a problem in x as one in p and q, where x = p − q.
func splitSigns(rows []row, lower, upper []float64) (split []row, splitLower, splitUpper []float64) {
	n := len(lower)
	for _, r := range rows {
		r.Entries = slices.Clone(r.Entries)
		for _, e := range r.Entries {
			r.Entries = append(r.Entries, entry{Index: n + e.Index, Value: -e.Value})
		}
		split = append(split, r)
	}
	splitLower, splitUpper = make([]float64, 2*n), make([]float64, 2*n)
	for j := range n {
		splitLower[j], splitUpper[j] = max(0, lower[j]), max(0, upper[j])
		splitLower[n+j], splitUpper[n+j] = max(0, -upper[j]), max(0, -lower[j])
	}
	return split, splitLower, splitUpper
}

// loosenSlacks makes each slack factor times as mobile as the rest of its row.
func (s *Set) loosenSlacks(mobility []float64, factor float64) {
	slacks := mobility[s.firstSlack():]
	s.rowWeights(slacks, mobility)
	floats.Scale(factor, slacks)
}

func (s *Set) findStart() error {
	if err := s.program.maximize(s.ctx, nil); err != nil {
		return err
	}
	s.start, s.nearest = make([]float64, s.n), slices.Clone(s.program.z)
	for range 3 { // each pass leaves less of the slacks' pull
		clear(s.start)
		if err := s.project(s.start); err != nil {
			return err
		}
	}
	if size := floats.Norm(s.start, 1); size > 0 && size < 1e-9*floats.Norm(s.program.z, 1) { // it may be the vertex's rounding
		return errUnstable
	}
	if s.domain.shape == l2Ball && floats.Norm(s.start, 2) > s.domain.radius*(1+feasibleWithin) {
		return ErrInfeasible
	}
	return nil
}

// collapse writes the x of a point of the system.
func (s *Set) collapse(x, z []float64) {
	if copy(x, z[:s.n]); s.domain.shape == l1Ball {
		floats.Sub(x, z[s.n:2*s.n])
	}
}

// expand writes x as a point of the system, but for the slacks.
func (s *Set) expand(z, x []float64) {
	if copy(z, x); s.domain.shape == l1Ball {
		for j, value := range x {
			z[j], z[s.n+j] = max(0, value), max(0, -value)
		}
	}
}

// expandGradient writes a gradient in x as one in the system's columns.
func (s *Set) expandGradient(out, d []float64) {
	if clear(out[copy(out, d):]); s.domain.shape == l1Ball {
		floats.ScaleTo(out[s.n:2*s.n], -1, d)
	}
}

// Part is the part of the set within a box. If that is empty the error is a
// plain [ErrInfeasible].
func (s *Set) Part(lower, upper []float64) (*Set, error) {
	o := *s.Outline
	o.domain = o.domain.Within(lower, upper)
	part, err := o.build(s.ctx)
	if err != nil {
		return nil, err
	}
	if err = part.findStart(); errors.Is(err, errUnstable) {
		part.start, err = o.anyPoint(s.ctx, MostWork)
	}
	return part, err
}

// Spent is about the multiplications that the set has made so far.
func (s *Set) Spent() int { return s.spent }

// StepWork is the least that [Set.Minimize] spends beside each call of its function.
func (s *Set) StepWork() int { return s.pass }

// Work is about the multiplications of one call of the oracle.
func (s *Set) Work() int {
	work := s.pass * (2 + s.system.rows/4)
	if s.domain.shape == l2Ball {
		work *= 30
	}
	return work
}

// Start returns a new copy of a point of the set, the nearest to 0 as a rule.
func (s *Set) Start() []float64 { return slices.Clone(s.start) }

// Extent returns a finite box that holds the set.
func (s *Set) Extent() (lower, upper []float64) {
	lower, upper = slices.Clone(s.lower[:s.n]), slices.Clone(s.upper[:s.n])
	if s.domain.shape == l1Ball {
		floats.Sub(lower, s.upper[s.n:2*s.n])
		floats.Sub(upper, s.lower[s.n:2*s.n])
	}
	return lower, upper
}

// Project moves x to the nearest point of the set. It is not for the balls,
// which use it for the polytope around them.
func (s *Set) Project(x []float64) error {
	if err := s.project(x); !errors.Is(err, errUnstable) {
		return err
	}
	q := squares(s.n)
	floats.ScaleTo(q.Linear, -1, x)
	out, err := s.solveInside(q, interior.Goal{Tolerance: 1e-12, Work: MostWork})
	copy(x, out.X)
	return err
}

func (s *Set) project(x []float64) error {
	s.allow(mostCallWork)
	z := slices.Clone(s.nearest)
	s.expand(z, x)
	if reached, err := s.projector.project(s.ctx, z, s.nearest, s.euclidean); !reached || err != nil {
		return cmp.Or(err, errUnstable)
	}
	s.nearest = z
	s.collapse(x, z)
	return nil
}
