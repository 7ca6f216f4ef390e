package limits

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

// Program maximises linear functions over the polytope of a System, by the dual
// simplex method with long steps. Every variable has two bounds, so any basis is
// dual feasible: each solve starts from the last, and its bound holds however
// it ends. The basis has only the rows that are tight, so loose ones cost little.
type Program struct {
	rows    System // each scaled to a largest coefficient of 1
	columns sparse.Lines[float64]
	// X is the last answer, between Lower and Upper, which may be changed between solves.
	X, Lower, Upper []float64
	// Reduced is by how much the last bound falls if an item moves to the end that this sign does not favour.
	Reduced []float64
	// Work is the work done so far.
	Work int

	basis
	sums, along []float64
	steps       []step
	targetScale float64
	// bySize says that the items can be ranked instead, in open.
	bySize bool
	open   []pick
}

const (
	// slight is the largest breach of a scaled row that is left alone, and the smallest pivot.
	slight = 1e-9
	// Roundoff, times the sizes of the terms of a sum, covers its rounding error.
	Roundoff = 2e-14
	// mostTight bounds the dense inverse of the basis to 8 MB.
	mostTight = 1000
)

// Load starts afresh on a system. With target there is one more row, which Require sets.
// whole promises that Lower and Upper will be only 0 or 1.
func (p *Program) Load(s *System, target, whole bool) {
	n := s.Items
	p.rows.Reset(n)
	for row := range s.Len() {
		items, coefficients := s.Line(row)
		p.addRow(items)
		p.setRow(row, coefficients, s.Least[row], s.Most[row])
	}
	if target {
		for item := range n {
			p.rows.put(int32(item), 0)
		}
		p.addRow(nil)
	}
	if p.bySize = whole && !target && s.onlySize(); !p.bySize {
		p.rows.transpose(&p.columns)
	}
	p.X, p.Lower, p.Upper = resized(p.X, n), resized(p.Lower, n), resized(p.Upper, n)
	p.Reduced, p.along, p.sums = resized(p.Reduced, n), resized(p.along, n), resized(p.sums, p.rows.Len())
	for item := range p.Upper {
		p.Upper[item] = 1
	}
	p.emptyBasis()
	p.Work += 4 * (n + len(p.rows.Index))
}

func (p *Program) addRow(items []int32) {
	r := &p.rows
	r.Index = append(r.Index, items...)
	r.Value = slices.Grow(r.Value, len(items))[:len(r.Index)]
	r.Start, r.Least, r.Most = append(r.Start, int32(len(r.Index))), append(r.Least, 0), append(r.Most, 0)
}

func (p *Program) setRow(row int, coefficients []float64, least, most float64) (scale float64) {
	largest := 1e-300
	for _, c := range coefficients {
		if c = math.Abs(c); c > largest {
			largest = c
		}
	}
	scale = 1 / largest
	_, scaled := p.rows.Line(row)
	for i, c := range coefficients {
		scaled[i] = scale * c
	}
	lowest, highest := span(scaled)
	p.rows.Least[row], p.rows.Most[row] = min(highest+1, max(lowest, scale*least)), max(lowest-1, min(highest, scale*most))
	p.rows.Most[row] = max(p.rows.Most[row], min(p.rows.Least[row], scale*most))
	return scale
}

// Require makes the last row say that ⟨slopes, x⟩ ≥ least.
func (p *Program) Require(slopes []float64, least float64) {
	row := p.rows.Len() - 1
	p.targetScale = p.setRow(row, slopes, least, math.Inf(1))
	_, scaled := p.rows.Line(row)
	for item, c := range scaled {
		p.columns.Value[p.columns.Start[item+1]-1] = c
	}
	if at := slices.Index(p.tight, int32(row)); at >= 0 {
		p.replaceRow(at)
	}
	p.Work += 4 * len(slopes)
}

// TargetPrice is what the last bound would gain for each unit less that Require asked.
func (p *Program) TargetPrice() float64 {
	if at := slices.Index(p.tight, int32(p.rows.Len()-1)); at >= 0 {
		return max(0, -p.prices[at]*p.targetScale)
	}
	return 0
}

