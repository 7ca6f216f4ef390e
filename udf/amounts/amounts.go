// Package amounts is the functions that find real amounts: quadratic programs and allocations.
package amounts

import (
	"github.com/duckwolfe/duckwolfe/solver/continuous"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

type ascentTraceRow struct {
	Iteration int     `sql:"iteration"`
	Samples   int     `sql:"samples"`
	Value     float64 `sql:"value"`
	Seconds   float64 `sql:"seconds"`
}

// ascentSummary is the columns that the twins of the maximising functions share.
type ascentSummary struct {
	Trace     []ascentTraceRow `sql:"trace"`
	Method    string           `sql:"method"`
	Value     *float64         `sql:"value"`
	Bound     *float64         `sql:"bound"`
	Guarantee *float64         `sql:"guarantee"`
	Status    string           `sql:"status"`
}

func (s *ascentSummary) fill(result *continuous.Result) {
	s.Value, s.Bound, s.Guarantee = bridge.Known(result.Value), bridge.Known(result.Value+result.Gap), bridge.Known(result.Guarantee)
	s.Status = string(result.Status)
	for _, point := range result.Trace {
		s.Trace = append(s.Trace, ascentTraceRow{point.Iteration, point.Samples, point.Value, point.Elapsed.Seconds()})
	}
}
