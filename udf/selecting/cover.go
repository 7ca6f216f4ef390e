package selecting

import (
	"context"

	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Cover = bridge.Solver(call.Cover, call.ParseCoverCall, scanRatings, solveCover)

type coverRow struct {
	Rank  int      `sql:"rank"`
	Item  string   `sql:"item"`
	Gain  *float64 `sql:"gain"`
	Value *float64 `sql:"value"`
	Cost  float64  `sql:"cost"`
	Bound float64  `sql:"bound"`
}

func solveCover(ctx context.Context, c *call.CoverCall, held *selectSink) (rows []coverRow, err error) {
	g, err := held.prepare(ctx)
	if err != nil || g.Users == 0 {
		return nil, err
	}
	goal := selection.Goal{Target: c.Target, Cost: held.candidates.Numbered(held.candidates.Costs, g.Table.Items, g.FindItem)}
	covering, err := selection.Cover(ctx, held.problem(&c.SelectCall, g), goal, c.Settings)
	if err != nil {
		return nil, err
	}
	cost := 0.0
	for i, pick := range covering.Picks {
		if goal.Cost != nil {
			cost += goal.Cost[pick.Item]
		} else {
			cost++
		}
		rows = append(rows, coverRow{i + 1, g.ItemID(pick.Item), bridge.Known(pick.Gain), bridge.Known(pick.Value), cost, covering.Bound})
	}
	return rows, nil
}
