package selecting

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// Assign holds every user but only the rows of the selected items, as Score does.
var Assign = bridge.Solver(call.Assign, noSolveOptions, scanAssigned, solveAssign)

// Assignment is a row of scg_assign.
type Assignment struct {
	User  string   `sql:"user"`
	Item  *string  `sql:"item"`
	Value *float64 `sql:"value"`
}

func scanAssigned(ctx context.Context, o *call.Options) (func(call.ColumnNames) (*assignSink, error), error) {
	if o.Given("metric") {
		return scanAssignedVectors(ctx, o)
	}
	scan, chosen, err := newChosenScan(ctx, o)
	return func(names call.ColumnNames) (*assignSink, error) {
		sink, err := scan.newSink(names)
		return &assignSink{usersSink: sink, chosen: chosen}, err
	}, err
}

type assignSink struct {
	usersSink
	vectors *assignedVectors // with a metric, in place of the ratings
	chosen  *Saved
	rows    bridge.Prepared[[]Assignment]
}

func (s *assignSink) Merge(other *assignSink) error {
	if s.vectors != nil {
		return s.vectors.Merge(other.vectors.VectorsCollector)
	}
	return s.Ratings.Merge(other.RatingsCollector)
}

func solveAssign(ctx context.Context, _ struct{}, held *assignSink) ([]Assignment, error) {
	return held.rows.Get(func() ([]Assignment, error) { return held.assign(ctx) })
}

func (s *assignSink) assign(ctx context.Context) ([]Assignment, error) {
	if err := s.chosen.Watch.CheckOverlap("selection"); err != nil {
		return nil, err
	} else if s.vectors != nil {
		return s.assignVectors(ctx)
	}
	r, err := s.finish(ctx)
	if err != nil {
		return nil, err
	}
	var absent call.Absent
	if users := s.scan.users; users != nil {
		if absent, _, err = users.Match(groupOf(ctx), r); err != nil {
			return nil, err
		}
	}
	// One more user, with no rows, shows what those who have none get.
	r.Table.Users, r.Table.Weights = r.Table.Users+1, nil
	served, err := selection.Assign(ctx, &r.Table, s.scan.objective, s.byRank(ctx, r.FindItem))
	if err != nil {
		return nil, err
	}
	names, rated := make([]string, r.Table.Items), len(served)-1
	rows := make([]Assignment, rated+len(absent.IDs))
	for user := range rows {
		row, best := &rows[user], &served[min(user, rated)]
		if user < rated {
			row.User = r.UserID(user)
		} else {
			row.User = absent.IDs[user-rated]
		}
		if best.Item >= 0 {
			if row.Item = &names[best.Item]; *row.Item == "" {
				*row.Item = r.ItemID(best.Item)
			}
		}
		if !math.IsNaN(best.Value) {
			row.Value = &best.Value
		}
	}
	return rows, nil
}

// byRank numbers the group's picks that have rows. Of equal ranks, the lowest id comes first.
func (s *assignSink) byRank(ctx context.Context, find func(id string) (int, bool)) (set []int) {
	picks, ranks := s.chosen.Picks(ctx)
	rankOf := map[int]float64{}
	for i, id := range picks {
		if item, rated := find(id); rated {
			set, rankOf[item] = append(set, item), ranks[i]
		}
	}
	slices.SortFunc(set, func(a, b int) int { return cmp.Or(cmp.Compare(rankOf[a], rankOf[b]), a-b) })
	return set
}
