package polytope

import (
	"context"
	"errors"
	"math"
	"slices"
)

// unboundedError says which variable can run off, and which way.
type unboundedError struct {
	variable int
	sign     float64
}

func (unboundedError) Error() string { return "the constraints are unbounded" }

// openSides lists the infinite bounds.
func openSides(lower, upper []float64) (sides []unboundedError) {
	for j := range lower {
		if !finite(upper[j]) {
			sides = append(sides, unboundedError{j, 1})
		}
		if !finite(lower[j]) {
			sides = append(sides, unboundedError{j, -1})
		}
	}
	return sides
}

// closeBox replaces each infinite bound by a finite one that cuts off no point
// that meets the rows. It fails with ErrInfeasible or an unboundedError.
func closeBox(ctx context.Context, rows []row, lower, upper []float64) error {
	for pass := 0; pass < 8 && len(openSides(lower, upper)) > 0; pass++ {
		for _, r := range rows {
			r.imply(1, r.upper, lower, upper)
			r.imply(-1, -r.lower, lower, upper)
		}
	}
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

// imply closes the bounds that follow from sign × row ≤ limit and the other
// variables' bounds. It leaves room to spare, so that they are never met.
func (r row) imply(sign, limit float64, lower, upper []float64) {
	if !finite(limit) {
		return
	}
	sum, size, open := 0.0, math.Abs(limit), 0
	for _, e := range r.entries {
		if least, _ := span(sign*e.value, lower[e.index], upper[e.index]); finite(least) {
			sum, size = sum+least, size+math.Abs(least)
		} else {
			open++
		}
	}
	for _, e := range r.entries {
		j, a, others := e.index, sign*e.value, sum
		least, _ := span(a, lower[j], upper[j])
		if open > 1 || open == 1 && finite(least) {
			continue
		}
		if finite(least) {
			others -= least
		}
		switch edge := (limit - others + size/1024) / a; {
		case a > 0 && !finite(upper[j]):
			upper[j] = max(edge, lower[j])
		case a < 0 && !finite(lower[j]):
			lower[j] = min(edge, upper[j])
		}
	}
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
		for _, e := range r.entries {
			note(r.lower / e.value)
			note(r.upper / e.value)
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
		cost[side.variable] = side.sign
		if err := p.maximize(ctx, cost); err != nil || side.sign*p.z[side.variable] > distance {
			return side, true, err
		}
		cost[side.variable] = 0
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
		cone[i].lower, cone[i].upper = recede(r.lower), recede(r.upper)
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

// checkNearZero looks for a contradiction that a very wide box would hide, since
// tolerances grow with the size of a vertex. One that it finds in a narrower
// box counts if it owes nothing to that box's walls.
func (s *system) checkNearZero(ctx context.Context, rows []row) error {
	n := s.firstSlack()
	nearest := make([]float64, n)
	for j := range nearest {
		nearest[j] = clamp(0, s.lower[j], s.upper[j])
	}
	wall := 100 * naturalScale(rows, nearest, nearest)
	lower, upper := clamped(s.lower[:n], wall), clamped(s.upper[:n], wall)
	if slices.Equal(lower, s.lower[:n]) && slices.Equal(upper, s.upper[:n]) {
		return nil
	}
	p := newProgram(newSystem(rows, lower, upper))
	if err := p.maximize(ctx, nil); !errors.Is(err, ErrInfeasible) {
		return ctx.Err()
	}
	least, most := 0.0, 0.0
	for j, column := range s.columns {
		if value, size := dot(column, p.proof); math.Abs(value) > rounding*size {
			low, high := span(value, s.lower[j], s.upper[j])
			least, most = least+low-rounding*math.Abs(low), most+high+rounding*math.Abs(high)
		}
	}
	if least > 0 || most < 0 {
		return ErrInfeasible
	}
	return nil
}
