package polytope

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
)

// entry is a coefficient: index is its variable in a row, and its row in a column.
type entry struct {
	index int
	value float64
}

// row is lower ≤ Σ entries ≤ upper, scaled so that its largest coefficient is near 1.
type row struct {
	name         string
	entries      []entry
	lower, upper float64
}

func newRow(c solver.Constraint, n int) (row, error) {
	r := row{name: c.Name, lower: c.RHS, upper: c.RHS}
	switch c.Sense {
	case solver.AtMost:
		r.lower = -infinity
	case solver.AtLeast:
		r.upper = infinity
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
		r.entries = append(r.entries, entry{j, c.Coefficients[k]})
	}
	r.entries = merged(r.entries)

	largest := 0.0
	for _, e := range r.entries {
		largest = max(largest, math.Abs(e.value))
	}
	_, exponent := math.Frexp(largest) // a power of two scales without rounding
	if !finite(largest) || !finite(math.Ldexp(c.RHS, -exponent)) {
		return r, fmt.Errorf("constraint %q holds a number that is NaN, infinite or out of all scale", c.Name)
	}
	for k := range r.entries {
		r.entries[k].value = math.Ldexp(r.entries[k].value, -exponent)
	}
	r.lower, r.upper = math.Ldexp(r.lower, -exponent), math.Ldexp(r.upper, -exponent)
	return r, nil
}

// merged sorts entries, sums those of one index and drops the zeros.
func merged(entries []entry) []entry {
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(a.index-b.index, cmp.Compare(a.value, b.value)) })
	out := entries[:0]
	for _, e := range entries {
		if last := len(out) - 1; last >= 0 && out[last].index == e.index {
			out[last].value += e.value
		} else {
			out = append(out, e)
		}
	}
	return slices.DeleteFunc(out, func(e entry) bool { return e.value == 0 })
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
	for _, r := range rows {
		switch len(r.entries) {
		case 0:
			if r.lower > 0 || r.upper < 0 {
				return nil, ErrInfeasible
			}
		case 1:
			j, a := r.entries[0].index, r.entries[0].value
			least, most := min(r.lower/a, r.upper/a), max(r.lower/a, r.upper/a)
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
}

func newSystem(rows []row, lower, upper []float64) *system {
	n := len(lower)
	s := &system{rows: len(rows), columns: make([][]entry, n+len(rows)), lower: slices.Clone(lower), upper: slices.Clone(upper)}
	s.pass = 300 + 20*len(s.columns) + s.rows*s.rows
	for i, r := range rows {
		s.pass += 4 * len(r.entries)
		reach := 0.0
		for _, e := range r.entries {
			s.columns[e.index] = append(s.columns[e.index], entry{i, e.value})
			reach += math.Abs(e.value) * max(math.Abs(lower[e.index]), math.Abs(upper[e.index]))
		}
		// An open side is closed where no point of the box can touch it.
		s.columns[n+i] = []entry{{i, -1}}
		s.lower = append(s.lower, min(r.upper, max(r.lower, -2*reach)))
		s.upper = append(s.upper, max(r.lower, min(r.upper, 2*reach)))
	}
	return s
}

// firstSlack is also the number of columns that are not slacks.
func (s *system) firstSlack() int { return len(s.columns) - s.rows }

// residual writes each row's sum at z, and the sum of its terms' sizes.
func (s *system) residual(sum, size, z []float64) {
	clear(sum)
	clear(size)
	for j, x := range z {
		if x != 0 {
			for _, e := range s.columns[j] {
				sum[e.index] += e.value * x
				size[e.index] += math.Abs(e.value * x)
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
			z[first+e.index] += e.value * x
		}
	}
}

// dot is ⟨column, y⟩, and the sum of its terms' sizes.
func dot(column []entry, y []float64) (sum, size float64) {
	for _, e := range column {
		term := e.value * y[e.index]
		sum, size = sum+term, size+math.Abs(term)
	}
	return sum, size
}
