package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/ldl"
)

// standard is a problem as the method sees it: min ½·zᵀHz + ⟨c, z⟩ with Az = b
// and z in a box, in units that make its numbers near 1. z is the variables that
// can move, and then a slack for each row that is no equation. The unknowns w
// are z, and then the rows' negated prices.
type standard struct {
	problem         *Problem
	variables, rows []int     // of the problem; a row is left out if nothing in it can move
	slackOf         []int     // each row's place in z, or -1
	base            []float64 // x, with 0 for the variables that can move

	n            int           // the length of z
	matrix       ldl.Symmetric // [H Aᵀ; A 0]
	constant     []float64     // [c; −b], so that matrix·w + constant is 0 at an inner optimum
	lower, upper []float64

	// An entry of x is that of z times its unit, and a price is −w·valueUnit/unit. All are powers of 2.
	unit      []float64
	valueUnit float64
}

// newStandard takes its units from sizes, which has one for each variable, or else from the coefficients.
func newStandard(p *Problem, sizes []float64) *standard {
	s := &standard{problem: p, base: make([]float64, len(p.Lower))}
	n, m := len(p.Lower), len(p.Rows)
	s.variables, s.rows, s.slackOf = make([]int, 0, n), make([]int, 0, m), make([]int, 0, m)
	s.lower, s.upper = make([]float64, 0, n+m), make([]float64, 0, n+m)
	place := make([]int, len(p.Lower))
	for j, lower := range p.Lower {
		if place[j] = len(s.variables); lower == p.Upper[j] {
			place[j], s.base[j] = -1, lower
		} else {
			s.variables, s.lower, s.upper = append(s.variables, j), append(s.lower, lower), append(s.upper, p.Upper[j])
		}
	}
	columns, rhs, entries := s.keepRows(place)
	s.n = len(s.lower)
	for _, j := range s.variables {
		entries += min(len(s.variables), p.H.Start[j+1]-p.H.Start[j])
	}
	size := s.n + len(s.rows)
	s.matrix.Start, s.matrix.Diagonal, s.constant = make([]int, 1, size+1), make([]float64, 0, size), make([]float64, 0, size)
	s.matrix.Index, s.matrix.Value = make([]int32, 0, entries), make([]float64, 0, entries)
	for z, j := range s.variables {
		linear := p.Linear[j]
		index, value := p.H.Row(j)
		for k, i := range index {
			if linear += value[k] * s.base[i]; place[i] >= 0 {
				s.matrix.Add(place[i], value[k])
			}
		}
		for _, e := range columns[z] {
			s.matrix.Add(s.n+e.Index, e.Value)
		}
		s.matrix.EndRow(p.H.Diagonal[j])
		s.constant = append(s.constant, linear)
	}
	for i, slack := range s.slackOf {
		if slack >= 0 {
			s.matrix.Add(s.n+i, -1)
			s.matrix.EndRow(0)
			s.constant = append(s.constant, 0)
		}
	}
	for i, row := range s.rows {
		for _, e := range p.Rows[row].Entries {
			if place[e.Index] >= 0 {
				s.matrix.Add(place[e.Index], e.Value)
			}
		}
		if s.slackOf[i] >= 0 {
			s.matrix.Add(s.slackOf[i], -1)
		}
		s.matrix.EndRow(0)
		s.constant = append(s.constant, -rhs[i])
	}
	s.rescale(sizes)
	return s
}

