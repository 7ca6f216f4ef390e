package branch

import (
	"context"
	"math"
	"slices"
)

// Dive is a depth-first part of the search, and a visitor's view of the whole.
type Dive[N, S any] struct {
	best[S]
	ctx     context.Context
	stack   []entry[N]
	current entry[N]
	offered []Found[S]

	nodes, work, allowed int
}

func (d *Dive[N, S]) run(visit func(*Dive[N, S], N), length int) {
	for len(d.stack) > 0 && d.work < length && !d.Stopped() {
		last := len(d.stack) - 1
		if d.current, d.stack = d.stack[last], d.stack[:last]; d.prunes(d.current.bound) {
			continue
		}
		visit(d, d.current.node)
		d.nodes, d.work = d.nodes+1, d.work+1
		children := d.stack[last:]
		slices.Reverse(children)
		for i := range children {
			children[i].share = d.current.share / float64(len(children))
		}
	}
}

// Bound is what was known of the current node when it was made.
func (d *Dive[N, S]) Bound() float64 { return d.current.bound }

// Cutoff is the value that a solution has to beat; -Inf until Keep are known.
func (d *Dive[N, S]) Cutoff() float64 { return d.cutoff() }

// Prunes reports whether solutions that are worth at most bound may be dropped.
// If so it takes them as dropped, and the search's bound allows for them.
func (d *Dive[N, S]) Prunes(bound float64) bool { return d.prunes(bound) }

// Offer reports a feasible solution, of this node or any other, which must not change afterwards.
func (d *Dive[N, S]) Offer(solution S, value float64) {
	if found := (Found[S]{solution, value}); d.offer(found) {
		d.offered = append(d.offered, found)
	}
}

// Branch adds a child, none of whose solutions is worth more than bound. The first is visited first.
func (d *Dive[N, S]) Branch(child N, bound float64) {
	d.stack = append(d.stack, entry[N]{node: child, bound: min(bound, d.current.bound)})
}

// Spend counts work.
func (d *Dive[N, S]) Spend(work int) { d.work += work }

// Stopped reports whether the work or the time has run out, or the context has
// ended. A visitor in a long loop then branches with the bound that it has.
func (d *Dive[N, S]) Stopped() bool { return d.work >= d.allowed || d.ctx.Err() != nil || d.late() }

// best holds the solutions that are kept, and the highest bound of what was dropped.
type best[S any] struct {
	*Settings
	same   func(a, b S) bool
	found  []Found[S]
	closed float64
}

func (b *best[S]) cutoff() float64 {
	if len(b.found) < b.Keep {
		return math.Inf(-1)
	}
	return b.found[b.Keep-1].Value
}

func (b *best[S]) offer(next Found[S]) (kept bool) {
	if !(next.Value > b.cutoff()) {
		return false
	}
	if b.Keep > 1 && slices.ContainsFunc(b.found, func(f Found[S]) bool { return b.same(f.Solution, next.Solution) }) {
		return false
	}
	at := len(b.found)
	for at > 0 && b.found[at-1].Value < next.Value {
		at--
	}
	b.found = slices.Insert(b.found, at, next)
	b.found = b.found[:min(len(b.found), b.Keep)]
	return true
}

func (b *best[S]) roundDown(bound float64) float64 {
	if b.Quantum > 0 {
		return math.Floor(bound/b.Quantum) * b.Quantum
	}
	return bound
}

func (b *best[S]) prunes(bound float64) bool {
	enough := b.cutoff()
	if !math.IsInf(enough, -1) {
		enough += b.Tol*math.Abs(enough) + b.Slack
	}
	if bound = b.roundDown(bound); !(bound <= enough) {
		return false
	}
	b.closed = max(b.closed, bound)
	return true
}