// Solve sets X to the best point, or to a point on the way there if that takes too long, and
// returns a value of ⟨d, x⟩ that no point of the polytope exceeds: -Inf if it is proved empty.
func (p *Program) Solve(d []float64) (bound float64) {
	if p.bySize {
		return p.solveForSize(d)
	}
	mostPivots := 50 + 10*min(p.rows.Len(), len(d), mostTight)
	for pivots := 0; ; pivots++ {
		bound = p.price(d)
		out, drifted := p.locate()
		if pivots >= mostPivots || len(p.tight) >= mostTight || out.by == 0 && !drifted {
			break
		}
		if drifted {
			p.emptyBasis()
			continue
		}
		if moved, empty := p.pivot(out); empty {
			bound = math.Inf(-1)
			break
		} else if !moved {
			break
		}
	}
	for _, item := range p.basic {
		p.X[item] = min(p.Upper[item], max(p.Lower[item], p.X[item]))
	}
	return bound
}

// price finds the basis's prices, sends all else to the end that they favour, and returns their bound.
func (p *Program) price(d []float64) (bound float64) {
	p.prices = resized(p.prices, len(p.tight))
	for i, item := range p.basic {
		for t, entry := range p.inverse[i] {
			p.prices[t] += d[item] * entry
		}
	}
	copy(p.Reduced, d)
	size := 0.0
	for t, row := range p.tight {
		p.subtractRow(p.Reduced, row, p.prices[t])
		size += math.Abs(p.prices[t])
	}
	const tie = 1e-12
	terms := 0.0
	for t, row := range p.tight {
		price, end := p.prices[t], p.rows.Least[row]
		if price > 0 {
			end = p.rows.Most[row]
		}
		if bound, terms = bound+price*end, terms+math.Abs(price*end); math.Abs(price) > tie*size {
			p.atMost[t] = price > 0
		}
	}
	x, lower, upper, margin := p.X[:len(d)], p.Lower[:len(d)], p.Upper[:len(d)], tie*size
	for item, reduced := range p.Reduced[:len(d)] {
		end := lower[item]
		if reduced > 0 {
			end = upper[item]
		}
		if end != 0 {
			bound, terms = bound+reduced*end, terms+math.Abs(reduced)+math.Abs(d[item])
		}
		if math.Abs(reduced) > margin || x[item] != lower[item] && x[item] != upper[item] {
			x[item] = end
		}
	}
	p.Work += 3*len(d) + len(p.tight)*len(p.tight) + 20
	return bound + Roundoff*terms
}

func (p *Program) subtractRow(from []float64, row int32, factor float64) {
	items, coefficients := p.rows.Line(int(row))
	for i, item := range items {
		from[item] -= factor * coefficients[i]
	}
	p.Work += len(items)
}

// breach is a basic item or a loose row that has to rise by so much, or fall if that is negative.
type breach struct {
	basic, row int // one is -1
	by         float64
}

// locate finds the basis's point and its worst breach. drifted says that rounding has spoilt the inverse.
func (p *Program) locate() (worst breach, drifted bool) {
	clear(p.sums)
	for _, item := range p.basic {
		p.X[item] = 0
	}
	for item, amount := range p.X {
		if amount != 0 {
			p.addColumn(item, amount)
		}
	}
	p.left = p.left[:0]
	for t, row := range p.tight {
		p.left = append(p.left, p.level(t)-p.sums[row])
	}
	consider := func(basic, row int, value, least, most float64) {
		if least-value > max(slight, math.Abs(worst.by)) {
			worst = breach{basic, row, least - value}
		} else if value-most > max(slight, math.Abs(worst.by)) {
			worst = breach{basic, row, most - value}
		}
	}
	for i, item := range p.basic {
		for t, entry := range p.inverse[i] {
			p.X[item] += entry * p.left[t]
		}
		p.addColumn(int(item), p.X[item])
		consider(i, -1, p.X[item], p.Lower[item], p.Upper[item])
	}
	for t, row := range p.tight {
		drifted = drifted || !(math.Abs(p.sums[row]-p.level(t)) <= 1e-7*(1+math.Abs(p.left[t])))
		p.sums[row] = p.level(t)
	}
	for row, sum := range p.sums {
		if sum < p.rows.Least[row] || sum > p.rows.Most[row] {
			consider(-1, row, sum, p.rows.Least[row], p.rows.Most[row])
		}
	}
	p.Work += len(p.X) + len(p.sums) + len(p.tight)*len(p.tight) + 20
	return worst, drifted
}

func (p *Program) addColumn(item int, amount float64) {
	rows, coefficients := p.columns.Line(item)
	for i, row := range rows {
		p.sums[row] += amount * coefficients[i]
	}
	p.Work += len(rows) + 2
}

// level is the sum at which a tight row is held.
func (p *Program) level(t int) float64 {
	if p.atMost[t] {
		return p.rows.Most[p.tight[t]]
	}
	return p.rows.Least[p.tight[t]]
}
