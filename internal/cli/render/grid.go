package render

import (
	"bufio"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

// grid is a result as escaped text, a column at a time.
type grid []gridColumn

type gridColumn struct {
	heads []string
	cells []string
	align alignment
	width int
}

// newGrid takes the heads of each column from heads, unless the style has none.
func newGrid(columns []result.Column, rows []result.Row, s Style, heads func(result.Column) []string) grid {
	g := make(grid, len(columns))
	for i, column := range columns {
		c := &g[i]
		if !s.NoHeader {
			c.heads = heads(column)
		}
		if column.Kind == result.Number {
			c.align = right
		}
		for _, row := range rows {
			c.cells = append(c.cells, s.cell(row, i))
		}
		c.measure()
	}
	return g
}

func (s Style) cell(row result.Row, i int) string {
	if !row[i].Valid {
		return Escape(s.null("NULL"))
	}
	return Escape(row[i].String)
}

func nameOnly(column result.Column) []string { return []string{Escape(column.Name)} }

func (c *gridColumn) measure() {
	c.width = 1
	for _, text := range slices.Concat(c.heads, c.cells) {
		c.width = max(c.width, Width(text))
	}
}

// frame holds the left end, fill, crossing and right end of each rule.
type frame struct {
	top, middle, bottom [4]string
	bar                 string
}

var (
	lineFrame  = frame{[4]string{"┌", "─", "┬", "┐"}, [4]string{"├", "─", "┼", "┤"}, [4]string{"└", "─", "┴", "┘"}, "│"}
	asciiRule  = [4]string{"+", "-", "+", "+"}
	asciiFrame = frame{asciiRule, asciiRule, asciiRule, "|"}
)

func (g grid) draw(w *bufio.Writer, f frame) {
	g.rule(w, f.top)
	g.writeHeads(w, f.bar)
	if len(g[0].heads) > 0 && len(g[0].cells) > 0 {
		g.rule(w, f.middle)
	}
	g.writeCells(w, f.bar)
	g.rule(w, f.bottom)
}

func (g grid) rule(w *bufio.Writer, parts [4]string) {
	fills := make([]string, len(g))
	for i, c := range g {
		fills[i] = strings.Repeat(parts[1], c.width+2)
	}
	w.WriteString(parts[0] + strings.Join(fills, parts[2]) + parts[3] + "\n")
}

func (g grid) writeHeads(w *bufio.Writer, bar string) {
	for i := range g[0].heads {
		g.line(w, bar, func(c gridColumn) (string, alignment) { return c.heads[i], centre })
	}
}

func (g grid) writeCells(w *bufio.Writer, bar string) {
	for i := range g[0].cells {
		g.line(w, bar, func(c gridColumn) (string, alignment) { return c.cells[i], c.align })
	}
}

func (g grid) line(w *bufio.Writer, bar string, pick func(gridColumn) (string, alignment)) {
	for _, c := range g {
		text, align := pick(c)
		w.WriteString(bar + " " + pad(Clip(text, c.width), c.width, align) + " ")
	}
	w.WriteString(bar + "\n")
}

func box(w *bufio.Writer, r result.Result, s Style) {
	newGrid(r.Columns, slices.Collect(r.Rows), s, nameOnly).draw(w, lineFrame)
}

func asciiTable(w *bufio.Writer, r result.Result, s Style) {
	newGrid(r.Columns, slices.Collect(r.Rows), s, nameOnly).draw(w, asciiFrame)
}

var markdownEscapes = strings.NewReplacer(`\`, `\\`, `|`, `\|`, `<`, `\<`, "](", `]\(`)

func markdown(w *bufio.Writer, r result.Result, s Style) {
	g := newGrid(r.Columns, slices.Collect(r.Rows), s, nameOnly)
	rule := "|"
	for i := range g {
		c := &g[i]
		for _, texts := range [][]string{c.heads, c.cells} {
			for j, text := range texts {
				texts[j] = markdownEscapes.Replace(text)
			}
		}
		c.measure()
		end := "-|"
		if c.align == right {
			end = ":|"
		}
		rule += strings.Repeat("-", c.width+1) + end
	}
	if !s.NoHeader {
		g.writeHeads(w, "|")
		w.WriteString(rule + "\n")
	}
	g.writeCells(w, "|")
}

// lines writes each value on a line of its own, after its column's name.
func lines(w *bufio.Writer, r result.Result, s Style) {
	width, gap := 0, ""
	for _, column := range r.Columns {
		width = max(width, Width(Escape(column.Name)))
	}
	for row := range r.Rows {
		w.WriteString(gap)
		for i, column := range r.Columns {
			w.WriteString(pad(Escape(column.Name), width, right) + " = " + s.cell(row, i) + "\n")
		}
		gap = "\n"
	}
}
