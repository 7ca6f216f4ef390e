package tabular

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// takeNames sets names from the header r, and moves to the first row of data.
func (f *file) takeNames(h head, r row) error {
	if !f.headed {
		// One empty last column is a separator that ends each line.
		f.names = make([]string, max(len(h.typed), h.cells-1, f.sheetWidth))
		f.advance(r.start)
		return nil
	}
	f.names = make([]string, max(len(h.typed), r.reach(), f.sheetWidth))
	if len(r.texts) < len(f.names) {
		return fmt.Errorf("%s line %d, %s, has %d names for %d columns: mend it, or %s", f.label, f.lineOf(r), f.show(r),
			len(r.texts), len(f.names), pass("separator := ..., skip := the number of lines above the table"))
	}
	for i := range f.names {
		name, err := f.options.decodeText([]byte(r.texts[i]))
		if err != nil {
			return fmt.Errorf("%s line %d: the name %s %w", f.label, f.lineOf(r), excerpt([]byte(r.texts[i])), err)
		}
		f.names[i] = string(bytes.TrimSpace(bytes.ReplaceAll(name, []byte{0}, nil)))
	}
	f.advance(r.end)
	return nil
}

// columnNames names every column, and no two alike.
func (f *file) columnNames() []string {
	names, taken := slices.Clone(f.names), map[string]bool{}
	for i, name := range names {
		if name == "" {
			name = fmt.Sprint("column", i)
		}
		names[i] = name
		for n := 1; taken[fold(names[i])]; n++ {
			names[i] = fmt.Sprint(name, "_", n)
		}
		taken[fold(names[i])] = true
	}
	return names
}

// noName is an empty name, or what pandas and R make of one when they read it and save it again.
var noName = regexp.MustCompile(`^(|Unnamed: 0(\.\d+)*|\.\.\.\d)$`)

// findStack looks for a header of several rows that starts in the rows from..to, and gives it as one row.
func (h head) findStack(from, to int) (top int, joined row, found bool) {
	const deepest = 3
	for top = from; top <= to; top++ {
		for end := top + 2; end <= top+deepest && end < len(h.rows); end++ {
			levels := h.rows[top:end]
			if !h.isStack(levels, h.rows[end:]) {
				continue
			}
			if joined = joinLevels(levels, len(h.typed)); namesAll(joined.texts) {
				// pandas gives the name of its index a row of its own.
				if next := h.rows[end]; joined.texts[0] == "" && next.reach() == 1 && next.kinds[0] == wordCell {
					joined.texts[0], joined.end = next.texts[0], next.end
				}
				return top, joined, true
			}
		}
	}
	return 0, row{}, false
}

// namesAll reports whether each column has a name of its own. The first may be an index without one.
func namesAll(names []string) bool {
	taken := map[string]bool{}
	for _, name := range names {
		taken[name] = true
	}
	return len(taken) == len(names) && !slices.Contains(names[min(1, len(names)):], "")
}

// isStack reports whether the first of some rows names groups of columns, and the last is no header alone and no data.
func (h head) isStack(levels, below []row) bool {
	width, top, bottom := len(h.typed), levels[0], levels[len(levels)-1]
	for i, r := range levels {
		if len(r.texts) < width || r.reach() > width || r.reach() < 2 || i > 0 && r.start > levels[i-1].end || !h.isLabels(r, top, below) {
			return false
		}
	}
	_, values := h.evidence(bottom)
	alone := values == 0 && namesAll(bottom.texts[:width]) && (bottom.texts[0] != "" || top.texts[0] == "")
	return !namesAll(top.texts[:width]) && !alone
}

// isLabels reports whether a row of a header has only words, or numbers unlike the data's.
func (h head) isLabels(r, top row, below []row) bool {
	words, values := h.evidence(r)
	if values == 0 {
		return words > 0
	}
	periods := 0
	for i, text := range r.texts {
		year, _ := strconv.Atoi(text) // 0 is no year
		if r.kinds[i] == typedCell && (isYear(year) || r.found[i]&asDate != 0) && !isNear(r, i, below) {
			periods++
		}
	}
	// Under a name that is merged with it, the cell is empty or the same.
	underName := r.start > top.start && top.texts[0] != "" && (r.texts[0] == "" || r.texts[0] == top.texts[0]) &&
		!slices.ContainsFunc(below, func(other row) bool { return other.texts[0] == r.texts[0] })
	return periods == r.count(typedCell) || underName
}

// joinLevels names a column by each level in turn. A name holds for the unnamed columns to its right, as far as its group goes.
func joinLevels(levels []row, width int) row {
	last := len(levels) - 1
	joined := row{start: levels[0].start, end: levels[last].end}
	held := make([]string, len(levels))
	for column := range width {
		var parts []string
		for level, r := range levels {
			if text := r.texts[column]; text != "" && text != held[level] || level == last {
				clear(held[level:])
				held[level] = text
			}
			if held[level] != "" {
				parts = append(parts, held[level])
			}
		}
		if parts = slices.Compact(parts); len(parts) < 2 { // it names one column, and no group
			clear(held)
		}
		kind := wordCell
		if len(parts) == 0 {
			kind = emptyCell
		}
		joined.texts, joined.kinds = append(joined.texts, strings.Join(parts, " ")), append(joined.kinds, kind)
	}
	return joined
}

var unitMark = regexp.MustCompile(`^(:?-+:?|[(\[].*[)\]]|%|\p{Sc}|(?i:units?))$`)

// isUnits reports whether the row below a header is like ",EUR,kg" or "-,(cm),(g)".
func (h head) isUnits(r row) bool {
	const longestUnit = 10
	words, values := h.evidence(r)
	for i, text := range r.texts {
		isTyped := i < len(h.typed) && h.typed[i]
		if text != "" && !unitMark.MatchString(text) && !(isTyped && words > 1 && len(text) <= longestUnit) {
			return false
		}
	}
	return words > 0 && values == 0
}
