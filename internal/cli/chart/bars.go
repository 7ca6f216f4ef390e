package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

// Bars is the style with a bar across for each row, under its x as a name.
const Bars = "bars"

const (
	// MostBars is what an image has room to label.
	MostBars        = 24
	longestBarLabel = 36
)

// turnToBars lays the values along x, from 0, and the names down y.
func (c *Chart) turnToBars() error {
	count := 0
	c.x, c.y, c.bars = c.y, c.x, true
	for _, s := range c.series {
		for i, p := range s.points {
			s.points[i] = point{p.Y, float64(len(c.y.names)-1) - p.X}
		}
		count += len(s.points)
	}
	switch {
	case c.x.log || c.y.log:
		return fmt.Errorf("%s start at 0, which a log axis lacks: leave out log", Bars)
	case count > MostBars:
		return fmt.Errorf("there are %d bars, and room for %d: filter the rows, or use style=points", count, MostBars)
	}
	c.y.low, c.y.high = -0.5, float64(len(c.y.names))-0.5
	c.x.include(0)
	c.x.widen()
	return nil
}

func (c *Chart) barName(y float64) string { return c.y.names[len(c.y.names)-1-int(y)] }

// addBars draws series i, whose bars lie below those of the earlier series.
func (c *Chart) addBars(p *plot.Plot, i int) []plot.Thumbnailer {
	const filled = 0.8 // of the room between two names
	thickness, bars := filled/float64(len(c.series)), &plotter.Polygon{Color: palette[i%len(palette)]}
	for _, end := range c.series[i].points {
		top := end.Y + filled/2 - float64(i)*thickness
		bars.XYs = append(bars.XYs, plotter.XYs{{X: 0, Y: top}, {X: end.X, Y: top}, {X: end.X, Y: top - thickness}, {X: 0, Y: top - thickness}})
	}
	var ticks plot.ConstantTicks
	for y := range c.y.names {
		ticks = append(ticks, plot.Tick{Value: float64(y), Label: render.Clip(c.barName(float64(y)), longestBarLabel)})
	}
	p.Y.Tick.Marker = ticks
	p.Add(bars)
	return []plot.Thumbnailer{bars}
}

// barLine is one bar in the terminal.
type barLine struct {
	point
	series       int
	label, value string
}

func (c *Chart) barsText(screen Screen) string {
	const fewestCells = 10
	var (
		bars           []barLine
		labels, values int
		lines          []string
	)
	for i, s := range c.series {
		for _, p := range s.points {
			label := render.Clip(c.barName(p.Y), min(longestBarLabel, screen.Width/min(3, 1+len(c.series))))
			if s.name != "" {
				label += ", " + render.Clip(s.name, screen.Width/6)
			}
			bar := barLine{p, i, label, strconv.FormatFloat(p.X, 'g', 4, 64)}
			bars, labels, values = append(bars, bar), max(labels, render.Width(label)), max(values, len(bar.value))
		}
	}
	slices.SortStableFunc(bars, func(a, b barLine) int { return cmp.Compare(b.Y, a.Y) })
	cells := max(screen.Width-labels-values-4, fewestCells)
	left := int(math.Ceil(c.x.share(0) * float64(cells-1)))
	if c.title != "" {
		lines = append(lines, centred(c.title, screen.Width))
	}
	lines = append(lines, strings.Repeat(" ", max(0, labels+1+values-render.Width(c.x.label)))+render.Clip(c.x.label, screen.Width))
	for _, bar := range bars {
		drawn := blocks((c.x.share(bar.X) - c.x.share(0)) * float64(cells-1))
		room := strings.Repeat(" ", left)
		if bar.X < 0 {
			room = room[min(left, render.Width(drawn)):]
		}
		if screen.Colour && drawn != "" {
			drawn = fmt.Sprintf("\x1b[%dm%s\x1b[0m", colours[bar.series%len(colours)], drawn)
		}
		if bar.X < 0 {
			drawn += "│"
		} else {
			drawn = "│" + drawn
		}
		label := bar.label + strings.Repeat(" ", labels-render.Width(bar.label))
		lines = append(lines, fmt.Sprintf("%s %*s %s%s", label, values, bar.value, room, drawn))
	}
	return strings.Join(lines, "\n") + "\n"
}

// blocks is a bar of so many cells: to the right in eighths, or to the left in halves, which is all that fonts have.
func blocks(cells float64) string {
	if cells < 0 {
		halves := int(math.Round(-2 * cells))
		return strings.Repeat("▐", halves%2) + strings.Repeat("█", halves/2)
	}
	eighths := int(math.Round(8 * cells))
	return strings.Repeat("█", eighths/8) + []string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}[eighths%8]
}
