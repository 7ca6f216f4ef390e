package polytope

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
)

// explainConflict names a few rows that cannot hold together, none of which
// could be left out. Each is the last of the shortest run of rows that
// conflicts with those already found. Where a conflict is only suspected, those few
// often prove it, though the rest blurred the proof.
func (o *Outline) explainConflict(ctx context.Context, proved bool) error {
	const mostNamed, testWork = 6, MostWork / 50 // so many tests are as long as one solve
	domain, rows := o.domain, o.stated
	var found []row
	var names []string
	conflicts := func(count int) bool {
		some := Outline{domain: domain, stated: slices.Concat(found, rows[:count])}
		return errors.Is(some.forgiving(func(o *Outline) error {
			_, err := o.anyPoint(ctx, testWork)
			return err
		}), ErrInfeasible)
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
		found, names = append(found, rows[count-1]), append(names, fmt.Sprintf("%q", rows[count-1].Name))
		rows = rows[:count-1]
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case !proved && !conflicts(0):
		return errUnstable
	case len(names) == 0:
		return fmt.Errorf("the bounds are infeasible: no point of %v lies between lower and upper", domain)
	case len(names) == 1:
		return fmt.Errorf("%w: %s cannot hold within %v, so loosen one or the other", ErrInfeasible, names[0], domain)
	}
	return fmt.Errorf("%w: %s cannot hold together with %s within %v, so loosen one of them",
		ErrInfeasible, names[0], strings.Join(names[1:], " and "), domain)
}

func (o *Outline) explainOpening(open interior.Unbounded) string {
	verb, side := "rise", "an upper"
	if open.Sign < 0 {
		verb, side = "fall", "a lower"
	}
	return fmt.Sprintf("%s can %s without limit, so give it %s bound or a constraint", Name(o.names, open.Variable), verb, side)
}

// NotDownClosed names a constraint that some point of the set would break if
// some of its coordinates were lowered to 0. The domain must be a box from 0.
func (s *Set) NotDownClosed() (name string, found bool, err error) {
	part, v := make([]float64, s.n), make([]float64, s.n)
	// breaks reports whether the positive terms of sign × row alone can pass limit.
	breaks := func(r row, sign, limit float64) bool {
		mixed := slices.ContainsFunc(r.Entries, func(e entry) bool { return sign*e.Value < 0 })
		if limit < 0 || !mixed || !finite(limit) {
			return limit < 0
		}
		clear(part)
		for _, e := range r.Entries {
			part[e.Index] = max(0, sign*e.Value)
		}
		if err = s.Maximize(v, part); err != nil {
			return true
		}
		sum, size := 0.0, 0.0
		for _, e := range r.Entries {
			sum, size = sum+part[e.Index]*v[e.Index], size+math.Abs(e.Value*v[e.Index])
		}
		return sum > limit+feasibleWithin*size
	}
	for _, r := range s.stated {
		if breaks(r, 1, r.Upper) || breaks(r, -1, -r.Lower) {
			return r.Name, true, err
		}
	}
	return "", false, nil
}
