package polytope

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
)

type (
	entry = interior.Entry
	// A row is scaled so that its largest coefficient is near 1.
	row = interior.Row
)

func newRow(c solver.Constraint, n int) (row, error) {
	r := row{Name: c.Name, Lower: c.RHS, Upper: c.RHS, Entries: make([]entry, 0, len(c.Variables))}
	switch c.Sense {
	case solver.AtMost:
		r.Lower = -infinity
	case solver.AtLeast:
		r.Upper = infinity
	case solver.Equal:
	default:
		return r, fmt.Errorf("constraint %q has the sense %q: use <=, = or >=", c.Name, c.Sense)
	}
	if len(c.Variables) != len(c.Coefficients) {
		return r, fmt.Errorf("constraint %q has %d variables but %d coefficients", c.Name, len(c.Variables), len(c.Coefficients))
	}
	for k, j := range c.Variables {
		if j < 0 || j >= n {
			return r, fmt.Errorf("constraint %q uses variable %d, but there are only %d", c.Name, j, n)
		}
		r.Entries = append(r.Entries, entry{Index: j, Value: c.Coefficients[k]})
	}
	r.Entries = merged(r.Entries)

	largest := 0.0
	for _, e := range r.Entries {
		largest = max(largest, math.Abs(e.Value))
	}
	_, exponent := math.Frexp(largest) // a power of two scales without rounding
	if !finite(largest) || !finite(math.Ldexp(c.RHS, -exponent)) {
		return r, fmt.Errorf("constraint %q holds a number that is NaN, infinite or out of all scale", c.Name)
	}
	for k := range r.Entries {
		r.Entries[k].Value = math.Ldexp(r.Entries[k].Value, -exponent)
	}
	r.Lower, r.Upper = math.Ldexp(r.Lower, -exponent), math.Ldexp(r.Upper, -exponent)
	r.Unit = math.Ldexp(min(1, cmp.Or(largest, 1)), -exponent)
	return r, nil
}

// merged sorts entries, sums those of one index and drops the zeros.
func merged(entries []entry) []entry {
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(a.Index-b.Index, cmp.Compare(a.Value, b.Value)) })
	out := entries[:0]
	for _, e := range entries {
		if last := len(out) - 1; last >= 0 && out[last].Index == e.Index {
			out[last].Value += e.Value
		} else {
			out = append(out, e)
		}
	}
	return slices.DeleteFunc(out, func(e entry) bool { return e.Value == 0 })
}

// span is the range of value × x for x between lower and upper.
func span(value, lower, upper float64) (least, most float64) {
	if value < 0 {
		return value * upper, value * lower
	}
	return value * lower, value * upper
}

// absorb narrows the bounds by each row of one variable and returns the other
// rows. It fails with ErrInfeasible if that leaves nothing.
func absorb(rows []row, lower, upper []float64) (general []row, err error) {
	general = make([]row, 0, len(rows)+1)
	for _, r := range rows {
		switch len(r.Entries) {
		case 0:
			if r.Lower > 0 || r.Upper < 0 {
				return nil, ErrInfeasible
			}
		case 1:
			j, a := r.Entries[0].Index, r.Entries[0].Value
			least, most := min(r.Lower/a, r.Upper/a), max(r.Lower/a, r.Upper/a)
			if least-upper[j] > feasibleWithin*math.Abs(least) || lower[j]-most > feasibleWithin*math.Abs(most) {
				return nil, ErrInfeasible
			}
			lower[j], upper[j] = clamp(least, lower[j], upper[j]), clamp(most, lower[j], upper[j])
		default:
			general = append(general, r)
		}
	}
	return general, nil
}

// system is a set in the form that the algorithms share: the z in a finite box
// with Σ z[j]·columns[j] = 0. Its last columns are slacks, one for each row,
// which hold the row's value.
type system struct {
	rows         int
	columns      [][]entry
	lower, upper []float64
	// pass is about the multiplications of one step of an algorithm, and spent those of all so far.
	pass, spent int
	// limit is what spent may reach before the present task gives up.
	limit int
}

func newSystem(rows []row, lower, upper []float64) *system {
	n := len(lower)
	s := &system{rows: len(rows), columns: make([][]entry, n+len(rows)), lower: slices.Clone(lower), upper: slices.Clone(upper)}
	s.allow(mostCallWork)
	s.pass = 300 + 20*len(s.columns) + s.rows*s.rows
	for i, r := range rows {
		s.pass += 4 * len(r.Entries)
		reach := 0.0
		for _, e := range r.Entries {
			s.columns[e.Index] = append(s.columns[e.Index], entry{Index: i, Value: e.Value})
			reach += math.Abs(e.Value) * max(math.Abs(lower[e.Index]), math.Abs(upper[e.Index]))
		}
		// An open side is closed where no point of the box can touch it.
		s.columns[n+i] = []entry{{Index: i, Value: -1}}
		s.lower = append(s.lower, min(r.Upper, max(r.Lower, -2*reach)))
		s.upper = append(s.upper, max(r.Lower, min(r.Upper, 2*reach)))
	}
	return s
}

// mostCallWork is for one call of the oracle or one projection, after which the interior-point method would be quicker.
const mostCallWork = 2e9

func (s *system) allow(work int) { s.limit = s.spent + work }

// firstSlack is also the number of columns that are not slacks.
func (s *system) firstSlack() int { return len(s.columns) - s.rows }

// residual writes each row's sum at z, and the sum of its terms' sizes.
func (s *system) residual(sum, size, z []float64) {
	clear(sum)
	clear(size)
	for j, x := range z {
		if x != 0 {
			for _, e := range s.columns[j] {
				sum[e.Index] += e.Value * x
				size[e.Index] += math.Abs(e.Value * x)
			}
		}
	}
}

// fillSlacks sets the slacks of z from its other coordinates.
func (s *system) fillSlacks(z []float64) {
	first := s.firstSlack()
	clear(z[first:])
	for j, x := range z[:first] {
		for _, e := range s.columns[j] {
			z[first+e.Index] += e.Value * x
		}
	}
}

// dot is ⟨column, y⟩, and the sum of its terms' sizes.
func dot(column []entry, y []float64) (sum, size float64) {
	for _, e := range column {
		term := e.Value * y[e.Index]
		sum, size = sum+term, size+math.Abs(term)
	}
	return sum, size
}