// keepRows gives each row that matters its slack or its right-hand side, and returns A by columns.
func (s *standard) keepRows(place []int) (columns [][]Entry, rhs []float64, entries int) {
	const usual = 4 // entries in a column, for which there is room from the start
	columns, rhs = make([][]Entry, 0, len(s.variables)), make([]float64, 0, len(s.problem.Rows))
	for room := range slices.Chunk(make([]Entry, usual*len(s.variables)), usual) {
		columns = append(columns, room[:0])
	}
	for i := range s.problem.Rows {
		r, before := &s.problem.Rows[i], entries
		for _, e := range r.Entries {
			if z := place[e.Index]; z >= 0 {
				columns[z], entries = append(columns[z], Entry{len(s.rows), e.Value}), entries+2
			}
		}
		if entries == before {
			continue
		}
		fixed, size := r.Sum(s.base)
		rest := func(side float64) float64 {
			if math.Abs(side-fixed) <= 4*epsilon*size {
				return 0
			}
			return side - fixed
		}
		if s.rows = append(s.rows, i); r.Lower == r.Upper {
			rhs, s.slackOf = append(rhs, rest(r.Lower)), append(s.slackOf, -1)
		} else {
			rhs, s.slackOf, entries = append(rhs, 0), append(s.slackOf, len(s.lower)), entries+2
			s.lower, s.upper = append(s.lower, rest(r.Lower)), append(s.upper, rest(r.Upper))
		}
	}
	return columns, rhs, entries
}

// isOpen reports whether the only limits are equations.
func (s *standard) isOpen() bool {
	return !slices.ContainsFunc(s.lower, finite) && !slices.ContainsFunc(s.upper, finite)
}

// original is w in the problem's units. A row whose slack is not held at a bound has no price; held may be nil.
func (s *standard) original(w []float64, held []int8) *point {
	n := len(s.base)
	at := &point{slices.Clone(s.base), make([]float64, len(s.problem.Rows)), make([]float64, n), make([]float64, n)}
	largest, steepest := floats.Norm(w[:len(s.variables)], infinity), s.steepest(w)
	for z, j := range s.variables {
		at.x[j] = clamp(w[z]*s.unit[z], s.problem.Lower[j], s.problem.Upper[j]) + 0 // adding 0 turns −0 into 0
		at.faint[j], at.far[j] = faint*steepest*s.valueUnit/s.unit[z], 1e3*max(largest, epsilon)*s.unit[z]
	}
	for i, row := range s.rows {
		if slack := s.slackOf[i]; held == nil || slack < 0 || held[slack] != 0 {
			at.y[row] = -w[s.n+i] * s.valueUnit / s.unit[s.n+i]
		}
	}
	return at
}

// faint is the share of the steepest slope that is lost in rounding.
const faint = 1e-14

// steepest is about the largest term of any slope.
func (s *standard) steepest(w []float64) float64 {
	most := floats.Norm(w[s.n:], infinity)
	for z := range s.variables {
		most = max(most, math.Abs(s.constant[z]), math.Abs(s.matrix.Diagonal[z]*w[z]))
	}
	return most
}

// scaled is the w of a point, moved into the box.
func (s *standard) scaled(x, y []float64) []float64 {
	w := make([]float64, s.matrix.Len())
	for z, j := range s.variables {
		w[z] = clamp(x[j]/s.unit[z], s.lower[z], s.upper[z])
	}
	for i, row := range s.rows {
		w[s.n+i] = -y[row] * s.unit[s.n+i] / s.valueUnit
		if slack := s.slackOf[i]; slack >= 0 {
			sum, _ := s.rowSum(s.n+i, w)
			w[slack] = clamp(sum, s.lower[slack], s.upper[slack])
		}
	}
	return w
}

// rowSum is an entry of matrix·w + constant, and the sum of its terms' sizes.
func (s *standard) rowSum(i int, w []float64) (sum, size float64) {
	sum = s.constant[i] + s.matrix.Diagonal[i]*w[i]
	size = math.Abs(s.constant[i]) + math.Abs(s.matrix.Diagonal[i]*w[i])
	index, value := s.matrix.Row(i)
	for k, j := range index {
		term := value[k] * w[j]
		sum, size = sum+term, size+math.Abs(term)
	}
	return sum, size
}

// residual writes matrix·w + constant.
func (s *standard) residual(out, w []float64) {
	s.matrix.Times(out, w)
	floats.Add(out, s.constant)
}
