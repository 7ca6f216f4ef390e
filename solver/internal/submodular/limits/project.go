package limits

import "slices"

// Projector finds the nearest point of the polytope of the size and the quotas.
type Projector struct {
	limits  *Limits
	members [][]int32 // of each group, with those of the groups inside it
	active  []int32
}

// NewProjector ignores any budget, constraints or independence test.
func (l *Limits) NewProjector() *Projector {
	return &Projector{limits: l, members: l.members()}
}

// Project writes to x the point nearest to y. From the inside out, each group
// that is over its quota lowers y by the least amount that brings it within.
func (p *Projector) Project(x, y []float64) {
	for item, free := range p.limits.Free {
		if x[item] = 0; free {
			x[item] = min(1, max(0, y[item]))
		}
	}
	for group, members := range slices.Backward(p.members) {
		if cut := p.findCut(x, y, members, float64(p.limits.Groups[group].Quota)); cut > 0 {
			for _, item := range members {
				x[item] = min(x[item], max(0, y[item]-cut))
			}
		}
	}
}

// findCut bisects, and forgets the items that every cut still in question zeroes.
func (p *Projector) findCut(x, y []float64, members []int32, quota float64) float64 {
	sum, low, high := 0.0, 0.0, 0.0
	for _, item := range members {
		sum, high = sum+x[item], max(high, y[item])
	}
	if sum <= quota {
		return 0
	}
	p.active = append(p.active[:0], members...)
	for range 48 {
		cut := (low + high) / 2
		sum = 0
		for _, item := range p.active {
			sum += min(x[item], max(0, y[item]-cut))
		}
		if sum <= quota {
			high = cut
			continue
		}
		low = cut
		p.active = slices.DeleteFunc(p.active, func(item int32) bool { return y[item] <= cut })
	}
	return high
}
