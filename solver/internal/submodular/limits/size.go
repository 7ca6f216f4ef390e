package limits

import (
	"math"
	"slices"
)

// onlySize reports whether the rows limit nothing but the number of items.
func (s *System) onlySize() bool {
	return s.Len() == 0 || s.Len() == 1 && len(s.Index) == s.Items && !slices.ContainsFunc(s.Value, func(c float64) bool { return c != 1 })
}

// solveForSize is Solve where only the number of items is limited, and their bounds are 0 or 1. It takes
// the best, and an item's reduced cost is then exact: what its best replacement falls short by.
func (p *Program) solveForSize(d []float64) (bound float64) {
	least, most, wanted, terms := 0, len(d), 0, 0.0
	if p.rows.Len() > 0 {
		least, most = int(math.Ceil(p.rows.Least[0])), int(math.Floor(p.rows.Most[0]))
	}
	open := p.open[:0]
	for item, score := range d {
		if p.X[item], p.Reduced[item] = p.Lower[item], 0; p.Lower[item] < p.Upper[item] {
			if open = append(open, pick{score, 1, int32(item)}); score > 0 {
				wanted++
			}
		} else if p.Lower[item] == 1 {
			least, most, bound, terms = least-1, most-1, bound+score, terms+math.Abs(score)
		}
	}
	p.open, p.Work = open, p.Work+2*len(d)+rankWork*len(open)
	taken := max(least, min(most, wanted))
	if most < max(0, least) || taken > len(open) {
		return math.Inf(-1)
	}
	keepWhole(open, taken)
	// An item may also go without one that comes, or come without one that goes, if the size allows.
	comes, goes := math.Inf(-1), math.Inf(1)
	if taken > least {
		comes = 0
	}
	if taken < most {
		goes = 0
	}
	for _, left := range open[taken:] {
		comes = max(comes, left.score)
	}
	for _, best := range open[:taken] {
		p.X[best.item], p.Reduced[best.item] = 1, best.score-comes
		bound, terms, goes = bound+best.score, terms+math.Abs(best.score), min(goes, best.score)
	}
	for _, left := range open[taken:] {
		p.Reduced[left.item] = left.score - goes
	}
	return bound + Roundoff*terms
}
