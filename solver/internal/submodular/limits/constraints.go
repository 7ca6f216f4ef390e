package limits

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
)

// forgiven is the share of a limit by which rounding may break it: costs of 0.1 and 0.2 should fit a budget of 0.3.
const forgiven = 1e-13

func checkConstraint(c solver.Constraint, n int) error {
	finite := func(x float64) bool { return math.Abs(x) <= 1e100 }
	switch {
	case len(c.Variables) != len(c.Coefficients) || slices.ContainsFunc(c.Variables, func(item int) bool { return item < 0 || item >= n }):
		return fmt.Errorf("constraint %q needs one coefficient for each of its variables, which are items from 0 to %d", c.Name, n-1)
	case c.Sense != solver.AtMost && c.Sense != solver.Equal && c.Sense != solver.AtLeast:
		return fmt.Errorf("constraint %q has the sense %q: use <=, = or >=", c.Name, c.Sense)
	case !finite(c.RHS) || slices.ContainsFunc(c.Coefficients, func(x float64) bool { return !finite(x) }):
		return fmt.Errorf("constraint %q has a number that is not finite, or is beyond 1e100: scale it down", c.Name)
	}
	return nil
}

// System is all the limits but an independence test, as rows on the free items.
// If size is above 0, exactly so many of those must be picked.
func (l *Limits) System(size int) *System {
	s := new(System)
	s.Index, s.Value = make([]int32, 0, len(l.Free)), make([]float64, 0, len(l.Free))
	s.Reset(len(l.Free))
	members := l.members()
	for group, g := range l.Groups {
		for _, item := range members[group] {
			s.put(item, 1)
		}
		if group == 0 {
			s.endRow(float64(size), float64(g.Quota))
		} else {
			s.endRow(0, float64(g.Quota))
		}
	}
	if l.Cost != nil {
		for _, item := range members[0] {
			if l.Cost[item] > 0 {
				s.put(item, l.Cost[item])
			}
		}
		s.endRoundedRow(math.Inf(-1), l.Budget, l.Budget)
	}
	for _, c := range l.constraints {
		l.addConstraint(s, c)
	}
	return s
}

// members lists the free items of each group, with those of the groups inside it.
func (l *Limits) members() [][]int32 {
	members := make([][]int32, len(l.Groups))
	members[0] = make([]int32, 0, len(l.Free))
	for item, free := range l.Free {
		for group := l.GroupOf[item]; free && group >= 0; group = l.Groups[group].Parent {
			members[group] = append(members[group], int32(item))
		}
	}
	return members
}

func (l *Limits) addConstraint(s *System, c solver.Constraint) {
	terms := make(map[int]float64, len(c.Variables))
	for i, item := range c.Variables {
		terms[item] += c.Coefficients[i]
	}
	rhs, size := c.RHS, math.Abs(c.RHS)
	for _, item := range slices.Sorted(maps.Keys(terms)) {
		if _, forced := slices.BinarySearch(l.Forced, item); forced {
			rhs, size = rhs-terms[item], max(size, math.Abs(terms[item]))
		} else if l.Free[item] && terms[item] != 0 {
			s.put(int32(item), terms[item])
		}
	}
	least, most := rhs, rhs
	switch c.Sense {
	case solver.AtMost:
		least = math.Inf(-1)
	case solver.AtLeast:
		most = math.Inf(1)
	}
	s.endRoundedRow(least, most, size)
}

// endRoundedRow draws a row's ends in to the sums that its coefficients can
// make, and then out by the rounding error of numbers of the given size.
func (s *System) endRoundedRow(least, most, size float64) {
	coefficients := s.Value[s.Start[s.Len()]:]
	lowest, highest := span(coefficients)
	slack, step := forgiven*max(size, min(-lowest, highest)), Step(coefficients)
	if step > 0 {
		least, most = step*math.Ceil((least-slack)/step), step*math.Floor((most+slack)/step)
	}
	if step >= 1 && step == math.Trunc(step) {
		slack = 0 // whole numbers add up exactly
	}
	s.endRow(least-slack, most+slack)
}

// Allows reports whether some distinct free items may be picked together.
func (l *Limits) Allows(items []int) bool {
	room := l.NewRoom()
	for _, item := range items {
		if !l.Free[item] || l.Rows == nil && !room.Fits(item) {
			return false
		}
		room.Take(item)
	}
	return room.Met()
}

// withinRows is the oracle under constraints. Where a minimum leaves no point below the limit, it gives a point near one.
func (o *Oracle) withinRows(d, limit []float64) float64 {
	if o.program == nil {
		o.program = new(Program)
		o.program.Load(o.limits.Rows, false, false)
	}
	p := o.program
	for item, free := range o.limits.Free {
		if p.Upper[item] = 0; free && limit != nil {
			p.Upper[item] = min(1, limit[item])
		} else if free {
			p.Upper[item] = 1
		}
	}
	bound := p.Solve(d)
	for item, amount := range p.X {
		if amount > 0 {
			o.Point.Items, o.Point.Amounts = append(o.Point.Items, int32(item)), append(o.Point.Amounts, amount)
		}
	}
	o.Work, p.Work = o.Work+p.Work+2*len(d), 0
	return bound
}
