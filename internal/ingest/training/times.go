package training

import (
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

const hoursInDay, secondsInHour = 24, 3600

// timesAsNumbers gives dates, timestamps and durations in days, and times of day
// in hours. It reports false for any other type.
func timesAsNumbers(a arrow.Array, scratch *[]float64) ([]float64, bool) {
	perHour := func() float64 {
		return secondsInHour * 1e9 / float64(a.DataType().(arrow.TemporalWithUnit).TimeUnit().Multiplier())
	}
	switch a := a.(type) {
	case *array.Date32:
		return inUnits(a.Values(), 1, math.MaxInt32, scratch), true
	case *array.Timestamp:
		return inUnits(a.Values(), hoursInDay*perHour(), math.MaxInt64, scratch), true
	case *array.Duration:
		return inUnits(a.Values(), hoursInDay*perHour(), math.MaxInt64, scratch), true
	case *array.Time64:
		return inUnits(a.Values(), perHour(), math.MaxInt64, scratch), true
	}
	return nil, false
}

// inUnits knows DuckDB's infinite dates, which are the greatest of their type.
func inUnits[T ~int32 | ~int64](ticks []T, unit float64, infinite T, scratch *[]float64) []float64 {
	out := column.Resize(scratch, len(ticks))
	for i, tick := range ticks {
		if out[i] = float64(tick) / unit; tick == infinite || tick == -infinite {
			out[i] *= math.Inf(1)
		}
	}
	return out
}
