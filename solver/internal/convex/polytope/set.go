// Package polytope is the feasible set that linear constraints cut from a box,
// a simplex or a ball: its linear oracle, bounds that rounding cannot make
// wrong, projection onto it, and a minimiser of smooth functions over it.
package polytope

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// MaxConstraints limits the constraints on two or more variables: the work of
// a step grows with the square of their number, or faster.
const MaxConstraints = 2000

// Set is a [solver.Set] and a [solver.DownClosedSet]. Each call starts from the
// answer to the last, so a Set serves one goroutine.
type Set struct {
	ctx    context.Context // held because the oracle interfaces take none
	domain Domain
	rows   []row // the caller's constraints
	n      int

	// In the l1 ball the system's columns are x's positive part, then its negative part.
	*system
	program   *program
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
	if domain.shape != box && !(domain.radius > 0 && finite(domain.radius)) {
		return nil, fmt.Errorf("radius must be above 0, got %v", domain.radius)
	}
	for j, lower := range domain.lower {
		if upper := domain.upper[j]; !(lower <= upper && lower < infinity && upper > -infinity) {
			return nil, fmt.Errorf("%s has the lower bound %v above its upper bound %v: lower must not exceed upper", Name(names, j), lower, upper)
		}
	}
	rows, general := make([]row, len(constraints)), 0
	for i, c := range constraints {
		var err error
		if rows[i], err = newRow(c, len(domain.lower)); err != nil {
			return nil, err
		}
		if len(rows[i].entries) > 1 {
			general++
		}
	}
	if general > MaxConstraints {
		return nil, fmt.Errorf("there are %d constraints on two or more variables, and the limit is %d: merge or drop some",
			general, MaxConstraints)
	}

	s, err := build(ctx, domain, rows)
	if errors.Is(err, ErrInfeasible) {
		return nil, explainConflict(ctx, domain, rows)
	}
	if open, ok := errors.AsType[unboundedError](err); ok {
		verb, side := "rise", "an upper"
		if open.sign < 0 {
			verb, side = "fall", "a lower"
		}
		return nil, fmt.Errorf("the feasible set is unbounded: %s can %s without limit, so give it %s bound or a constraint",
			Name(names, open.variable), verb, side)
	}
	return s, err
}

// Name is how errors speak of variable j.
func Name(names []string, j int) string {
	if j < len(names) {
		return fmt.Sprintf("%q", names[j])
	}
	return fmt.Sprintf("x[%d]", j)
}

func build(ctx context.Context, domain Domain, rows []row) (*Set, error) {
	lower, upper := slices.Clone(domain.lower), slices.Clone(domain.upper)
	general, err := absorb(rows, lower, upper)
	if err == nil {
		err = closeBox(ctx, general, lower, upper)
	}
	if err != nil {
		return nil, err
	}
	s := &Set{ctx: ctx, domain: domain, rows: rows, n: len(lower)}
	switch domain.shape {
	case simplex:
		general = append(general, total(s.n, domain.radius, domain.radius))
	case l1Ball:
		general, lower, upper = splitSigns(general, lower, upper)
		general = append(general, total(2*s.n, -infinity, domain.radius))
	}
	s.system = newSystem(general, lower, upper)
	if err := s.checkNearZero(ctx, general); err != nil {
		return nil, err
	}
	s.program, s.projector = newProgram(s.system), newProjector(s.system)
	s.cost = make([]float64, s.firstSlack())
	s.euclidean = slices.Repeat([]float64{1}, len(s.columns))
	s.loosenSlacks(s.euclidean, 1e6)
	return s, s.findStart()
}

// total is the row that limits the sum of n variables.
func total(n int, lower, upper float64) row {
	r := row{lower: lower, upper: upper}
	for j := range n {
		r.entries = append(r.entries, entry{j, 1})
	}
	return r
}

// splitSigns rewrites a problem in x as one in p and q, where x = p − q.
func splitSigns(rows []row, lower, upper []float64) (split []row, splitLower, splitUpper []float64) {
	n := len(lower)
	for _, r := range rows {
		r.entries = slices.Clone(r.entries)
		for _, e := range r.entries {
			r.entries = append(r.entries, entry{n + e.index, -e.value})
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
		if err := s.Project(s.start); errors.Is(err, errUnstable) && s.domain.shape != l2Ball {
			s.collapse(s.start, s.program.z)
			return nil
		} else if err != nil {
			return err
		}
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
	return build(s.ctx, s.domain.Within(lower, upper), s.rows)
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
	z := slices.Clone(s.nearest)
	s.expand(z, x)
	if reached, err := s.projector.project(s.ctx, z, s.nearest, s.euclidean); !reached || err != nil {
		return cmp.Or(err, errUnstable)
	}
	s.nearest = z
	s.collapse(x, z)
	return nil
}
