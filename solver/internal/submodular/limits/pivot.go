package limits

import (
	"math"
	"slices"
)

// basis is as many basic items as tight rows. The other items are at a bound, and the other rows are loose.
type basis struct {
	basic, tight []int32
	// inverse[i][t] is how basic item i moves with the sum of tight row t.
	inverse [][]float64
	// These are by tight row.
	atMost       []bool
	prices, left []float64
}

func (b *basis) emptyBasis() {
	b.basic, b.tight, b.inverse, b.atMost = b.basic[:0], b.tight[:0], b.inverse[:0], b.atMost[:0]
}

// step is a way to mend a breach: an item leaves its bound, or tight row ^who its end.
type step struct {
	who int32
	// cost is the value lost for each unit mended, and rate the units mended for each unit moved.
	cost, rate float64
}

// pivot mends a breach by the cheapest steps. Those that go all the way to their
// other bound flip, and the last enters the basis.
func (p *Program) pivot(out breach) (moved, empty bool) {
	sign := math.Copysign(1, out.by)
	byRows := p.express(out)
	steps := p.steps[:0]
	for _, item := range p.basic {
		p.X[item] = math.NaN() // at neither bound
	}
	for item, rate := range p.along {
		if rate *= sign; rate > slight && p.X[item] < p.Upper[item] || rate < -slight && p.X[item] > p.Lower[item] {
			steps = append(steps, step{int32(item), math.Abs(p.Reduced[item] / rate), math.Abs(rate)})
		}
	}
	for _, item := range p.basic {
		p.X[item] = p.Lower[item]
	}
	for t, rate := range byRows {
		if rate *= sign; rate > slight && !p.atMost[t] || rate < -slight && p.atMost[t] {
			steps = append(steps, step{^int32(t), math.Abs(p.prices[t] / rate), math.Abs(rate)})
		}
	}
	p.steps, p.Work = steps, p.Work+2*len(p.along)+6*len(steps)
	for i := len(steps)/2 - 1; i >= 0; i-- {
		sink(steps, i)
	}
	for left := math.Abs(out.by); len(steps) > 0; p.Work += 30 {
		next := steps[0]
		if left -= next.rate * p.flip(next.who); left <= slight {
			p.exchange(out, byRows, next.who)
			return true, false
		}
		steps[0], steps = steps[len(steps)-1], steps[:len(steps)-1]
		sink(steps, 0)
	}
	return false, p.unreachable(out, byRows)
}

// flip moves an item or a tight row to its other end, and returns how far that is.
func (p *Program) flip(who int32) float64 {
	if who < 0 {
		p.atMost[^who] = !p.atMost[^who]
		return p.rows.Most[p.tight[^who]] - p.rows.Least[p.tight[^who]]
	}
	if p.X[who] == p.Upper[who] {
		p.X[who] = p.Lower[who]
	} else {
		p.X[who] = p.Upper[who]
	}
	return p.Upper[who] - p.Lower[who]
}

// sink restores a heap with the cheapest step on top; of equals, the firmest pivot.
func sink(steps []step, at int) {
	before := func(a, b *step) bool { return a.cost < b.cost || a.cost == b.cost && a.rate > b.rate }
	for child := 2*at + 1; child < len(steps); at, child = child, 2*child+1 {
		if child+1 < len(steps) && before(&steps[child+1], &steps[child]) {
			child++
		}
		if !before(&steps[child], &steps[at]) {
			return
		}
		steps[at], steps[child] = steps[child], steps[at]
	}
}

// express writes what is breached as ⟨byRows, the tight rows' sums⟩ + ⟨along, x⟩.
// That is an identity, whatever the errors in the inverse.
func (p *Program) express(out breach) (byRows []float64) {
	clear(p.along)
	if out.row < 0 {
		p.along[p.basic[out.basic]], byRows = 1, p.inverse[out.basic]
	} else {
		p.subtractRow(p.along, int32(out.row), -1)
		byRows = p.throughInverse(p.along)
	}
	for t, row := range p.tight {
		if byRows[t] != 0 {
			p.subtractRow(p.along, row, byRows[t])
		}
	}
	return byRows
}

