package chart

import (
	"fmt"
	"math"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

// Screen is the room for a chart in text.
type Screen struct {
	Width, Height int
	Colour        bool
}

var (
	colours = []int{34, 31, 32, 35, 33, 36}
	// symbols tell series apart where colour cannot, and show lone points.
	symbols = []rune("*o+x#@%&=~abcdefghijklmn")
	// brailleDots holds the bit of each of a cell's 4 × 2 dots.
	brailleDots = [4][2]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}
)

// Text draws the chart in characters.
func (c *Chart) Text(screen Screen) string {
	if c.bars {
		return c.barsText(screen)
	}
	const frameRows, fewestRows, fewestColumns = 6, 5, 10
	rows := max(screen.Height-frameRows, fewestRows)
	labels, gutter := make([]string, rows), 0
	for _, tick := range c.y.Ticks(c.y.low, c.y.high) {
		if !tick.IsMinor() {
			labels[dot(1-c.y.share(tick.Value), 4*rows)/4] = tick.Label
			gutter = max(gutter, len(tick.Label))
		}
	}
	columns := max(screen.Width-gutter-3, fewestColumns)
	p := c.newPen(screen.Colour)

	var lines []string
	if c.title != "" {
		lines = append(lines, centred(c.title, screen.Width))
	}
	lines = append(lines, render.Clip(c.y.label, screen.Width))
	for i, row := range c.raster(columns, rows) {
		edge := " │"
		if labels[i] != "" {
			edge = " ┤"
		}
		lines = append(lines, fmt.Sprintf("%*s", gutter, labels[i])+edge+p.row(row))
	}
	for _, line := range c.xAxis(columns) {
		lines = append(lines, strings.Repeat(" ", gutter+1)+line)
	}
	return strings.Join(append(lines, c.legend(p, screen.Width)...), "\n") + "\n"
}

func dot(share float64, dots int) int {
	return min(max(int(math.Round(share*float64(dots-1))), 0), dots-1)
}

type cell struct {
	dots   rune
	series int // the last one drawn here
}

func (c *Chart) raster(columns, rows int) [][]cell {
	cells := make([][]cell, rows)
	for i := range cells {
		cells[i] = make([]cell, columns)
	}
	for i, s := range c.series {
		var lastX, lastY int
		for j, p := range s.points {
			x, y := dot(c.x.share(p.X), 2*columns), dot(1-c.y.share(p.Y), 4*rows)
			if j == 0 || !c.lines {
				lastX, lastY = x, y
			}
			steps := max(x-lastX, y-lastY, lastY-y, 1)
			for step := 1; step <= steps; step++ {
				across, down := lastX+(x-lastX)*step/steps, lastY+(y-lastY)*step/steps
				at := &cells[down/4][across/2]
				at.dots, at.series = at.dots|brailleDots[down%4][across%2], i
			}
			lastX, lastY = x, y
		}
	}
	return cells
}

// xAxis is the rule, the tick labels that have room, and the axis's label.
func (c *Chart) xAxis(columns int) []string {
	rule, labels := []rune("└"+strings.Repeat("─", columns)), ""
	for _, tick := range c.x.Ticks(c.x.low, c.x.high) {
		at, size := 1+dot(c.x.share(tick.Value), 2*columns)/2, render.Width(tick.Label)
		gap := min(max(at-size/2, 0), columns+1-size) - render.Width(labels)
		if !tick.IsMinor() && (gap > 0 || gap == 0 && labels == "") {
			rule[at], labels = '┬', labels+strings.Repeat(" ", gap)+tick.Label
		}
	}
	return []string{string(rule), labels, centred(c.x.label, columns)}
}

func (c *Chart) legend(p pen, width int) (lines []string) {
	used := width
	for i, s := range c.series {
		if s.name == "" {
			continue
		}
		name := render.Clip(s.name, longestLegend)
		size := render.Width(name) + 4
		if used += size; used > width {
			lines, used = append(lines, ""), size
		}
		lines[len(lines)-1] += "  " + p.mark(cell{0x36, i}) + " " + name
	}
	return lines
}

func centred(text string, width int) string {
	text = render.Clip(text, width)
	return strings.Repeat(" ", (width-render.Width(text))/2) + text
}

// pen turns cells into text.
type pen struct{ colour, symbols bool }

func (c *Chart) newPen(colour bool) pen {
	return pen{colour, !c.lines || len(c.series) > len(colours) || len(c.series) > 1 && !colour}
}

func (p pen) row(cells []cell) string {
	var b strings.Builder
	for _, c := range cells {
		b.WriteString(p.mark(c))
	}
	return strings.TrimRight(b.String(), " ")
}

func (p pen) mark(c cell) string {
	glyph := 0x2800 + c.dots
	if p.symbols {
		glyph = symbols[c.series]
	}
	switch {
	case c.dots == 0:
		return " "
	case p.colour:
		return fmt.Sprintf("\x1b[%dm%c\x1b[0m", colours[c.series%len(colours)], glyph)
	}
	return string(glyph)
}
