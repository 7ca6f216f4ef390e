package amounts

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
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/continuous"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Allocate = bridge.Solver(call.Allocate, call.ParseAllocateCall, scanAudience, allocate)

func scanAudience(_ context.Context, o *call.Options) (func(call.ColumnNames) (*allocateSink, error), error) {
	collect := arrowio.RatingsOptions{Sample: o.Int("sample"), Seed: o.Seed(), Most: 1}
	limits, err := parseAllocateLimits(o)
	shape := bridge.NewShape(o)
	return func(names call.ColumnNames) (*allocateSink, error) {
		return &allocateSink{Ratings: bridge.NewRatings(collect, names), allocateLimits: limits, shape: shape, names: names}, nil
	}, err
}

// allocateLimits is the side tables, which decide what the items are.
type allocateLimits struct {
	candidates  *call.Candidates
	constraints call.ConstraintTable
}

func parseAllocateLimits(o *call.Options) (allocateLimits, error) {
	items, err := call.ParseItemsTable(o)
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
	return allocateLimits{call.NewCandidates(items, named), constraints}, nil
}

// allocateSink is a group's probabilities.
type allocateSink struct {
	bridge.Ratings
	allocateLimits
	shape    *bridge.Shape
	names    call.ColumnNames
	audience bridge.Prepared[*heldAudience]
}

func (s *allocateSink) See(batch arrow.RecordBatch, from, to int) {
	s.candidates.See(batch.Column(1), from, to)
}

func (s *allocateSink) Merge(other *allocateSink) error {
	return s.Ratings.Merge(other.RatingsCollector)
}

// heldAudience is an audience with the ids of its items.
type heldAudience struct {
	*arrowio.Ratings
	continuous.Audience
	ids []string
}

func (s *allocateSink) prepare(ctx context.Context) (*heldAudience, error) {
	return s.audience.Get(func() (a *heldAudience, err error) {
		if err := s.candidates.CheckSeen(); err != nil {
			return nil, err
		}
		more := slices.Concat(s.candidates.IDs, s.candidates.Seen()) // a sample may miss an item that a constraint names
		a = new(heldAudience)
		if a.Ratings, err = s.Finish(ctx, more...); err != nil || a.Users == 0 {
			return a, err
		}
		s.shape.Note(ctx, s.names, a.Ratings)
		s.candidates.NoteNearMiss(ctx, a.Table.Items, a.ItemID)
		for item := range a.Table.Items {
			a.ids = append(a.ids, a.ItemID(item))
		}
		a.Audience, err = continuous.NewAudience(ctx, &a.Table)
		return a, err
	})
}

type amountRow struct {
	Item string  `sql:"item"`
	X    float64 `sql:"x"`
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

func allocate(ctx context.Context, shared *call.AllocateCall, held *allocateSink) (row allocateResult, err error) {
	a, err := held.prepare(ctx)
	if err != nil {
		return row, err
	}
	source, c := &row.Source, *shared
	source.Users, source.UsersHeld, source.Sampled = a.Users, a.Table.Users, a.Sampled
	source.Rows, source.RowsSkipped, row.Summary.Method = a.Rows, a.Skipped, string(c.Settings.Method)
	if a.Users == 0 { // every row had a NULL
		row.Summary.Status = bridge.NoRows
		return row, nil
	}
	c.Constraints = held.constraints
	limits, spending, err := numberLimits(ctx, &c, a.ids, held.candidates.ItemsTable)
	if err != nil {
		return row, err
	}
	c.ReportIdle(ctx)
	started := time.Now()
	result, err := continuous.Allocate(ctx, a.Audience, limits, c.Settings)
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
	if result.Status != continuous.Converged && c.Settings.Method == continuous.Auto {
		monitor.Noticef(ctx, "stopped short of tol (%s), %.3g below the bound", result.Status, result.Gap)
	}
	return row, nil
}

// numberLimits numbers the call's limits. spending has the cost of each candidate.
func numberLimits(ctx context.Context, c *call.AllocateCall, ids []string, items *call.ItemsTable) (l continuous.Limits, spending solver.Constraint, err error) {
	l.Names, spending = ids, solver.Constraint{Name: "budget", Sense: solver.AtMost}
	if l.Constraints, err = c.ResolveConstraints(ctx, ids, "an item"); err != nil {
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
	if c.Budget != nil {
		spending.RHS = *c.Budget
		l.Constraints = slices.Insert(l.Constraints, 0, spending)
	}
	l.Upper, err = upperBounds(c.Upper, len(ids), spending.Variables)
	return l, spending, err
}

// upperBounds is upper for the candidates, and 0 for the other items.
func upperBounds(given []float64, n int, candidates []int) ([]float64, error) {
	if len(given) > 1 && len(given) != len(candidates) {
		return nil, fmt.Errorf("upper lists %d numbers for %d items: give one number, or one for each in order", len(given), len(candidates))
	}
	upper := make([]float64, n)
	for k, item := range candidates {
		if upper[item] = math.Inf(1); given != nil {
			upper[item] = given[k%len(given)]
		}
	}
	return upper, nil
}
