// Package reach is the objective of an allocation: the weighted share of users
// whom amounts x of the items reach, the mean of 1 − ∏ (1 − p)^x. With the rate
// a = −log(1 − p) that is 1 − exp(−⟨a, x⟩), which is monotone, DR-submodular
// and also concave.
package reach

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Rates holds the users' rates. It never changes, so many goroutines may use it.
type Rates struct {
	byUser, byItem sparse.Lines[float64]
	share          []float64 // each user's part of the total weight
	cumulative     []float64
	// certain has, by item, the users with p = 1, whom any amount above 0
	// reaches. The matrices hold nearlyCertain for them.
	certain map[int][]int32
}

const (
	certainMark   = 1e60
	nearlyCertain = 53 * math.Ln2 // the rate of the largest p below 1
)

// New takes over a table of probabilities. A repeated pair is independent trials.
func New(ctx context.Context, table *ratings.Table) (*Rates, error) {
	for _, block := range table.Blocks {
		for row := range block.User {
			if p := block.At(row); !(p >= 0 && p <= 1) {
				return nil, fmt.Errorf("user %d has the probability %v for item %d, which is not in [0, 1]", block.User[row], p, block.Item[row])
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	r := &Rates{share: slices.Clone(table.Weights), certain: map[int][]int32{}}
	if r.share == nil {
		r.share = slices.Repeat([]float64{1}, table.Users)
	}
	total := floats.Sum(r.share)
	if len(r.share) != table.Users || !(total > 0 && total <= math.MaxFloat64) || floats.Min(r.share) < 0 {
		return nil, errors.New("each user needs a finite weight of at least 0, and one user a weight above 0")
	}
	floats.Scale(1/total, r.share)
	r.cumulative = floats.CumSum(make([]float64, len(r.share)), r.share)

	m, err := sparse.Build(ctx, table, sparse.Rules{Sum: true, Transform: func(p float64) float64 { return min(certainMark, -math.Log1p(-p)) }})
	if err != nil {
		return nil, err
	}
	r.byUser, r.byItem = m.Wide.ByUser, m.Wide.ByItem // a transform always gives float64
	r.setCertainAside()
	return r, nil
}

func (r *Rates) setCertainAside() {
	for item := range r.Len() {
		users, rates := r.byItem.Line(item)
		for k, rate := range rates {
			if rate >= certainMark {
				rates[k], r.certain[item] = nearlyCertain, append(r.certain[item], users[k])
			}
		}
	}
	for k, rate := range r.byUser.Value {
		if rate >= certainMark {
			r.byUser.Value[k] = nearlyCertain
		}
	}
}

// Len is the number of items.
func (r *Rates) Len() int { return r.byItem.Len() }

// Population is the number of users.
func (r *Rates) Population() int { return len(r.share) }

// Work is about the multiplications of one exact gradient, and of one sampled user.
func (r *Rates) Work() (exact, sampled int) {
	return 2*len(r.byUser.Value) + 10*r.Population(), 2*len(r.byUser.Value)/r.Population() + 50
}

// IsCertain reports whether an item has p = 1 for some user.
func (r *Rates) IsCertain(item int) bool { return r.certain[item] != nil }

// AddSample adds weight × the gradient of a random user to d.
func (r *Rates) AddSample(d []float64, weight float64, x []float64, rng *rand.Rand) {
	draw := rng.Float64() * r.cumulative[len(r.cumulative)-1]
	items, rates := r.byUser.Line(sort.Search(len(r.cumulative)-1, func(user int) bool { return r.cumulative[user] > draw }))
	weight *= math.Exp(-gather(items, rates, x))
	for k, item := range items {
		d[item] += weight * rates[k]
	}
}

func gather(index []int32, value, x []float64) (sum float64) {
	value = value[:len(index)]
	for k, j := range index {
		sum += value[k] * x[j]
	}
	return sum
}

// Loss is the negated reach, to be minimised, with the scratch space of one
// goroutine. Once its context is done its answers mean nothing.
type Loss struct {
	*Rates
	ctx     context.Context
	weights []float64 // share, but 0 for the users already reached
	given   float64   // their share
	// missed is each user's weight times the chance of being missed.
	missed, missedAtCurve, scratch []float64
}

// Loss counts as reached the users for whom an item with an amount in x is
// certain. x may be nil.
func (r *Rates) Loss(ctx context.Context, x []float64) *Loss {
	users := r.Population()
	l := &Loss{r, ctx, slices.Clone(r.share), 0, make([]float64, users), make([]float64, users), make([]float64, users)}
	for item, amount := range x {
		if amount > 0 {
			for _, user := range r.certain[item] {
				l.given, l.weights[user] = l.given+l.weights[user], 0
			}
		}
	}
	return l
}

// inPieces splits lines into pieces of about equal work.
func (l *Loss) inPieces(lines *sparse.Lines[float64], run func(from, to int)) {
	const entries = 1 << 17
	size := max(1, int(float64(lines.Len())*entries/float64(len(lines.Value)+lines.Len())))
	// The only error is the context's, which the caller checks.
	_ = parallel.Ranges(l.ctx, lines.Len(), size, func(_, from, to int) { run(from, to) })
}

// expose writes each user's ⟨a, x⟩. Most amounts are often 0, and then it is
// quicker to go by item.
func (l *Loss) expose(out, x []float64) {
	entries := 0
	for item, amount := range x {
		if amount != 0 {
			entries += int(l.byItem.Start[item+1] - l.byItem.Start[item])
		}
	}
	const mostOnOneCore = 1 << 22 // going by item cannot be shared out
	if entries > min(mostOnOneCore, len(l.byItem.Value)/2) {
		l.inPieces(&l.byUser, func(from, to int) {
			for user := from; user < to; user++ {
				items, rates := l.byUser.Line(user)
				out[user] = gather(items, rates, x)
			}
		})
		return
	}
	clear(out)
	for item, amount := range x {
		if amount != 0 {
			users, rates := l.byItem.Line(item)
			for k, user := range users {
				out[user] += amount * rates[k]
			}
		}
	}
}

// collect writes each item's Σ a·byUser.
func (l *Loss) collect(out, byUser []float64) {
	l.inPieces(&l.byItem, func(from, to int) {
		for item := from; item < to; item++ {
			users, rates := l.byItem.Line(item)
			out[item] = gather(users, rates, byUser)
		}
	})
}

// Reach returns the share reached at x.
func (l *Loss) Reach(x []float64) float64 {
	l.expose(l.scratch, x)
	l.inPieces(&l.byUser, func(from, to int) {
		for user := from; user < to; user++ {
			reached := -math.Expm1(-l.scratch[user])
			l.scratch[user], l.missed[user] = reached, l.weights[user]*(1-reached)
		}
	})
	return min(1, l.given+floats.Dot(l.scratch, l.weights))
}

// Evaluate returns the loss at x and writes the gradient there.
func (l *Loss) Evaluate(gradient, x []float64) float64 {
	reach := l.Reach(x)
	l.collect(gradient, l.missed)
	floats.Scale(-1, gradient)
	return -reach
}

// Diagonal writes the Hessian's diagonal at x, and makes x the point of Curve.
func (l *Loss) Diagonal(out, x []float64) {
	l.Reach(x)
	copy(l.missedAtCurve, l.missed)
	l.inPieces(&l.byItem, func(from, to int) {
		for item := from; item < to; item++ {
			users, rates := l.byItem.Line(item)
			sum := 0.0
			for k, user := range users {
				sum += rates[k] * rates[k] * l.missed[user]
			}
			out[item] = sum
		}
	})
}

// Curve writes the Hessian times v.
func (l *Loss) Curve(out, v []float64) {
	l.expose(l.scratch, v)
	floats.Mul(l.scratch, l.missedAtCurve)
	l.collect(out, l.scratch)
}
