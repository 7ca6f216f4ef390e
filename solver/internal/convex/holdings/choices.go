package holdings

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

// choice is what has been decided for a variable.
type choice int8

const (
	open choice = iota
	zero
	// The rest are held: they count towards the limit.
	anySize // where there is no least size
	positive
	negative
)

// choices is a part of the problem.
type choices struct {
	*search
	of   []choice
	held int
}

// newChoices holds the variables that cannot be 0. It is nil if that is already too much.
func (s *search) newChoices() *choices {
	c := &choices{search: s, of: make([]choice, s.Variables)}
	for j := range c.of {
		ways := s.ways(j, 0)
		switch mayBeZero := s.Relaxed.Lower[j] <= 0 && s.Relaxed.Upper[j] >= 0; {
		case len(ways) == 0 && !mayBeZero:
			return nil
		case len(ways) == 0:
			c.set(j, zero)
		case !mayBeZero:
			c.set(j, ways[0])
		}
	}
	if c.held > s.Most {
		return nil
	}
	return c
}

// ways lists how a variable can be held, with the sign of towards first.
func (s *search) ways(j int, towards float64) (ways []choice) {
	lower, upper := s.Relaxed.Lower[j], s.Relaxed.Upper[j]
	if s.Least == 0 && (lower != 0 || upper != 0) {
		return []choice{anySize}
	}
	if upper >= s.Least && upper > 0 {
		ways = append(ways, positive)
	}
	if lower <= -s.Least && lower < 0 {
		ways = append(ways, negative)
	}
	if towards < 0 {
		slices.Reverse(ways)
	}
	return ways
}

func (c *choices) clone() *choices { return &choices{c.search, slices.Clone(c.of), c.held} }

func (c *choices) set(j int, to choice) {
	if c.of[j] > zero {
		c.held--
	}
	if c.of[j] = to; to > zero {
		c.held++
	}
}

// solveTolerance is well within any that a search is asked for.
const solveTolerance = 1e-10

// solve minimises with the open variables free, or at 0 if alone is set or no
// more can be held. It also returns its work, in about nanoseconds.
func (c *choices) solve(near *interior.Result, alone bool) (*interior.Result, int, error) {
	q := c.Relaxed
	q.Lower, q.Upper = slices.Clone(q.Lower), slices.Clone(q.Upper)
	// Each variable that is not 0 takes a place, and no more than one when it is as large as it can be.
	places := interior.Row{Lower: math.Inf(-1), Upper: float64(max(0, c.Most-c.held)), Unit: 1}
	for j, choice := range c.of {
		switch {
		case choice == positive:
			q.Lower[j] = max(q.Lower[j], c.Least)
		case choice == negative:
			q.Upper[j] = min(q.Upper[j], -c.Least)
		case choice == anySize:
		case choice == zero || alone || c.held == c.Most:
			q.Lower[j], q.Upper[j] = 0, 0
		case q.HullUpper[j] > 0 && q.HullUpper[j] < math.MaxFloat64 && q.HullLower[j] >= 0:
			places.Entries = append(places.Entries, interior.Entry{Index: j, Value: 1 / q.HullUpper[j]})
		}
	}
	start := *near
	start.Prices = append(slices.Clone(near.Prices), 0)
	q.Rows = append(slices.Clip(q.Rows), places)
	out, err := q.Solve(c.ctx, interior.Goal{Tolerance: solveTolerance, Work: polytope.MostWork, Near: &start})
	return &out, int(out.Work / 8), err
}

// size is how much a variable's amount matters, whatever its unit.
func (s *search) size(j int, amount float64) float64 {
	if h := s.Relaxed.H.Diagonal[j]; h > 0 {
		return math.Abs(amount) * math.Sqrt(h)
	}
	return math.Abs(amount)
}

// fault is the open variable to decide next, or -1 if x is within the limits.
func (c *choices) fault(x []float64) int {
	used, largest, small := 0, -1, -1
	for j, choice := range c.of {
		if x[j] == 0 {
			continue
		}
		if used++; choice != open {
			continue
		}
		if largest < 0 || c.size(j, x[j]) > c.size(largest, x[largest]) {
			largest = j
		}
		// The nearer to half the least size, the more either way of mending it costs.
		if math.Abs(x[j]) < c.Least && (small < 0 || math.Abs(math.Abs(x[j])-c.Least/2) < math.Abs(math.Abs(x[small])-c.Least/2)) {
			small = j
		}
	}
	if used > c.Most {
		return largest
	}
	return small
}
