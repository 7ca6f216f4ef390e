package completing

import (
	"context"
	"math"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// noteQuestion tells where the fit may not be the one that was meant.
func (c *completeCall) noteQuestion(ctx context.Context, entries *ratings.Table, result *completion.Result) {
	if c.Idle != "" {
		c.noted.idle.Do(func() { monitor.Noticef(ctx, "%s", c.Idle) })
	}
	if value, constant := onlyValue(entries); constant && entries.Rows() > 1 {
		c.noted.constant.Do(func() {
			monitor.Noticef(ctx, "every value is %v, so there is nothing to learn: a missing pair is unknown, not 0. "+
				"For purchases or clicks, add zeros for a sample of the pairs that did not happen", value)
		})
	}
	if result.Standardized && c.Problem.Standardize == nil {
		c.noted.standardized.Do(func() {
			monitor.Noticef(ctx, "the columns were fitted in units of their own spread, so the radius, the objective and the errors "+
				"are in standard deviations; pass standardize := true or false to choose")
		})
	}
}

func onlyValue(entries *ratings.Table) (value float64, only bool) {
	for _, block := range entries.Blocks {
		for k := range block.User {
			if only && block.At(k) != value {
				return 0, false
			}
			value, only = block.At(k), true
		}
	}
	return value, only
}

func noteShortfall(ctx context.Context, result *completion.Result, method completion.Method) {
	advice, short := map[completion.Status]string{
		completion.IterationLimit: "raise tol, or lower the radius",
		completion.RankLimit:      "the radius calls for more factors than are kept, so lower it",
		completion.Stalled:        "rounding leaves nothing to gain, so raise tol",
	}[result.Status]
	if short && method != completion.Auto {
		advice = "raise T, or use method := 'auto'"
	}
	if short {
		monitor.Noticef(ctx, "stopped short of tol, with objective %.6g: %s", result.Objective, advice)
	}
	if math.IsNaN(result.Gap) {
		monitor.Noticef(ctx, "the gap is NULL: the matrix is too large and sparse to prove one")
	}
}
