package udf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/continuous"
)

func init() {
	layouts["allocate"] = layout{"source", []role{
		{"user", "user_col", asID, byPosition},
		{"item", "item_col", asID, byPosition},
		{"value", "value_col", asNumber, byPosition},
		{"weight", "weight_col", asNumber, onlyIfNamed},
	}}
	defineScan("allocate", func(_ context.Context, o *options) (func(columnNames) (*allocateSink, error), error) {
		scan := &ratingsScan{options: arrowio.RatingsOptions{Sample: o.Sample(), Seed: o.Seed(), Most: 1}}
		limits, err := parseAllocateLimits(o)
		return func(names columnNames) (*allocateSink, error) {
			return &allocateSink{ratingsSink: scan.newSink(names), allocateLimits: limits}, nil
		}, err
	})
	defineOpener("allocate_call", func(_ context.Context, o *options) (*allocateCall, error) { return parseAllocateCall(o), nil })
	defineSolver("duckwolfe_allocate", allocate)
}

// allocateLimits is the side tables, which decide what the items are.
type allocateLimits struct {
	candidates  *params.Candidates
	constraints params.ConstraintTable
}

func parseAllocateLimits(o *options) (allocateLimits, error) {
	items, err := params.ParseItemsTable(o)
	if err != nil {
		return allocateLimits{}, err
	}
	if items.Given && len(items.IDs) == 0 {
		return allocateLimits{}, errors.New("items lists no item, so nothing can be allocated")
	}
	constraints := o.Constraints()
	var named []string
	if !o.Given("per_col") {
		named = constraints.Variables()
	}
	return allocateLimits{params.NewCandidates(items, named), constraints}, nil
}

// allocateCall is the options that act once the rows are held.
type allocateCall struct {
	continuousCall
	budget *float64
}

func parseAllocateCall(o *options) *allocateCall {
	c := &allocateCall{continuousCall: parseAscentCall(o)}
	if !o.Given("budget") {
		o.Refuse("does nothing without a budget", "cost_col")
	} else if c.budget = new(o.Number("budget", 0)); *c.budget < 0 {
		o.Failf("budget must be at least 0, got %v", *c.budget)
	}
	if method := c.settings.Method; method != continuous.Auto && method != continuous.SCG {
		o.Refuse("does nothing with method := '"+string(method)+"', whose guarantee does not depend on it", "gamma")
	}
	return c
}

// allocateSink is a group's probabilities.
type allocateSink struct {
	*ratingsSink
	allocateLimits
	audience prepared[*heldAudience]
}

func (s *allocateSink) Add(batch arrow.RecordBatch, from, to int) error {
	s.candidates.See(batch.Column(1), from, to)
	return s.ratingsSink.Add(batch, from, to)
}

func (s *allocateSink) Merge(other *allocateSink) error {
	return s.ratingsSink.Merge(other.ratingsSink)
}

// heldAudience is an audience with the ids of its items.
type heldAudience struct {
	*arrowio.Ratings
	continuous.Audience
	ids []string
}

func (s *allocateSink) prepare(ctx context.Context) (*heldAudience, error) {
	return s.audience.get(func() (a *heldAudience, err error) {
		if err := s.candidates.CheckSeen(); err != nil {
			return nil, err
		}
		more := slices.Concat(s.candidates.IDs, s.candidates.Seen()) // a sample may miss an item that a constraint names
		a = new(heldAudience)
		if a.Ratings, err = s.finish(ctx, more...); err != nil || a.Users == 0 {
			return a, err
		}
		for item := range a.Table.Items {
			a.ids = append(a.ids, a.ItemID(item))
		}
		a.Audience, err = continuous.NewAudience(ctx, &a.Table)
		return a, err
	})
}

// allocateResult is a row of scg_allocate_run.
type allocateResult struct {
	Allocation []amountRow   `sql:"allocation"`
	Summary    ascentSummary `sql:"summary"`
	Source     struct {
		Spent       *float64 `sql:"spent"`
		Users       int      `sql:"users"`
		UsersHeld   int      `sql:"users_held"`
		Items       int      `sql:"items"`
		Rows        int      `sql:"rows"`
		RowsSkipped int      `sql:"rows_skipped"`
		Sampled     bool     `sql:"sampled"`
		Iterations  int      `sql:"iterations"`
		Seconds     float64  `sql:"seconds"`
	} `sql:"source"`
}

func allocate(ctx context.Context, shared *allocateCall, held *allocateSink) (row allocateResult, err error) {
	a, err := held.prepare(ctx)
	if err != nil {
		return row, err
	}
	source, c := &row.Source, *shared
	source.Users, source.UsersHeld, source.Sampled = a.Users, a.Table.Users, a.Sampled
	source.Rows, source.RowsSkipped, row.Summary.Method = a.Rows, a.Skipped, string(c.settings.Method)
	if a.Users == 0 { // every row had a NULL
		row.Summary.Status = noRows
		return row, nil
	}
	c.constraints = held.constraints
	limits, spending, err := c.limits(ctx, a.ids, held.candidates.ItemsTable)
	if err != nil {
		return row, err
	}
	started := time.Now()
	result, err := continuous.Allocate(ctx, a.Audience, limits, c.settings)
	if err != nil {
		return row, err
	}
	row.Summary.fill(result)
	source.Items, source.Spent = len(spending.Variables), new(0.0)
	source.Iterations, source.Seconds = result.Iterations, time.Since(started).Seconds()
	for k, item := range spending.Variables {
		row.Allocation = append(row.Allocation, amountRow{a.ids[item], result.X[item]})
		*source.Spent += spending.Coefficients[k] * result.X[item]
	}
	if result.Status != continuous.Converged && c.settings.Method == continuous.Auto {
		monitor.Noticef(ctx, "stopped short of tol (%s), %.3g below the bound", result.Status, result.Gap)
	}
	return row, nil
}

// limits numbers the call's limits. spending has the cost of each candidate.
func (c *allocateCall) limits(ctx context.Context, ids []string, items *params.ItemsTable) (l continuous.Limits, spending solver.Constraint, err error) {
	l.Names, spending = ids, solver.Constraint{Name: "budget", Sense: solver.AtMost}
	if l.Constraints, err = c.resolveConstraints(ctx, ids, "an item"); err != nil {
		return l, spending, err
	}
	for item, id := range ids {
		row, listed := items.RowOf[id]
		if cost := 1.0; listed || !items.Given {
			if items.Costs != nil {
				cost = items.Costs[row]
			}
			spending.Variables, spending.Coefficients = append(spending.Variables, item), append(spending.Coefficients, cost)
		}
	}
	if c.budget != nil {
		spending.RHS = *c.budget
		l.Constraints = slices.Insert(l.Constraints, 0, spending)
	}
	l.Upper, err = c.upperBounds(len(ids), spending.Variables)
	return l, spending, err
}

// upperBounds is upper for the candidates, and 0 for the other items.
func (c *allocateCall) upperBounds(n int, candidates []int) ([]float64, error) {
	if len(c.upper) > 1 && len(c.upper) != len(candidates) {
		return nil, fmt.Errorf("upper lists %d numbers for %d items: give one number, or one for each in order", len(c.upper), len(candidates))
	}
	upper := make([]float64, n)
	for k, item := range candidates {
		if upper[item] = math.Inf(1); c.upper != nil {
			upper[item] = c.upper[k%len(c.upper)]
		}
	}
	return upper, nil
}