// throughInverse is how a sum with these coefficients moves with the tight rows. It borrows the inverse's next line.
func (p *Program) throughInverse(coefficients []float64) []float64 {
	lines := slices.Grow(p.inverse, 1)[:len(p.inverse)+1]
	line := resized(lines[len(p.inverse)], len(p.tight))
	p.inverse, lines[len(lines)-1] = lines[:len(lines)-1], line
	for i, item := range p.basic {
		if c := coefficients[item]; c != 0 {
			for t, entry := range p.inverse[i] {
				line[t] += c * entry
			}
		}
	}
	return line
}

// unreachable checks, by the identity of express, that no point mends the breach.
func (p *Program) unreachable(out breach, byRows []float64) bool {
	sign, furthest, size := math.Copysign(1, out.by), 0.0, 1.0
	reach := func(rate, least, most float64) {
		term := max(sign*rate*least, sign*rate*most)
		furthest, size = furthest+term, size+math.Abs(term)
	}
	for item, rate := range p.along {
		reach(rate, p.Lower[item], p.Upper[item])
	}
	for t, row := range p.tight {
		reach(byRows[t], p.rows.Least[row], p.rows.Most[row])
	}
	if out.row < 0 {
		reach(-1, p.Lower[p.basic[out.basic]], p.Upper[p.basic[out.basic]])
	} else if sign > 0 {
		furthest -= p.rows.Least[out.row]
	} else {
		furthest += p.rows.Most[out.row]
	}
	return furthest < -slight*size
}

// exchange takes the breach out of the basis and puts who in. A loose row that
// leaves first gets a line of the inverse, and an item that enters a column.
func (p *Program) exchange(out breach, byRows []float64, who int32) {
	line, column := out.basic, int(^who)
	if out.row >= 0 {
		line, p.inverse, p.basic = len(p.basic), append(p.inverse, byRows), append(p.basic, -1)
	} else if item := p.basic[line]; out.by < 0 {
		p.X[item] = p.Upper[item]
	}
	if who >= 0 {
		clear(p.sums)
		p.addColumn(int(who), 1)
		for i, entries := range p.inverse {
			rate := 0.0
			for t, row := range p.tight {
				rate -= entries[t] * p.sums[row]
			}
			p.inverse[i] = append(entries, rate)
		}
		column, p.tight, p.atMost = len(p.tight), append(p.tight, -1), append(p.atMost, false)
		p.inverse[line][column] = p.along[who]
	}
	p.eliminate(p.inverse[line], column)
	p.basic[line], p.tight[column], p.atMost[column] = who, int32(out.row), out.by < 0

	if last := len(p.tight) - 1; out.row < 0 {
		for i, entries := range p.inverse {
			entries[column], p.inverse[i] = entries[last], entries[:last]
		}
		p.tight[column], p.atMost[column] = p.tight[last], p.atMost[last]
		p.tight, p.atMost = p.tight[:last], p.atMost[:last]
	}
	if last := len(p.basic) - 1; who < 0 {
		p.inverse[line], p.inverse[last], p.basic[line] = p.inverse[last], p.inverse[line], p.basic[last]
		p.inverse, p.basic = p.inverse[:last], p.basic[:last]
	}
}

// eliminate is a Gauss-Jordan step: what the line stands for trades places with what the column does.
func (p *Program) eliminate(line []float64, column int) {
	factor := -1 / line[column]
	line[column] = -1
	for t := range line {
		line[t] *= factor
	}
	for _, entries := range p.inverse {
		if rate := entries[column]; rate != 0 && &entries[0] != &line[0] {
			entries[column] = 0
			for t, entry := range line {
				entries[t] += rate * entry
			}
		}
	}
	p.Work += 2 * len(line) * len(line)
}

// replaceRow updates the inverse after the coefficients of a tight row, which has every item, have changed.
func (p *Program) replaceRow(t int) {
	_, coefficients := p.rows.Line(int(p.tight[t]))
	if line := p.throughInverse(coefficients); math.Abs(line[t]) > 1e-4 {
		p.eliminate(line, t)
	} else {
		p.emptyBasis()
	}
}
