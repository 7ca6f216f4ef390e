package objective

import (
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

// usersPart is what the parts of the sums over users share. It holds only the users
// whom an open item can still serve better, and only those ratings, best first.
type usersPart struct {
	spent
	users  []partUser
	items  []int32
	values []float64
	// settled is what the other users are worth.
	settled, ceiling float64
	outerUsers       int
}

type partUser struct {
	weight float64
	// base is what the items that are in give the user: their best rating, or their sum.
	base float64
	// price moves between low and high. scale is how much of the bound a unit of direction stands for.
	price, low, high, kept float64
	direction, scale       float64
	from, to               int32 // the user's ratings
	front                  int32 // the end of those that the last Linear counted in full
	outer                  int32 // the user's place in the part that this one came from
}

// wholeUsers copies a matrix. Each user's price is then to be kept, and their base set.
func wholeUsers[V sparse.Real](rows *sparse.Lines[V], weights []float64) usersPart {
	p := usersPart{users: make([]partUser, len(weights)), items: rows.Index}
	if wide, ok := any(rows.Value).([]float64); ok {
		p.values = wide
	} else {
		p.values = make([]float64, len(rows.Value))
		for i, value := range rows.Value {
			p.values[i] = float64(value)
		}
	}
	for user, weight := range weights {
		p.users[user] = partUser{weight: weight, from: rows.Start[user], to: rows.Start[user+1]}
	}
	return p
}

// restart empties a part, with room for all of the one that it is to be narrowed from.
func (p *usersPart) restart(outer *usersPart) {
	*p = usersPart{users: slices.Grow(p.users[:0], len(outer.users)), settled: outer.settled, outerUsers: len(outer.users),
		items: slices.Grow(p.items[:0], len(outer.items)+1), values: slices.Grow(p.values[:0], len(outer.items)+1)}
}

func (p *usersPart) Ceiling() float64 { return p.settled + p.ceiling }

func (p *usersPart) Keep() {
	for i := range p.users {
		p.users[i].kept = p.users[i].price
	}
	p.spent += spent(len(p.users))
}

func (p *usersPart) Kept(outer bool) []float64 {
	if outer {
		prices := make([]float64, p.outerUsers)
		for i := range p.users {
			prices[p.users[i].outer] = p.users[i].kept
		}
		return prices
	}
	prices := make([]float64, len(p.users))
	for i := range p.users {
		prices[i] = p.users[i].kept
	}
	return prices
}

// steer turns a user's direction towards their excess: how much more than one item they would take. Keeping
// some of the last direction damps the zigzag between nearly equal sets. It returns the user's part of the squared length.
func (u *partUser) steer(excess float64) float64 {
	const momentum = 0.7
	direction := excess + momentum*u.direction
	blocked := count(direction < 0)&count(u.price <= u.low) | count(direction > 0)&count(u.price >= u.high)
	u.direction = direction * float64(1-blocked)
	return u.weight * u.scale * u.direction * u.direction
}

// move sets the price, within its range.
func (u *partUser) move(price float64) {
	if price > u.high {
		price = u.high
	}
	if price < u.low {
		price = u.low
	}
	u.price = price
}

// userWork is the work of a step for each user, beyond that on their ratings.
const userWork = 8
