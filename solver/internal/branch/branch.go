// Package branch is the part of branch and bound that knows nothing of the
// problem: the open nodes, the best solutions, when to stop, and the bound that
// was proved. It maximises; to minimise, negate values and bounds.
//
// The search goes in rounds. Each takes the most promising nodes and dives from
// them side by side, for a counted amount of work, and no dive hears of another
// until the round ends. So the answer does not depend on the number of cores,
// nor on the clock unless there is a deadline.
package branch

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// Problem is a tree of nodes N, each of which stands for some solutions S.
type Problem[N, S any] struct {
	// Root holds all solutions, and none is worth more than Bound, which may be +Inf.
	Root  N
	Bound float64
	// Known has the solutions that were found beforehand.
	Known []Found[S]
	// Same tells whether two solutions are one. It is needed if Keep is above 1.
	Same func(a, b S) bool
	// NewVisitor is called as each dive starts, and returns what works on its nodes.
	// Dives with the same worker, a number below parallel.Workers, never overlap and
	// may share scratch space, but only state made here may bear on the results.
	//
	// A visitor must account for every solution of its node: by Offer, by Branch,
	// or by a bound for which Prunes was true. It drops an infeasible node by returning.
	NewVisitor func(worker int) func(dive *Dive[N, S], node N)
}

// Found is a solution and its value.
type Found[S any] struct {
	Solution S
	Value    float64
}

// Settings say when to stop. The zero value asks for the optimum, however long that takes.
type Settings struct {
	// A node is closed once its bound is within Tol·|value| + Slack of the last value kept.
	Tol, Slack float64
	// Quantum, if above 0, divides every value, so that bounds can be rounded down.
	Quantum float64
	// Keep is how many different solutions are wanted; 0 means 1.
	Keep int
	// Work, if above 0, is about the most that visitors may Spend. A unit is about a nanosecond.
	Work int
	// Deadline, if set, ends the search at that time.
	Deadline time.Time
	// MostOpen bounds memory: with more open nodes the search turns to the deepest. 0 means 100,000.
	MostOpen int
}

// Result is what a search found and proved.
type Result[S any] struct {
	// Best has up to Keep solutions, best first; of equal ones, the first found.
	Best []Found[S]
	// Bound is a value that no solution exceeds; -Inf if there is none.
	Bound float64
	// Complete says that every node was closed; if not, TimedOut tells the deadline from the work.
	Complete, TimedOut bool
	Nodes, Work        int
}

const (
	// divesPerRound is fixed, since the answer depends on it.
	divesPerRound = 8
	// A dive lasts for leastDiveWork, which dwarfs the cost of a round, or for nodesPerDive average nodes.
	leastDiveWork, nodesPerDive = 500_000, 8
)

// Search explores the tree. Its only error is the context's.
func Search[N, S any](ctx context.Context, problem Problem[N, S], settings Settings) (Result[S], error) {
	settings.Keep, settings.MostOpen = max(1, settings.Keep), cmp.Or(settings.MostOpen, 100_000)
	t := &tree[N, S]{problem: problem, started: time.Now(), best: best[S]{Settings: &settings, same: problem.Same, closed: math.Inf(-1)}}
	for _, known := range problem.Known {
		t.offer(known)
	}
	t.open.nodes = []entry[N]{{node: problem.Root, bound: problem.Bound, share: 1}}
	for t.open.Len() > 0 && !t.outOfWork(t.work) && !t.late() {
		if err := t.round(ctx); err != nil {
			return Result[S]{}, err
		}
	}
	t.open.nodes = slices.DeleteFunc(t.open.nodes, func(e entry[N]) bool { return t.prunes(e.bound) })
	result := Result[S]{Best: t.found, Bound: t.closed, Complete: t.open.Len() == 0, Nodes: t.nodes, Work: t.work}
	result.TimedOut = !result.Complete && t.late()
	for _, e := range t.open.nodes {
		result.Bound = max(result.Bound, t.roundDown(e.bound))
	}
	if len(t.found) > 0 {
		result.Bound = max(result.Bound, t.found[0].Value)
	}
	return result, ctx.Err()
}

