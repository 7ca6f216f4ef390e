package continuous

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/holdings"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/interior"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/quadform"
)

// Sparsity limits the variables that are not 0.
type Sparsity struct {
	// K is the most of them; 0 means any number.
	K int
	// Least is the smallest absolute value that each may have.
	Least float64
	// The search for the best ones makes a counted effort, unless Exhaustive has it
	// go on until the gap meets the tolerance. TimeLimit, if above 0, ends it in any case.
	Exhaustive bool
	TimeLimit  time.Duration
}

// TimeLimit is the status of a search that Sparsity.TimeLimit ended.
const TimeLimit Status = "time_limit"

// MinimizeSparse is [Minimize] over the points of the region that are sparse
// enough, by branch and bound. Result.Gap speaks of those points. The method must be Auto.
func MinimizeSparse(ctx context.Context, q Quadratic, region Region, sparsity Sparsity, settings Settings) (*Result, error) {
	started := time.Now()
	m, err := newMinimizer(ctx, q, region, settings)
	switch {
	case err != nil:
		return nil, err
	case sparsity.K < 0 || sparsity.TimeLimit < 0 || sparsity.Least < 0 || !finite(sparsity.Least):
		return nil, errors.New("k, least and the time limit must be finite and cannot be negative")
	case m.Method != Auto:
		return nil, fmt.Errorf("the method '%s' cannot keep to k or least: use 'auto'", m.Method)
	case m.shape.Convexity == quadform.Undecided:
		return nil, errors.New("the quadratic is too large to be proved convex, which k and least need: use fewer variables")
	}
	m.noteUnsteered()
	n := m.form.Len()
	if sparsity.K >= n {
		monitor.Noticef(ctx, "k does nothing where there are no more than k variables")
	}
	search := holdings.Search{Variables: n, Most: sparsity.K, Least: sparsity.Least, Tolerance: m.Tolerance,
		Exhaustive: sparsity.Exhaustive, Observe: m.stepped}
	if sparsity.TimeLimit > 0 {
		search.Deadline = started.Add(sparsity.TimeLimit)
	}
	var found holdings.Result
	err = m.set.outline.Solve(ctx, func(o *polytope.Outline) (err error) {
		if search.Relaxed, err = o.Quadratic(m.quadratic()); err == nil {
			found, err = search.Run(ctx)
		}
		return err
	})
	if _, open := errors.AsType[interior.Unbounded](err); open {
		return nil, fmt.Errorf("without k and least, %w", err)
	} else if err != nil {
		return nil, err
	}
	if found.TimedOut {
		found.Best.Status = TimeLimit
	}
	return m.accept(found.Best, found.Best.Bound, found.Best.Status)
}
