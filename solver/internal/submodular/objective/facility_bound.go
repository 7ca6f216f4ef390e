package objective

import (
	"math"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

// facilityDual is the Lagrangian bound with one price λ for each user, at least their floor:
// max of r over S ≤ λ + Σ max(0, r − λ) over S.
type facilityDual[V sparse.Real] struct {
	*facility[V]
	work
	prices, tops []float64
	excess       []float64 // how much more than one item each user would take
	direction    []float64
	fronts       []front
}

// front is the start of a user's row that is above their price. Prices seldom
// cross a rating, so knowing its ends saves reading the ratings at each step.
type front struct {
	length     int
	last, next float64 // the ratings on either side of its end
}

func (f *facility[V]) Relax(set []int) Relaxation {
	n := f.traits.Terms
	r := &facilityDual[V]{facility: f, prices: f.served(set), tops: make([]float64, n),
		excess: make([]float64, n), direction: make([]float64, n), fronts: make([]front, n)}
	for user := range r.tops {
		r.tops[user] = f.top(user)
	}
	return r
}

// served is what each user has with a set.
func (f *facility[V]) served(set []int) []float64 {
	best := make([]float64, len(f.floors))
	for user, floor := range f.floors {
		best[user] = float64(floor)
	}
	for _, item := range set {
		raters, values := f.ByItem.Line(item)
		for i, user := range raters {
			best[user] = max(best[user], float64(values[i]))
		}
	}
	return best
}

func (r *facilityDual[V]) Linear(slopes []float64) (constant float64) {
	clear(slopes)
	for user, price := range r.prices {
		weight := r.weights[user]
		if constant += weight * price; price >= r.tops[user] {
			continue
		}
		items, values := r.ByUser.Line(user)
		f := &r.fronts[user]
		if price >= f.last || price < f.next {
			*f = frontAbove(values, price, f.length)
		}
		if f.last == r.tops[user] {
			addToEach(slopes, items[:f.length], weight*(f.last-price))
			r.work += work(f.length/2 + rowVisit)
			continue
		}
		addExcess(slopes, items[:f.length], values, weight, price)
		r.work += work(f.length + rowVisit)
	}
	r.work += work(len(r.prices))
	return constant
}

// frontAbove searches from a guess at the length. The first rating is above the price.
func frontAbove[V sparse.Real](values []V, price float64, length int) front {
	for length < len(values) && float64(values[length]) > price {
		length++
	}
	for float64(values[length-1]) <= price {
		length--
	}
	f := front{length: length, last: float64(values[length-1]), next: math.Inf(-1)}
	if length < len(values) {
		f.next = float64(values[length])
	}
	return f
}

//go:noinline
func addToEach(slopes []float64, items []int32, amount float64) { // inlined, it runs out of registers
	for _, item := range items {
		slopes[item] += amount
	}
}

//go:noinline
func addExcess[V sparse.Real](slopes []float64, items []int32, values []V, weight, price float64) {
	values = values[:len(items)]
	for i, item := range items {
		slopes[item] += weight * (float64(values[i]) - price)
	}
}

// Tighten takes a projected subgradient step of Polyak's length. Keeping some of
// the last direction damps the zigzag between two nearly equal sets.
func (r *facilityDual[V]) Tighten(items []int32, amounts []float64, drop float64) bool {
	const momentum = 0.7
	excess, prices := r.excess, r.prices
	for user := range excess {
		excess[user] = -1
	}
	for i, item := range items {
		raters, values := r.ByItem.Line(int(item))
		values, amount := values[:len(raters)], amounts[i]
		for at, user := range raters {
			excess[user] += amount * float64(count(float64(values[at]) > prices[user]))
		}
		r.work += work(len(raters))
	}
	length := 0.0
	for user, price := range prices {
		direction := excess[user] + momentum*r.direction[user]
		blocked := count(direction < 0)&count(price <= float64(r.floors[user])) | count(direction > 0)&count(price >= r.tops[user])
		direction *= float64(1 - blocked)
		r.direction[user] = direction
		length += r.weights[user] * direction * direction
	}
	if length < 1e-12*r.traits.Divisor/float64(r.traits.Terms) {
		return false
	}
	step := drop / length
	for user, direction := range r.direction {
		prices[user] = min(r.tops[user], max(float64(r.floors[user]), prices[user]+step*direction))
	}
	r.work += work(8 * len(prices))
	return true
}