type tree[N, S any] struct {
	best[S]
	problem     Problem[N, S]
	open        queue[N]
	nodes, work int
	started     time.Time
}

func (s *Settings) outOfWork(work int) bool { return s.Work > 0 && work >= s.Work }
func (s *Settings) late() bool              { return !s.Deadline.IsZero() && time.Now().After(s.Deadline) }

func (t *tree[N, S]) round(ctx context.Context) error {
	t.open.order(t.MostOpen)
	var dives []*Dive[N, S]
	for t.open.Len() > 0 && len(dives) < divesPerRound {
		if e := t.open.pop(); !t.prunes(e.bound) {
			dives = append(dives, &Dive[N, S]{ctx: ctx, best: t.best, stack: []entry[N]{e}})
		}
	}
	length := max(leastDiveWork, nodesPerDive*t.work/(t.nodes+1))
	err := parallel.Do(ctx, len(dives), func(worker, i int) error {
		d := dives[i]
		d.found, d.allowed = slices.Clone(d.found), math.MaxInt
		if t.Work > 0 {
			d.allowed = (t.Work-t.work)/len(dives) + 1
		}
		d.run(t.problem.NewVisitor(worker), length)
		return nil
	})
	for _, d := range dives {
		for _, found := range d.offered {
			t.offer(found)
		}
		for _, e := range d.stack {
			t.open.push(e)
		}
		t.closed, t.nodes, t.work = max(t.closed, d.closed), t.nodes+d.nodes, t.work+d.work
	}
	if t.open.Len() > 0 {
		monitor.From(ctx).Progress("proving", t.progress())
	}
	return err
}

// progress is the share of the tree that is closed, or of the work or time that is spent.
func (t *tree[N, S]) progress() float64 {
	done := 1 - t.open.share
	if t.Work > 0 {
		done = max(done, float64(t.work)/float64(t.Work))
	}
	if !t.Deadline.IsZero() {
		done = max(done, float64(time.Since(t.started))/float64(max(1, t.Deadline.Sub(t.started))))
	}
	return min(1, max(0, done))
}

// entry is an open node. Children split their parent's share of the tree evenly.
type entry[N any] struct {
	node         N
	bound, share float64
}

// queue is a heap of the open nodes, with the highest bound on top, or the deepest node.
type queue[N any] struct {
	nodes   []entry[N]
	deepest bool
	// share is that of all the nodes that were pushed and not popped.
	share float64
}

// order turns to the deepest nodes, whose subtrees close soonest, until half as many are open.
func (q *queue[N]) order(mostOpen int) {
	if deepest := q.Len() > mostOpen || q.deepest && q.Len() > mostOpen/2; deepest != q.deepest {
		q.deepest = deepest
		heap.Init(q)
	}
}

func (q *queue[N]) push(e entry[N]) {
	q.share += e.share
	heap.Push(q, e)
}

func (q *queue[N]) pop() entry[N] {
	e := heap.Pop(q).(entry[N])
	q.share = max(0, q.share-e.share)
	return e
}

func (q *queue[N]) Len() int      { return len(q.nodes) }
func (q *queue[N]) Swap(i, j int) { q.nodes[i], q.nodes[j] = q.nodes[j], q.nodes[i] }
func (q *queue[N]) Push(e any)    { q.nodes = append(q.nodes, e.(entry[N])) }

func (q *queue[N]) Pop() any {
	last := q.Len() - 1
	e := q.nodes[last]
	q.nodes = slices.Delete(q.nodes, last, last+1)
	return e
}

func (q *queue[N]) Less(i, j int) bool {
	a, b := &q.nodes[i], &q.nodes[j]
	if a.bound == b.bound || q.deepest && a.share != b.share {
		return a.share < b.share
	}
	return a.bound > b.bound
}
