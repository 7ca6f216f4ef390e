package objective

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// pooledPart has the bounds of tangents, on top of each user's base. For a smooth curve
// the price is the further sum at which the line touches. Below the user's least rating,
// where every rating counts in full, the intercept goes straight down to φ(base).
// For a capped curve the price is 1 less the slope at the corner.
type pooledPart struct {
	usersPart
	curve curve
	// alone has φ(base + rating) for each rating, and bare φ(base) for each user.
	alone, bare []float64
}

func (f *pooled[V]) Whole(_ context.Context, set []int, slack float64) (Part, []float64) {
	p := &pooledPart{usersPart: wholeUsers(&f.ByUser, f.weights), curve: f.curve}
	for _, item := range set {
		raters, values := f.ByItem.Line(item)
		for i, user := range raters {
			p.users[user].kept += float64(values[i])
		}
	}
	for user := range p.users {
		u := &p.users[user]
		if f.curve.shape == capped {
			u.kept = float64(count(u.kept >= f.curve.parameter))
		}
		u.kept *= 1 - slack
	}
	return p, make([]float64, f.traits.Items)
}

func (p *pooledPart) Narrow(place []int32, _ int, prices []float64, reuse Part) Part {
	next, _ := reuse.(*pooledPart)
	if next == nil {
		next = new(pooledPart)
	}
	next.restart(&p.usersPart)
	c := p.curve
	next.curve, next.alone, next.bare = c, slices.Grow(next.alone[:0], len(p.items)), next.bare[:0]
	for user := range p.users {
		u, from := &p.users[user], len(next.items)
		base, rest := u.base, 0.0
		for at := u.from; at < u.to; at++ {
			if to, value := place[p.items[at]], p.values[at]; to >= 0 {
				next.items, next.values, rest = append(next.items, to), append(next.values, value), rest+value
			} else if to == limits.In {
				base += value
			}
		}
		bare, most := c.at(base), c.at(base+rest)
		if most <= bare || u.weight == 0 {
			next.items, next.values, next.settled = next.items[:from], next.values[:from], next.settled+u.weight*bare
			continue
		}
		for _, value := range next.values[from:] {
			next.alone = append(next.alone, c.at(base+value))
		}
		narrowed := partUser{weight: u.weight, base: base, from: int32(from), to: int32(len(next.items)), outer: int32(user)}
		if c.shape == capped && base+rest > c.parameter && len(next.items) > from+1 {
			narrowed.high, narrowed.scale = 1, c.parameter-base
		} else if c.shape != capped && c.shape != straight && len(next.items) > from+1 {
			narrowed.high = rest
		}
		if prices != nil && c.shape == capped {
			narrowed.move(prices[user])
		} else if prices != nil {
			narrowed.move(prices[user] - base)
		}
		next.users, next.bare, next.ceiling = append(next.users, narrowed), append(next.bare, bare), next.ceiling+u.weight*most
	}
	next.spent += spent(2*len(p.items) + (c.cost()+1)*(len(next.items)+2*len(p.users)))
	return next
}

// Kept gives whole sums, with the base, since that grows as the part is narrowed.
func (p *pooledPart) Kept(outer bool) []float64 {
	prices := p.usersPart.Kept(outer)
	for i := 0; i < len(p.users) && p.curve.shape != capped; i++ {
		if u := &p.users[i]; outer {
			prices[u.outer] += u.base
		} else {
			prices[i] += u.base
		}
	}
	return prices
}

func (p *pooledPart) Linear(slopes []float64) float64 {
	clear(slopes)
	constant, c := p.settled, p.curve
	for user := range p.users {
		u := &p.users[user]
		items, values, alone := p.items[u.from:u.to], p.values[u.from:u.to], p.alone[u.from:u.to]
		intercept, slope, touch := p.bare[user], 0.0, 0.0
		if least := values[len(values)-1]; c.shape == capped {
			slope, touch = 1-u.price, c.parameter-u.base
			intercept += u.price * touch
		} else if u.price > least {
			touch, slope = u.price, c.slope(u.base+u.price)
			intercept, u.scale = c.at(u.base+touch)-slope*touch, c.bend(u.base+touch, slope)*touch*touch
		} else if u.high > 0 {
			u.scale = max(0, alone[len(alone)-1]-c.slope(u.base+least)*least-intercept)
			intercept += u.scale * u.price / least
		}
		at := 0
		for ; at < len(items) && values[at] > touch; at++ {
			slopes[items[at]] += u.weight * (alone[at] - intercept)
		}
		u.front, constant, slope = u.from+int32(at), constant+u.weight*intercept, slope*u.weight
		for ; at < len(items); at++ {
			slopes[items[at]] += slope * values[at]
		}
	}
	p.spent += spent(3*len(p.items) + (userWork+2*c.cost())*len(p.users)) // with that of Tighten
	return constant
}

// Tighten takes a step of Polyak's length, which for a smooth curve is at most Newton's.
func (p *pooledPart) Tighten(x []float64, drop float64) bool {
	length, smooth := 0.0, p.curve.shape != capped
	for user := range p.users {
		u, taken, sum := &p.users[user], 0.0, 0.0
		for _, item := range p.items[u.from:u.front] {
			taken += x[item]
		}
		for at := u.front; at < u.to; at++ {
			sum += x[p.items[at]] * p.values[at]
		}
		if sum > 0 && smooth {
			taken += sum / u.price
		} else if sum > 0 {
			taken += sum / (p.curve.parameter - u.base)
		}
		length += u.steer(taken - 1)
	}
	step := drop / length
	if !(length > 1e-15*math.Abs(p.ceiling)) {
		return false
	}
	for user := range p.users {
		if u := &p.users[user]; smooth {
			unit := max(u.price, p.values[u.to-1])
			u.move(u.price + unit*min(1, max(-0.5, min(0.5, step)*u.direction)))
		} else {
			u.move(u.price + step*u.direction)
		}
	}
	p.spent += spent(userWork * len(p.users))
	return true
}
