package render

import (
	"bufio"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

const (
	cellMargin   = 3  // a bar and two spaces
	narrowest    = 16 // columns are left out rather than cut below this
	longestType  = 24
	widestNested = 200
	countFrom    = 10 // fewer rows can be counted at a glance
)

// duckbox is a table with types that leaves out middle rows and columns to fit the style's limits.
func duckbox(w *bufio.Writer, r result.Result, s Style) {
	head, tail, total := ends(r.Rows, s.MaxRows)
	shown := len(head) + len(tail)
	g := newGrid(r.Columns, append(head, tail...), s, nameAndType)
	if shown < total {
		for i := range g {
			g[i].cells = slices.Insert(g[i].cells, len(head), "·")
		}
	}
	var notes []string
	columns := len(g)
	if s.MaxWidth > 0 {
		g, columns = g.fit(r.Columns, s.MaxWidth)
	} else if g.cutNested(r.Columns) {
		notes = append(notes, "long lists are cut (.mode line shows all)")
	}
	g.draw(w, lineFrame)

	if shown < total {
		notes = append(notes, fmt.Sprintf("%d rows (%d shown)", total, shown))
	} else if !s.NoHeader && (total == 0 || total >= countFrom) {
		notes = append(notes, fmt.Sprintf("%d rows", total))
	}
	if columns < len(r.Columns) {
		notes = append(notes, fmt.Sprintf("%d columns (%d shown; .mode line shows all)", len(r.Columns), columns))
	}
	for _, note := range notes {
		w.WriteString("  " + note + "\n")
	}
}

func nameAndType(column result.Column) []string {
	name := strings.ReplaceAll(column.Type, "SQLNULL", "NULL")
	if base, _, found := strings.Cut(name, "("); found && len(name) > longestType {
		name = base + name[strings.LastIndex(name, ")")+1:]
	}
	return []string{Escape(column.Name), Escape(strings.ToLower(name))}
}

// ends counts the rows and keeps at most limit of them, half from each end.
func ends(rows iter.Seq[result.Row], limit int) (head, tail []result.Row, total int) {
	for row := range rows {
		if total++; limit == 0 || len(head) < limit-limit/2 {
			head = append(head, row)
		} else if tail = append(tail, row); len(tail) > limit/2 {
			tail = tail[1:]
		}
	}
	return head, tail, total
}

// cutNested keeps a trace from making every line as long as itself.
func (g grid) cutNested(columns []result.Column) (cut bool) {
	for i := range g {
		if columns[i].Kind == result.Nested && g[i].width > widestNested {
			g[i].width, cut = widestNested, true
		}
	}
	return cut
}

// fit narrows the widest text columns, then leaves out middle columns, until
// the table is at most width wide. It also returns how many columns are left.
func (g grid) fit(columns []result.Column, width int) (grid, int) {
	least := make([]int, len(g))
	for i, c := range g {
		if least[i] = min(c.width, narrowest); columns[i].Kind == result.Number {
			for _, cell := range c.cells { // a cut number could be misread
				least[i] = max(least[i], len(cell))
			}
		}
	}
	first, last := columnsThatFit(least, width)
	kept := first + last
	if kept < len(g) {
		dots := func(n int) []string { return slices.Repeat([]string{"…"}, n) }
		gap := gridColumn{heads: dots(len(g[0].heads)), cells: dots(len(g[0].cells)), width: 1}
		g = slices.Replace(g, first, len(g)-last, gap)
		least = slices.Replace(least, first, len(least)-last, 1)
	}
	spare := width - tableWidth(least)
	least[0], spare = max(1, least[0]+min(0, spare)), max(0, spare)
	for grew := true; grew; {
		grew = false
		for i := range g {
			if spare > 0 && least[i] < g[i].width {
				least[i], spare, grew = least[i]+1, spare-1, true
			}
		}
	}
	for i := range g {
		g[i].width = least[i]
	}
	return g, kept
}

// columnsThatFit takes columns from each end in turn, and always the first.
func columnsThatFit(widths []int, width int) (first, last int) {
	if tableWidth(widths) <= width {
		return len(widths), 0
	}
	used := tableWidth([]int{widths[0], 1})
	for first = 1; first+last < len(widths); {
		next, side := first, &first
		if last < first {
			next, side = len(widths)-1-last, &last
		}
		if used += widths[next] + cellMargin; used > width {
			break
		}
		*side++
	}
	return first, last
}

func tableWidth(widths []int) int {
	total := 1
	for _, width := range widths {
		total += width + cellMargin
	}
	return total
}
