package limits

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

// System is limits as linear rows on items that are 0 or 1: each row's sum lies in [Least, Most].
type System struct {
	Items int
	sparse.Lines[float64]
	Least, Most []float64
}

// An item's place is its number among the open items, or one of these once it is decided.
const (
	In  = -1
	Out = -2
)

// Reset leaves no rows, and keeps the memory.
func (s *System) Reset(items int) {
	s.Items, s.Start, s.Index, s.Value, s.Least, s.Most = items, append(s.Start[:0], 0), s.Index[:0], s.Value[:0], s.Least[:0], s.Most[:0]
}

func (s *System) put(item int32, coefficient float64) {
	s.Index, s.Value = append(s.Index, item), append(s.Value, coefficient)
}

// endRow makes a row of what was put since the last one, unless it can limit nothing.
func (s *System) endRow(least, most float64) {
	from := s.Start[s.Len()]
	lowest, highest := span(s.Value[from:])
	if least <= lowest && most >= highest {
		s.Index, s.Value = s.Index[:from], s.Value[:from]
		return
	}
	s.Start, s.Least, s.Most = append(s.Start, int32(len(s.Index))), append(s.Least, least), append(s.Most, most)
}

// span is the least and the most that some of the coefficients add up to.
func span(coefficients []float64) (lowest, highest float64) {
	for _, c := range coefficients {
		if c < 0 {
			lowest += c
		} else {
			highest += c
		}
	}
	return lowest, highest
}

// Narrow sets s to the rows of whole on its open items, of which there are so many.
func (s *System) Narrow(whole *System, place []int32, open int) {
	s.Reset(open)
	for row := range whole.Len() {
		items, coefficients := whole.Line(row)
		taken := 0.0
		for i, item := range items {
			if at := place[item]; at >= 0 {
				s.put(at, coefficients[i])
			} else if at == In {
				taken += coefficients[i]
			}
		}
		s.endRow(whole.Least[row]-taken, whole.Most[row]-taken)
	}
}

// Propagate decides the open items for which some row leaves no choice. It reports false if a row cannot be met.
func (s *System) Propagate(place []int32) (possible bool, work int) {
	for changed := true; changed; work += 2 * len(s.Index) {
		changed = false
		for row := range s.Len() {
			items, coefficients := s.Line(row)
			lowest, highest, widest := 0.0, 0.0, 0.0
			for i, item := range items {
				switch c := coefficients[i]; {
				case place[item] == In:
					lowest, highest = lowest+c, highest+c
				case place[item] == Out:
				case c < 0:
					lowest, widest = lowest+c, max(widest, -c)
				default:
					highest, widest = highest+c, max(widest, c)
				}
			}
			mayRise, mayFall := s.Most[row]-lowest, highest-s.Least[row]
			if mayRise < 0 || mayFall < 0 {
				return false, work
			}
			for i := 0; i < len(items) && widest > min(mayRise, mayFall); i++ {
				if c, item := coefficients[i], items[i]; place[item] >= 0 && math.Abs(c) > min(mayRise, mayFall) {
					if changed, place[item] = true, Out; math.Abs(c) > mayRise == (c < 0) {
						place[item] = In
					}
				}
			}
		}
	}
	return true, work
}

// AtMostOne reports whether the first row, which is the size if that limits anything, allows only one item.
func (s *System) AtMostOne() bool {
	if s.Len() == 0 {
		return s.Items <= 1
	}
	items, coefficients := s.Line(0)
	return len(items) == s.Items && s.Most[0] < 2 && !slices.ContainsFunc(coefficients, func(c float64) bool { return c < 1 })
}

// transpose sets columns to the rows that each item is in.
func (s *System) transpose(columns *sparse.Lines[float64]) {
	start := resized(columns.Start, s.Items+2)
	for _, item := range s.Index {
		start[item+2]++
	}
	for item := range s.Items {
		start[item+2] += start[item+1]
	}
	columns.Index, columns.Value = resized(columns.Index, len(s.Index)), resized(columns.Value, len(s.Index))
	for row := range s.Len() {
		items, coefficients := s.Line(row)
		for i, item := range items {
			at := start[item+1]
			columns.Index[at], columns.Value[at], start[item+1] = int32(row), coefficients[i], at+1
		}
	}
	columns.Start = start[:s.Items+1]
}

// resized is n zeros, in the slice's memory if they fit.
func resized[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Step is the largest number of at most two decimals that divides all the values, or 0.
func Step(values []float64) float64 {
	const cents, largest = 100, 1 << 40
	var divisor int64
	for _, value := range values {
		whole := math.Round(math.Abs(value) * cents)
		if whole > largest || whole/cents != math.Abs(value) {
			return 0
		}
		for next := int64(whole); next != 0; {
			divisor, next = next, divisor%next
		}
	}
	return float64(divisor) / cents
}
