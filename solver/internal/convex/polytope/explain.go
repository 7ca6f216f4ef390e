package polytope

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
)

// explainConflict names a few rows that cannot hold together, none of which
// could be left out. Each is the last of the shortest run of rows that
// conflicts with those already found.
func explainConflict(ctx context.Context, domain Domain, rows []row) error {
	const mostNamed = 6
	var found []row
	var names []string
	conflicts := func(count int) bool {
		_, err := build(ctx, domain, slices.Concat(found, rows[:count]))
		return errors.Is(err, ErrInfeasible)
	}
	for {
		count := sort.Search(len(rows), conflicts)
		if count == 0 {
			break
		}
		if len(found) == mostNamed {
			names = append(names, "others")
			break
		}
		found, names = append(found, rows[count-1]), append(names, fmt.Sprintf("%q", rows[count-1].name))
		rows = rows[:count-1]
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case len(names) == 0:
		return fmt.Errorf("the bounds are infeasible: no point of %v lies between lower and upper", domain)
	case len(names) == 1:
		return fmt.Errorf("%w: %s cannot hold within %v, so loosen one or the other", ErrInfeasible, names[0], domain)
	}
	return fmt.Errorf("%w: %s cannot hold together with %s within %v, so loosen one of them",
		ErrInfeasible, names[0], strings.Join(names[1:], " and "), domain)
}

// NotDownClosed names a constraint that some point of the set would break if
// some of its coordinates were lowered to 0. The domain must be a box from 0.
func (s *Set) NotDownClosed() (name string, found bool, err error) {
	part, v := make([]float64, s.n), make([]float64, s.n)
	// breaks reports whether the positive terms of sign × row alone can pass limit.
	breaks := func(r row, sign, limit float64) bool {
		mixed := slices.ContainsFunc(r.entries, func(e entry) bool { return sign*e.value < 0 })
		if limit < 0 || !mixed || !finite(limit) {
			return limit < 0
		}
		clear(part)
		for _, e := range r.entries {
			part[e.index] = max(0, sign*e.value)
		}
		if err = s.Maximize(v, part); err != nil {
			return true
		}
		sum, size := 0.0, 0.0
		for _, e := range r.entries {
			sum, size = sum+part[e.index]*v[e.index], size+math.Abs(e.value*v[e.index])
		}
		return sum > limit+feasibleWithin*size
	}
	for _, r := range s.rows {
		if breaks(r, 1, r.upper) || breaks(r, -1, -r.lower) {
			return r.name, true, err
		}
	}
	return "", false, nil
}
