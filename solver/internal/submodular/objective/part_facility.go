package objective

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// facilityPart has the bounds of facilityDual.
type facilityPart struct{ usersPart }

func (f *facility[V]) Whole(_ context.Context, set []int, slack float64) (Part, []float64) {
	p := &facilityPart{wholeUsers(&f.ByUser, f.weights)}
	for user, best := range f.served(set) {
		u := &p.users[user]
		u.base, u.kept = float64(f.floors[user]), best
		if row := p.values[u.from:u.to]; best == u.base && f.traits.Strict && len(row) > 0 {
			u.kept = row[len(row)-1] // the fine is too far down to climb back from
		} else if slack > 0 {
			below := u.base
			if at := slices.IndexFunc(row, func(value float64) bool { return value < best }); at >= 0 {
				below = row[at]
			}
			u.kept -= slack * min(best-below, max(math.Abs(best), math.Abs(below)*float64(count(below > u.base))))
		}
	}
	return p, make([]float64, f.traits.Items)
}

// Whole uses that a cut is twice the weight of the edges that a set touches, less the set's degrees.
func (f *cut[V]) Whole(_ context.Context, _ []int, _ float64) (Part, []float64) {
	edges, linear := sparse.Lines[float64]{Start: []int32{0}}, make([]float64, len(f.degrees))
	var weights []float64
	for node, degree := range f.degrees {
		linear[node] = -degree
		others, values := f.edges.Line(node)
		for i, other := range others {
			if int(other) > node {
				edges.Index, edges.Value = append(edges.Index, int32(node), other), append(edges.Value, 1, 1)
				edges.Start, weights = append(edges.Start, int32(len(edges.Index))), append(weights, 2*float64(values[i]))
			}
		}
	}
	p := &facilityPart{wholeUsers(&edges, weights)}
	for edge := range p.users {
		p.users[edge].kept = 0.5
	}
	return p, linear
}

func (p *facilityPart) Narrow(place []int32, _ int, prices []float64, reuse Part) Part {
	next, _ := reuse.(*facilityPart)
	if next == nil {
		next = new(facilityPart)
	}
	next.restart(&p.usersPart)
	items, values, n := next.items[:cap(next.items)], next.values[:cap(next.values)], int32(0)
	for user := range p.users {
		u, from := &p.users[user], n
		base, at := u.base, u.from
		for ; at < u.to; at++ {
			to := place[p.items[at]]
			if to == limits.In {
				base = p.values[at]
				break
			}
			items[n], values[n] = to, p.values[at]
			n += count(to >= 0)
		}
		next.spent += spent(2*(at-u.from) + userWork)
		for n > from && values[n-1] <= base {
			n--
		}
		if n == from || u.weight == 0 {
			next.settled, n = next.settled+u.weight*base, from
			continue
		}
		// A price above the second best rating is never of use.
		narrowed := partUser{weight: u.weight, base: base, price: base, low: base, high: base, scale: 1, from: from, to: n, outer: int32(user)}
		if n > from+1 {
			narrowed.high = values[from+1]
		}
		if prices != nil {
			narrowed.move(prices[user])
		}
		next.users, next.ceiling = append(next.users, narrowed), next.ceiling+u.weight*values[from]
	}
	next.items, next.values = items[:n], values[:n]
	return next
}

func (p *facilityPart) Linear(slopes []float64) float64 {
	clear(slopes)
	constant, counted := p.settled, int32(0)
	for user := range p.users {
		u := &p.users[user]
		items, values, price, weight := p.items[u.from:u.to], p.values[u.from:u.to], u.price, u.weight
		values, at := values[:len(items)], 0
		for ; at < len(items) && values[at] > price; at++ {
			slopes[items[at]] += weight * (values[at] - price)
		}
		u.front, constant, counted = u.from+int32(at), constant+weight*price, counted+int32(at)
	}
	p.spent += spent(2*int(counted) + userWork*len(p.users)) // with that of Tighten
	return constant
}

// Tighten takes a projected subgradient step of Polyak's length.
func (p *facilityPart) Tighten(x []float64, drop float64) bool {
	length, weights := 0.0, 0.0
	for user := range p.users {
		u, taken := &p.users[user], 0.0
		for _, item := range p.items[u.from:u.front] {
			taken += x[item]
		}
		length, weights = length+u.steer(taken-1), weights+u.weight
	}
	if length*float64(len(p.users)) <= 1e-12*weights {
		return false
	}
	step := drop / length
	for user := range p.users {
		u := &p.users[user]
		u.move(u.price + step*u.direction)
	}
	p.spent += spent(userWork * len(p.users))
	return true
}
