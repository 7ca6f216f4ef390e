package polish

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// reweigher is a set that covers some of the users, who weigh more the longer they have been left out.
type reweigher struct {
	pairs   *sparse.Matrix[float32]
	cost    []float64
	users   []coveredUser
	items   []coveringItem
	members []int
	missed  []int32
	spent   float64
	work    int
}

type coveredUser struct {
	weight int64
	// by counts the members that cover the user, and whom is their numbers xored, so the only one if there is one.
	by, whom int32
	place    int32 // in missed
}

type coveringItem struct {
	// score is the weight that would be gained with the item or, for a member, lost without it.
	score int64
	moved int // the step at which it last came or went
}

// Reweigh looks for a cheaper cover of every user who has a pair, from one that is given, for about the given work
// or until one costs only enough. It is the row weighting search of Gao, Yao, Weise and Li, which crosses the wide
// plateaus that equal costs make. Of the limits it keeps to the free items, and passes over the covers that break others.
func Reweigh(ctx context.Context, pairs *sparse.Matrix[float32], l *limits.Limits, cost []float64,
	start []int, enough float64, work int, rng *rand.Rand) (best []int) {
	r := &reweigher{pairs: pairs, cost: cost, users: make([]coveredUser, pairs.ByUser.Len()), items: make([]coveringItem, len(cost))}
	for user := range r.users {
		if items, _ := pairs.ByUser.Line(user); len(items) > 0 {
			r.users[user].weight = 1
			r.miss(int32(user))
		}
	}
	for _, item := range slices.Concat(l.Forced, start) {
		r.add(item)
	}
	r.members, r.spent = r.members[len(l.Forced):], (&Goal{Cost: cost}).CostOf(start)
	least := r.spent
	best = start
	for step := 1; r.work < work && (step%64 != 0 || ctx.Err() == nil); step++ {
		added := -1
		if len(r.missed) > 0 {
			if added = r.bestFor(r.missed[rng.IntN(len(r.missed))], l.Free, step); added < 0 {
				break
			}
			r.add(added)
			r.items[added].moved = step
		}
		for len(r.members) > 0 && (len(r.missed) == 0 || !improves(-r.spent, -least)) {
			if len(r.missed) == 0 && improves(-r.spent, -least) {
				if least = r.spent; l.Allows(r.members) {
					best = slices.Clone(r.members)
				}
				if least <= enough {
					return best
				}
			}
			r.removeSparest(added, step)
		}
		for _, user := range r.missed {
			r.users[user].weight++
			r.credit(user, 1)
		}
		r.work += 50
	}
	return best
}

// credit changes the score of each of a user's items.
func (r *reweigher) credit(user int32, amount int64) {
	items, _ := r.pairs.ByUser.Line(int(user))
	for _, item := range items {
		r.items[item].score += amount
	}
	r.work += len(items) + 8
}

func (r *reweigher) miss(user int32) {
	r.users[user].place, r.missed = int32(len(r.missed)), append(r.missed, user)
	r.credit(user, r.users[user].weight)
}

func (r *reweigher) add(item int) {
	gain := r.items[item].score
	users, _ := r.pairs.ByItem.Line(item)
	for _, user := range users {
		switch u := &r.users[user]; u.by {
		case 0:
			last := r.missed[len(r.missed)-1]
			r.missed[u.place], r.users[last].place, r.missed = last, u.place, r.missed[:len(r.missed)-1]
			r.credit(user, -u.weight)
		case 1:
			r.items[u.whom].score -= u.weight
		}
		r.users[user].by, r.users[user].whom = r.users[user].by+1, r.users[user].whom^int32(item)
	}
	r.items[item].score = gain
	r.members, r.spent, r.work = append(r.members, item), r.spent+r.cost[item], r.work+3*len(users)
}

// removeSparest removes the member that loses least for its cost; the one just added only if it is alone.
func (r *reweigher) removeSparest(added, step int) {
	at := 0
	for i, item := range r.members {
		if r.members[at] == added || item != added && r.before(r.members[at], item, false) {
			at = i
		}
	}
	item, last := r.members[at], len(r.members)-1
	r.members[at], r.members, r.spent = r.members[last], r.members[:last], r.spent-r.cost[item]
	r.items[item] = coveringItem{moved: step}
	users, _ := r.pairs.ByItem.Line(item)
	for _, user := range users {
		u := &r.users[user]
		if u.by, u.whom = u.by-1, u.whom^int32(item); u.by == 0 {
			r.miss(user)
		} else if u.by == 1 {
			r.items[u.whom].score += u.weight
		}
	}
	r.work += 3*len(users) + 3*len(r.members)
}

// before reports whether a has the higher score for its cost. Of equals it is the one that has waited longer, or shorter.
func (r *reweigher) before(a, b int, longer bool) bool {
	first, second := float64(r.items[a].score)*r.cost[b], float64(r.items[b].score)*r.cost[a]
	return first > second || first == second && r.items[a].moved < r.items[b].moved == longer
}

// bestFor is the free item that covers a user and gains most for its cost, or -1. One that has only just gone is the last resort.
func (r *reweigher) bestFor(user int32, free []bool, step int) int {
	const rest = 3 // steps
	best, bestRested := -1, false
	items, _ := r.pairs.ByUser.Line(int(user))
	for _, item := range items {
		rested := r.items[item].moved == 0 || r.items[item].moved+rest <= step
		if free[item] && (best < 0 || rested && !bestRested || rested == bestRested && r.before(int(item), best, true)) {
			best, bestRested = int(item), rested
		}
	}
	r.work += 3 * len(items)
	return best
}
