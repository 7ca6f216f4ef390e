package fitting

import (
	"context"

	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/fit"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Path = bridge.Solver(call.Path, parsePath, openFitScan, solvePath)

func parsePath(o *call.Options) (*fitCall, error) {
	parsed, err := call.ParsePathCall(o)
	return &fitCall{FitCall: parsed}, err
}

type pathRow struct {
	Radius       float64     `sql:"radius"`
	Weights      []weightRow `sql:"weights"`
	Objective    float64     `sql:"objective"`
	Gap          float64     `sql:"gap"`
	HeldOut      *float64    `sql:"held_out"`
	HeldOutError *float64    `sql:"held_out_error"`
	Chosen       bool        `sql:"chosen"`
}

func solvePath(ctx context.Context, c *fitCall, held *fitSink) ([]pathRow, error) {
	done, err := c.rows(ctx, held)
	if err != nil || done.Held == 0 {
		return nil, err
	}
	problem, err := c.ProblemFor(done.Features)
	if err != nil {
		return nil, err
	}
	points, err := fit.Path(ctx, done.Kept, problem, c.Path)
	rows := make([]pathRow, len(points))
	for k, p := range points {
		weights := weightRows(&problem, &done.Summary, len(p.Weights), func(i int) fit.Entry { return p.Weights[i] }, p.Intercepts)
		rows[k] = pathRow{p.Radius, weights, p.Objective, p.Gap, bridge.Known(p.HeldOut), bridge.Known(p.HeldOutError), p.Chosen}
		if p.Status != fit.Converged {
			c.noticeOnce(ctx, "short", "some fits stopped short of tol, first at the radius %.6g, with objective %.6g and gap %.3g: "+
				"try standardize := true", p.Radius, p.Objective, p.Gap)
		}
		if rows[k].HeldOut == nil && c.Path.Folds >= 0 {
			c.noticeOnce(ctx, "unjudged", "held_out is NULL, since the rows are too few or each class lies in one fold")
		}
	}
	return rows, err
}
