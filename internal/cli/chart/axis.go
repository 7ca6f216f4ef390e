package chart

import (
	"cmp"
	"database/sql"
	"math"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/plot"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

type axisKind int

const (
	numbers axisKind = iota
	times            // seconds since 1970, on the clock as printed
	names            // 0, 1, ... in order of appearance
)

// axis is a plot.Ticker, so that files and the terminal have the same ticks.
type axis struct {
	label     string
	kind      axisKind
	log       bool
	low, high float64
	names     []string
	places    map[string]int
}

// largest keeps the span of an axis, and the arithmetic on it, finite.
const largest = 1e150

func newAxis(label string, log bool, columns []result.Column, shown []int) axis {
	var heads []string
	for _, i := range shown {
		heads = append(heads, columns[i].Name)
	}
	a := axis{label: render.Escape(cmp.Or(label, strings.Join(heads, ", "))), log: log, low: math.Inf(1), high: math.Inf(-1)}
	switch column := columns[shown[0]]; {
	case isNumber(column):
	case column.Kind == result.Text && (column.Type == "DATE" || strings.HasPrefix(column.Type, "TIMESTAMP")):
		a.kind = times
	default:
		a.kind, a.places = names, map[string]int{}
	}
	return a
}

func cellText(cell sql.NullString) string {
	if !cell.Valid {
		return "NULL"
	}
	return render.Escape(cell.String)
}

// place gives a cell's position, or NaN if it has none.
func (a *axis) place(cell sql.NullString) float64 {
	switch {
	case !cell.Valid:
	case a.kind == names:
		if _, seen := a.places[cell.String]; !seen {
			a.places[cell.String], a.names = len(a.names), append(a.names, cellText(cell))
		}
		return float64(a.places[cell.String])
	case a.kind == times:
		size := min(len(cell.String), len(time.DateTime))
		if t, err := time.Parse(time.DateTime[:size], cell.String[:size]); err == nil {
			return float64(t.Unix())
		}
	default:
		if v, err := strconv.ParseFloat(cell.String, 64); err == nil && math.Abs(v) < largest && (!a.log || v > 1/largest) {
			return v
		}
	}
	return math.NaN()
}

func (a *axis) include(v float64) { a.low, a.high = min(a.low, v), max(a.high, v) }

// widen gives room to names, and to values too close together to tell apart.
func (a *axis) widen() {
	switch size := max(-a.low, a.high); {
	case a.kind == names:
		a.low, a.high = a.low-0.5, a.high+0.5
	case a.high-a.low > max(size*1e-12, 1/largest):
	case a.log:
		a.low, a.high = a.low/2, a.high*2
	default:
		room := max(1, size*1e-3)
		a.low, a.high = a.low-room, a.high+room
	}
}

// share is how far along the axis a position is, from 0 to 1.
func (a *axis) share(v float64) float64 { return a.scale().Normalize(a.low, a.high, v) }

func (a *axis) scale() plot.Normalizer {
	if a.log {
		return plot.LogScale{}
	}
	return plot.LinearScale{}
}

// Ticks implements plot.Ticker. A tick without a label is a minor one.
func (a *axis) Ticks(low, high float64) (ticks []plot.Tick) {
	switch {
	case a.kind == names:
		const mostNames, longestName = 30, 20
		for i := 0; i < len(a.names); i += (len(a.names)-1)/mostNames + 1 {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: render.Clip(a.names[i], longestName)})
		}
		return ticks
	case a.kind == times:
		layout := time.DateTime
		if high-low > 5*24*60*60 {
			layout = time.DateOnly
		}
		return plot.TimeTicks{Format: layout}.Ticks(low, high)
	case a.log && high >= 10*low:
		return logTicks(low, high)
	}
	return evenTicks(low, high)
}

// evenTicks are at the multiples of 1, 2 or 5 times a power of ten that make four to nine ticks.
func evenTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/4)))
	if count := (high - low) / step; count > 17 {
		step *= 5
	} else if count > 8 {
		step *= 2
	}
	for n := math.Ceil(low / step); n*step <= high+step*1e-9; n++ {
		ticks = append(ticks, plot.Tick{Value: min(n*step, high), Label: tickLabel(n * step)})
	}
	return ticks
}

// logTicks labels powers of ten, and 2 and 5 times them where the axis is short.
func logTicks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Floor(math.Log10(low))), int(math.Ceil(math.Log10(high)))
	stride := (last-first)/9 + 1
	for power := first; power <= last; power++ {
		for digit := 1; digit <= 9 && power%stride == 0 && (digit == 1 || stride == 1); digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if digit == 1 || high < 300*low && (digit == 2 || digit == 5) {
				tick.Label = tickLabel(tick.Value)
			}
			if low <= tick.Value && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// tickLabel hides rounding error, and writes a number the short way if it is very large or small.
func tickLabel(v float64) string {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 14, 64), 64)
	if v == 0 {
		return "0"
	} else if size := math.Abs(v); 1e-4 <= size && size < 1e7 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'e', -1, 64))
}
