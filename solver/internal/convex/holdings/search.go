// Package holdings minimises a convex quadratic with a limit on how many
// variables are not 0, and on how small those may be. Swaps find a good answer,
// and branch and bound improves it and proves its gap.
package holdings

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

// Search is a problem, and when to stop.
type Search struct {
	// Relaxed is the problem without the limits, which apply to its first Variables.
	Relaxed   polytope.Quadratic
	Variables int
	// Most is 0 for any number.
	Most  int
	Least float64

	Tolerance float64
	// Exhaustive lifts the limit on work. Deadline may be zero.
	Exhaustive bool
	Deadline   time.Time
	// Observe hears the value of each better answer.
	Observe func(value float64)
}

// Result is the best answer, with the bound and status of the whole search.
type Result struct {
	Best     interior.Result
	TimedOut bool
}

// The work of each stage, in about nanoseconds. Together they take three or four seconds.
const (
	firstDiveWork = 5e7
	swapWork      = 4e8
	treeWork      = 1.5e9
)

type search struct {
	Search
	ctx  context.Context
	root *choices
	best *interior.Result
}

// Run searches. An error of the relaxed problem is passed on as it is.
func (given Search) Run(ctx context.Context) (Result, error) {
	s := &search{Search: given, ctx: ctx}
	if s.Most == 0 || s.Most > s.Variables {
		s.Most = s.Variables
	}
	relaxed, err := s.Relaxed.Solve(ctx, interior.Goal{Tolerance: solveTolerance, Work: polytope.MostWork})
	if err != nil {
		return Result{}, err
	}
	if s.root = s.newChoices(); s.root == nil {
		return Result{}, errTooFew
	}

	s.swapFrom(s.thin(&relaxed))
	tree, err := s.branch(&relaxed, firstDiveWork)
	if err == nil && !tree.complete {
		s.swapFrom(tree.found)
		work := int(treeWork)
		if s.Exhaustive {
			work = 0
		}
		first := tree
		if tree, err = s.branch(&relaxed, work); !tree.complete {
			tree.bound = max(tree.bound, first.bound)
			s.swapFrom(tree.found)
			s.kick()
		}
	}
	switch {
	case err != nil:
		return Result{}, err
	case s.best == nil && math.IsInf(tree.bound, 1):
		return Result{}, errTooFew
	case s.best == nil:
		return Result{}, errors.New("the search ended before it found a point within k and least, and there may be none: " +
			"raise k, lower least, or give a longer time_limit")
	}
	out := Result{Best: *s.best, TimedOut: !tree.complete && s.late()}
	out.Best.Bound, out.Best.Status = min(tree.bound, s.best.Value), solver.IterationLimit
	if tree.complete {
		if out.Best.Status = solver.Converged; tree.doubtful {
			out.Best.Status = solver.Stalled
		}
	}
	return out, nil
}

var errTooFew = errors.New("k and least are infeasible: the bounds and constraints allow no point with so few variables " +
	"that are not 0, or with none so small; raise k, lower least, or loosen the others")

func (s *search) late() bool { return !s.Deadline.IsZero() && time.Now().After(s.Deadline) }

// offer keeps an answer if it is the best yet.
func (s *search) offer(answer *interior.Result) {
	if answer != nil && (s.best == nil || better(answer, s.best)) {
		s.best = answer
		s.Observe(answer.Value)
	}
}

func better(a, b *interior.Result) bool { return a.Value < b.Value-1e-12*math.Abs(b.Value) }
