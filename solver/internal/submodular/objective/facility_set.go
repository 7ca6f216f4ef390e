package objective

import (
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

type facilitySet[V sparse.Real] struct {
	*facility[V]
	work
	has    []bool
	served []service[V]
	gains  []float64
}

// service is a user's best rating in the set, and how many items in it have that.
type service[V sparse.Real] struct {
	best V
	ties int32
}

type trackedFacilitySet[V sparse.Real] struct{ *facilitySet[V] }

func (s trackedFacilitySet[V]) Gains() []float64      { return s.gains }
func (s trackedFacilitySet[V]) Gain(item int) float64 { return s.gains[item] }

// StartWith finds the gains once, at the end, when the rows above each user's best are short.
func (s trackedFacilitySet[V]) StartWith(items []int) (change float64) {
	gains := s.gains
	s.gains = nil
	for _, item := range items {
		change += s.Add(item)
	}
	s.gains = gains
	clear(gains)
	for user, served := range s.served {
		s.shiftGains(user, served.best, V(s.top(user)), s.weights[user])
	}
	return change
}

func (f *facility[V]) NewSet(_ context.Context, tracking bool) Set {
	s := &facilitySet[V]{facility: f, has: make([]bool, f.traits.Items), served: make([]service[V], f.traits.Terms)}
	for user := 0; user < len(s.served) && f.traits.Base != 0; user++ {
		s.served[user].best = f.floors[user]
	}
	if !tracking {
		return s
	}
	s.gains = slices.Clone(f.singles)
	return trackedFacilitySet[V]{s}
}

func (s *facilitySet[V]) Total() (total float64) {
	for user, served := range s.served {
		total += s.weights[user] * float64(served.best)
	}
	s.work += work(len(s.served))
	return total
}

// count is 1 for true. It compiles without a branch, which matters where ties
// make the outcome a coin toss.
func count(condition bool) int32 {
	if condition {
		return 1
	}
	return 0
}

func (s *facilitySet[V]) Gain(item int) (gain float64) {
	raters, values := s.ByItem.Line(item)
	values, served, weights := values[:len(raters)], s.served, s.weights
	for i, user := range raters {
		value, best := values[i], served[user].best
		gain += float64(count(value > best)) * weights[user] * (float64(value) - float64(best))
	}
	s.work += work(len(raters) + 1)
	return gain
}

func (s *facilitySet[V]) Add(item int) (change float64) {
	s.has[item] = true
	raters, values := s.ByItem.Line(item)
	for at := s.nextRaised(raters, values, 0); at < len(raters); at = s.nextRaised(raters, values, at+1) {
		user, value := int(raters[at]), values[at]
		best := s.served[user].best
		change += s.weights[user] * (float64(value) - float64(best))
		s.shiftGains(user, best, value, -s.weights[user])
		s.served[user] = service[V]{value, 1}
	}
	s.work += work(len(raters) + 1)
	return change
}

// nextRaised counts an added item among its raters' ties, up to the next rater
// whom it serves better. Without a call in it, the loop stays in registers.
func (s *facilitySet[V]) nextRaised(raters []int32, values []V, at int) int {
	values, served := values[:len(raters)], s.served
	for ; at < len(raters); at++ {
		user := &served[raters[at]]
		if values[at] > user.best {
			break
		}
		user.ties += count(values[at] >= user.best)
	}
	return at
}

func (s *facilitySet[V]) Remove(item int) (change float64) {
	s.has[item] = false
	raters, values := s.ByItem.Line(item)
	for at := s.nextLowered(raters, values, 0); at < len(raters); at = s.nextLowered(raters, values, at+1) {
		user, value := int(raters[at]), values[at]
		s.served[user] = s.findBest(user)
		change -= s.weights[user] * (float64(value) - float64(s.served[user].best))
		s.shiftGains(user, s.served[user].best, value, s.weights[user])
	}
	s.work += work(len(raters) + 1)
	return change
}

func (s *facilitySet[V]) Loss(item int, most float64) (loss float64) {
	s.has[item] = false
	raters, values := s.ByItem.Line(item)
	for at := 0; at < len(raters) && loss <= most; at++ {
		if user := int(raters[at]); s.served[user] == (service[V]{values[at], 1}) {
			loss += s.weights[user] * (float64(values[at]) - float64(s.findBest(user).best))
		}
	}
	s.has[item], s.work = true, s.work+work(len(raters)+1)
	return loss
}

// nextLowered is nextRaised for a removed item, up to the next rater who had no other as good.
func (s *facilitySet[V]) nextLowered(raters []int32, values []V, at int) int {
	values, served := values[:len(raters)], s.served
	for ; at < len(raters); at++ {
		user := &served[raters[at]]
		if user.ties -= count(values[at] >= user.best); user.ties == 0 {
			break
		}
	}
	return at
}

// rowVisit is the work of reaching a user's row, which is rarely in the cache.
const rowVisit = 24

func (s *facilitySet[V]) findBest(user int) (found service[V]) {
	items, values := s.ByUser.Line(user)
	values, has, at := values[:len(items)], s.has, 0
	for at < len(items) && !has[items[at]] {
		at++
	}
	if found.best = s.floors[user]; at < len(items) {
		for found.best = values[at]; at < len(items) && values[at] >= found.best; at++ {
			found.ties += count(has[items[at]])
		}
	}
	s.work += work(at + rowVisit)
	return found
}

// shiftGains adds weight × the part of each of a user's ratings that lies
// between low and high to that item's gain.
func (s *facilitySet[V]) shiftGains(user int, low, high V, weight float64) {
	gains := s.gains
	if gains == nil {
		return
	}
	items, values := s.ByUser.Line(user)
	values = values[:len(items)]
	at := 0
	for whole := weight * (float64(high) - float64(low)); at < len(items) && values[at] >= high; at++ {
		gains[items[at]] += whole
	}
	for ; at < len(items) && values[at] > low; at++ {
		gains[items[at]] += weight * (float64(values[at]) - float64(low))
	}
	s.work += work(at + rowVisit)
}
