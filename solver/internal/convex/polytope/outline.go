package polytope

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
)

// MaxConstraints limits the constraints on two or more variables: the work of
// a step grows with the square of their number, or faster.
const MaxConstraints = 2000

// Outline is a set as it was described. It may be empty or unbounded.
type Outline struct {
	domain  Domain
	stated  []row // the caller's constraints
	names   []string
	general int
}

// NewOutline checks the form of the constraints. names, which may be nil, has the variables' names.
func NewOutline(domain Domain, constraints []solver.Constraint, names []string) (*Outline, error) {
	if domain.shape != box && !(domain.radius > 0 && finite(domain.radius)) {
		return nil, fmt.Errorf("radius must be above 0, got %v", domain.radius)
	}
	for j, lower := range domain.lower {
		switch upper := domain.upper[j]; {
		case !(lower <= upper):
			return nil, fmt.Errorf("%s has the lower bound %v above its upper bound %v: lower must not exceed upper", Name(names, j), lower, upper)
		case lower == infinity || upper == -infinity:
			return nil, fmt.Errorf("%s has both bounds at %v: only lower may be -inf, and only upper inf", Name(names, j), lower)
		}
	}
	o := &Outline{domain: domain, stated: make([]row, len(constraints)), names: names}
	for i, c := range constraints {
		var err error
		if o.stated[i], err = newRow(c, len(domain.lower)); err != nil {
			return nil, err
		}
		if len(o.stated[i].Entries) > 1 {
			o.general++
		}
	}
	if o.general > MaxConstraints {
		return nil, fmt.Errorf("there are %d constraints on two or more variables, and the limit is %d: merge or drop some",
			o.general, MaxConstraints)
	}
	return o, nil
}

// Name is how errors speak of variable j.
func Name(names []string, j int) string {
	if j < len(names) {
		return fmt.Sprintf("%q", names[j])
	}
	return fmt.Sprintf("x[%d]", j)
}

// General is the number of constraints on two or more variables.
func (o *Outline) General() int { return o.general }

// Check reports how x fails the set as it was described, if it does.
func (o *Outline) Check(x []float64) error {
	const within = 1e-9
	const fix = "rescale the variables, or give bounds nearer to the answer"
	d := &o.domain
	if i := interior.Broken(o.stated, x); i >= 0 && interior.Broken(o.rounded(interior.RoundingInSide).stated, x) >= 0 {
		return fmt.Errorf("rounding left no point that meets the constraint %q: %s", o.stated[i].Name, fix)
	}
	sizes := [...]float64{simplex: d.radius + math.Abs(floats.Sum(x)-d.radius), l1Ball: floats.Norm(x, 1), l2Ball: floats.Norm(x, 2)}
	inside := sizes[d.shape] <= d.radius*(1+within)
	for j, amount := range x {
		inside = inside && d.lower[j] <= amount && amount <= d.upper[j]
	}
	if !inside {
		return fmt.Errorf("rounding left no point within %v: %s", o.domain, fix)
	}
	return nil
}

// rounded takes for 0 each right-hand side that is so small a share of its unit that it looks like a
// rounding error, such as 0.1 + 0.2 − 0.3. It returns o itself if there is none.
func (o *Outline) rounded(share float64) *Outline {
	scale := min(1, max(floats.Norm(o.domain.lower, infinity), floats.Norm(o.domain.upper, infinity)))
	other, changed := *o, false
	other.stated = slices.Clone(o.stated)
	for i := range other.stated {
		r := &other.stated[i]
		for _, side := range []*float64{&r.Lower, &r.Upper} {
			if *side != 0 && math.Abs(*side) <= share*scale*r.Unit {
				*side, changed = 0, true
			}
		}
	}
	if !changed {
		return o
	}
	return &other
}

// forgiving runs an attempt, and if that finds no point, again on the rounded outline.
func (o *Outline) forgiving(attempt func(*Outline) error) error {
	err := attempt(o)
	if errors.Is(err, ErrInfeasible) || errors.Is(err, errUnstable) {
		if rounded := o.rounded(interior.RoundingInSide); rounded != o {
			return attempt(rounded)
		}
	}
	return err
}

// Solve runs an attempt on the set, and says in the caller's terms why it found nothing.
func (o *Outline) Solve(ctx context.Context, attempt func(*Outline) error) error {
	err := o.forgiving(attempt)
	if errors.Is(err, ErrInfeasible) || errors.Is(err, errUnstable) {
		return o.explainConflict(ctx, errors.Is(err, ErrInfeasible))
	}
	if open, ok := errors.AsType[interior.Unbounded](err); ok {
		return fmt.Errorf("%w, since the feasible set is unbounded: %s", err, o.explainOpening(open))
	}
	if open, ok := errors.AsType[unboundedError](err); ok {
		return fmt.Errorf("%w: %s", ErrUnbounded, o.explainOpening(interior.Unbounded(open)))
	}
	return err
}
