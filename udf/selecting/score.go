package selecting

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// Score holds every user but only the rows of the selected items, so it is
// exact on sources far too large to select from.
var Score = bridge.Solver(call.Score, noSolveOptions, scanScored, solveScore)

func noSolveOptions(*call.Options) (none struct{}, _ error) { return none, nil }

// newChosenScan keeps only the rows of a selection's items.
func newChosenScan(ctx context.Context, o *call.Options) (*usersScan, *Saved, error) {
	chosen := ParseSelection(ctx, o)
	scan, err := newUsersScan(o, arrowio.RatingsOptions{MaxRows: math.MaxInt32, Keep: chosen.Watch.Matches})
	scan.watch = chosen.Watch.See
	return scan, chosen, err
}

func scanScored(ctx context.Context, o *call.Options) (func(call.ColumnNames) (*scoreSink, error), error) {
	scan, chosen, err := newChosenScan(ctx, o)
	if err != nil {
		return nil, err
	}
	items, err := call.ParseItemsTable(o)
	if err != nil {
		return nil, err
	}
	candidates := call.NewCandidates(items, nil)
	scan.watch = func(items arrow.Array, from, to int) {
		chosen.Watch.See(items, from, to)
		candidates.See(items, from, to)
	}
	return func(names call.ColumnNames) (*scoreSink, error) {
		sink, err := scan.newSink(names)
		return &scoreSink{usersSink: sink, chosen: chosen, candidates: candidates}, err
	}, nil
}

type scoreSink struct {
	usersSink
	chosen     *Saved
	candidates *call.Candidates
	value      bridge.Prepared[*float64]
}

func (s *scoreSink) Merge(other *scoreSink) error { return s.Ratings.Merge(other.RatingsCollector) }

func solveScore(ctx context.Context, _ struct{}, held *scoreSink) (*float64, error) {
	return held.value.Get(func() (*float64, error) {
		g, err := held.function(ctx)
		if err != nil {
			return nil, err
		}
		picks, _ := held.chosen.Picks(ctx)
		slices.Sort(picks) // so that the sum of the bonuses does not depend on the order of the rows
		bonus, err := held.bonus(picks)
		if err != nil || g.Users == 0 {
			return nil, err
		}
		var set []int
		for _, id := range picks {
			if item, rated := g.FindItem(id); rated {
				set = append(set, item)
			}
		}
		slices.Sort(set)
		if user := g.function.Unreached(set); user >= 0 {
			return nil, fmt.Errorf("user %s has no distance to any item of the selection, and so is out of reach: "+
				"pass cap, the most that a user counts for", g.userName(user))
		}
		if held.scan.objective.Kind == selection.Distance {
			bonus = -bonus
		}
		return bridge.Known(g.function.Value(set) + bonus), nil
	})
}

// bonus also checks that the picks are items: those of the items table, or else of the source.
func (s *scoreSink) bonus(picks []string) (total float64, err error) {
	items := s.candidates
	if !items.Given {
		return 0, s.chosen.Watch.CheckOverlap("selection")
	}
	if err := items.CheckSeen(); err != nil {
		return 0, err
	}
	for _, id := range picks {
		row, listed := items.RowOf[id]
		if !listed {
			return 0, fmt.Errorf("selection has the item %q, which items does not list: add it there, or leave it out", id)
		}
		if items.Bonuses != nil {
			total += items.Bonuses[row]
		}
	}
	return total, nil
}
