package polytope

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
)

// unboundedError says which variable can run off, and which way.
type unboundedError interior.Unbounded

func (unboundedError) Error() string { return "the constraints are unbounded" }

// openSides lists the infinite bounds.
func openSides(lower, upper []float64) (sides []unboundedError) {
	for j := range lower {
		if !finite(upper[j]) {
			sides = append(sides, unboundedError{Variable: j, Sign: 1})
		}
		if !finite(lower[j]) {
			sides = append(sides, unboundedError{Variable: j, Sign: -1})
		}
	}
	return sides
}

// closeBox replaces each infinite bound by a finite one that cuts off no point
// that meets the rows. It fails with ErrInfeasible or an unboundedError.
func closeBox(ctx context.Context, rows []row, lower, upper []float64) error {
	const far = 1e3 // a nearer bound does the simplex method no harm
	tighten(rows, lower, upper, far)
	sides := openSides(lower, upper)
	if len(sides) == 0 {
		return nil
	}
	// Try ever wider boxes. A convex set that meets one and stays clear of its
	// walls lies inside it.
	scale := naturalScale(rows, lower, upper)
	for _, factor := range []float64{1e1, 1e3, 1e6, 1e9} {
		wall := factor * scale
		p := newProgram(newSystem(rows, clamped(lower, wall), clamped(upper, wall)))
		_, touched, err := p.firstToReach(ctx, sides, wall/2)
		if errors.Is(err, ErrInfeasible) && factor < 1e6 {
			continue
		}
		if err != nil {
			return err
		}
		if !touched {
			copy(lower, p.lower)
			copy(upper, p.upper)
			return nil
		}
		if err = findRay(ctx, rows, lower, upper, sides); err != nil {
			return err
		}
	}
	return errUnstable
}

// tighten takes the bounds that the rows imply, where those gain more than a multiple of the row's own size.
func tighten(rows []row, lower, upper []float64, multiple float64) {
	for pass, changed := 0, true; pass < 8 && changed; pass++ {
		changed = false
		for _, r := range rows {
			changed = imply(r, 1, r.Upper, multiple, lower, upper) || changed
			changed = imply(r, -1, -r.Lower, multiple, lower, upper) || changed
		}
	}
}

// imply takes the bounds that follow from sign × row ≤ limit and the other
// variables' bounds. It leaves room to spare, so that they are never met.
func imply(r row, sign, limit, multiple float64, lower, upper []float64) (changed bool) {
	if !finite(limit) {
		return false
	}
	sum, size, open := 0.0, math.Abs(limit), 0
	for _, e := range r.Entries {
		if least, _ := span(sign*e.Value, lower[e.Index], upper[e.Index]); finite(least) {
			sum, size = sum+least, size+math.Abs(least)
		} else {
			open++
		}
	}
	for _, e := range r.Entries {
		j, a, others := e.Index, sign*e.Value, sum
		least, _ := span(a, lower[j], upper[j])
		if open > 1 || open == 1 && finite(least) {
			continue
		}
		if finite(least) {
			others -= least
		}
		switch edge, far := (limit-others+size/1024)/a, multiple*size/math.Abs(a); {
		case a > 0 && upper[j] > max(edge+far, lower[j]):
			upper[j], changed = max(edge, lower[j]), true
		case a < 0 && lower[j] < min(edge-far, upper[j]):
			lower[j], changed = min(edge, upper[j]), true
		}
	}
	return changed
}

// naturalScale is the largest size that one bound or one row suggests for a variable.
func naturalScale(rows []row, lower, upper []float64) float64 {
	scale := 0.0
	note := func(size float64) {
		if finite(size) {
			scale = max(scale, math.Abs(size))
		}
	}
	for j := range lower {
		note(lower[j])
		note(upper[j])
	}
	for _, r := range rows {
		for _, e := range r.Entries {
			note(r.Lower / e.Value)
			note(r.Upper / e.Value)
		}
	}
	if scale == 0 {
		return 1
	}
	return scale
}

func clamped(values []float64, wall float64) []float64 {
	out := slices.Clone(values)
	for j := range out {
		out[j] = clamp(out[j], -wall, wall)
	}
	return out
}

// firstToReach finds a side towards which its variable can go beyond distance.
func (p *program) firstToReach(ctx context.Context, sides []unboundedError, distance float64) (unboundedError, bool, error) {
	cost := make([]float64, p.firstSlack())
	for _, side := range sides {
		cost[side.Variable] = side.Sign
		if err := p.maximize(ctx, cost); err != nil || side.Sign*p.z[side.Variable] > distance {
			return side, true, err
		}
		cost[side.Variable] = 0
	}
	return unboundedError{}, false, nil
}

// findRay returns an unboundedError if the set goes on for ever in some direction.
func findRay(ctx context.Context, rows []row, lower, upper []float64, sides []unboundedError) error {
	recede := func(limit float64) float64 {
		if finite(limit) {
			return 0
		}
		return limit
	}
	cone := slices.Clone(rows)
	for i, r := range cone {
		cone[i].Lower, cone[i].Upper = recede(r.Lower), recede(r.Upper)
	}
	down, up := make([]float64, len(lower)), make([]float64, len(lower))
	for j := range lower {
		down[j], up[j] = max(-1, recede(lower[j])), min(1, recede(upper[j]))
	}
	side, found, err := newProgram(newSystem(cone, down, up)).firstToReach(ctx, sides, 0.5)
	if found && err == nil {
		return side
	}
	return err
}
