// Package chart draws columns of a result as a chart: in the terminal, as SVG or as PNG.
package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

// Spec says what to draw. Whatever is left empty is chosen from the columns.
type Spec struct {
	X, Series             string
	Y                     []string
	LogX, LogY            bool
	Title, XLabel, YLabel string
	Style                 string // one of Styles
}

// Styles are the ways to mark a series.
var Styles = []string{"lines", "points", "both", Bars}

// Chart is ready to draw. Its text has been escaped.
type Chart struct {
	Skipped int // points that are NULL, not finite, or not positive on a log axis

	title        string
	x, y         axis
	series       []series
	lines, marks bool
	bars         bool
}

type series struct {
	name   string // empty if it is the only one
	points []point
}

type point = struct{ X, Y float64 }

const (
	mostSeries = 24
	mostMarked = 30 // longer series are drawn as bare lines
)

// New picks the points out of a result.
func New(columns []result.Column, rows []result.Row, spec Spec) (*Chart, error) {
	chosen, err := choose(columns, spec)
	if err != nil {
		return nil, err
	}
	c := &Chart{title: render.Escape(spec.Title)}
	c.x = newAxis(spec.XLabel, spec.LogX, columns, []int{chosen.x})
	c.y = newAxis(spec.YLabel, spec.LogY, columns, chosen.y)
	if spec.Style == Bars {
		c.x.kind, c.x.places = names, map[string]int{}
	} else if c.x.log && c.x.kind != numbers {
		return nil, fmt.Errorf("a log axis needs numbers, and %s is %s", c.x.label, columns[chosen.x].Type)
	}
	for _, row := range rows {
		for _, y := range chosen.y {
			if err := c.add(chosen.seriesName(columns, row, y), row, chosen.x, y); err != nil {
				return nil, err
			}
		}
	}
	if len(c.series) == 0 {
		return nil, errors.New("there is no point to draw: each needs a finite x and y, positive on a log axis")
	}
	if spec.Style == Bars {
		return c, c.turnToBars()
	}
	c.finish(spec.Style)
	return c, nil
}

func (c *Chart) add(name string, row result.Row, x, y int) error {
	p := point{c.x.place(row[x]), c.y.place(row[y])}
	if math.IsNaN(p.X) || math.IsNaN(p.Y) {
		c.Skipped++
		return nil
	}
	i := slices.IndexFunc(c.series, func(s series) bool { return s.name == name })
	if i < 0 {
		if i = len(c.series); i == mostSeries {
			return fmt.Errorf("there are more than %d series: filter the rows, or name another column with series=", mostSeries)
		}
		c.series = append(c.series, series{name: name})
	}
	c.series[i].points = append(c.series[i].points, p)
	c.x.include(p.X)
	c.y.include(p.Y)
	return nil
}

func (c *Chart) finish(style string) {
	longest := 0
	for _, s := range c.series {
		slices.SortStableFunc(s.points, func(a, b point) int { return cmp.Compare(a.X, b.X) })
		longest = max(longest, len(s.points))
	}
	c.lines = style != "points" && (style != "" || c.x.kind != names)
	c.marks = !c.lines || style == "both" || style == "" && longest <= mostMarked
	c.x.widen()
	c.y.widen()
}

// choice holds column indexes; series is -1 for none.
type choice struct {
	x, series int
	y         []int
}

func choose(columns []result.Column, spec Spec) (chosen choice, err error) {
	find := func(name string) int {
		i := Find(columns, name)
		if i < 0 && name != "" && err == nil {
			err = fmt.Errorf("there is no column %q: choose one of %s", name, columnNames(columns))
		}
		return i
	}
	chosen = choice{x: find(spec.X), series: find(spec.Series)}
	for _, name := range spec.Y {
		chosen.y = append(chosen.y, find(name))
	}
	if err != nil {
		return chosen, err
	}
	if chosen.series < 0 {
		chosen.series = chosen.unused(columns, "per")
	}
	if chosen.x < 0 {
		chosen.x = chosen.pick(columns, func(c result.Column) bool { return c.Kind != result.Nested }, "iteration", "rank")
	}
	if len(chosen.y) == 0 {
		chosen.y = []int{chosen.pick(columns, isNumber, "value", "weight", "x", "objective")}
	}
	if chosen.x < 0 || slices.Min(chosen.y) < 0 {
		return chosen, fmt.Errorf("a plot needs a column for x and a numeric one for y, and the result has %s", columnNames(columns))
	}
	for _, y := range chosen.y {
		if !isNumber(columns[y]) {
			return chosen, fmt.Errorf("y must be numeric, and %q is %s", columns[y].Name, columns[y].Type)
		}
	}
	return chosen, nil
}

// pick prefers the usual names, and then the first unused column that suits.
func (c choice) pick(columns []result.Column, suits func(result.Column) bool, usual ...string) int {
	for _, name := range usual {
		if i := c.unused(columns, name); i >= 0 && suits(columns[i]) {
			return i
		}
	}
	for i, column := range columns {
		if !c.uses(i) && suits(column) {
			return i
		}
	}
	return -1
}

func (c choice) unused(columns []result.Column, name string) int {
	if i := Find(columns, name); !c.uses(i) {
		return i
	}
	return -1
}

func (c choice) uses(i int) bool { return i == c.x || i == c.series || slices.Contains(c.y, i) }

func (c choice) seriesName(columns []result.Column, row result.Row, y int) string {
	var parts []string
	if c.series >= 0 {
		parts = append(parts, cellText(row[c.series]))
	}
	if len(c.y) > 1 {
		parts = append(parts, render.Escape(columns[y].Name))
	}
	return strings.Join(parts, ", ")
}

func isNumber(c result.Column) bool { return c.Kind == result.Number }

// Find returns the index of the column so named, in any case, or -1.
func Find(columns []result.Column, name string) int {
	return slices.IndexFunc(columns, func(c result.Column) bool { return strings.EqualFold(c.Name, name) })
}

func columnNames(columns []result.Column) string {
	var names []string
	for _, column := range columns {
		names = append(names, strconv.Quote(column.Name))
	}
	return strings.Join(names, ", ")
}
