package tabular

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// findTable finds the separator and the column names, and moves to the data.
func (f *file) findTable() error {
	if err := f.skipGivenLines(f.options); err != nil || f.findLIBSVM() {
		return err
	}
	if f.separator == "" {
		f.separator = f.findSeparator()
	}
	rows := f.headRows(f.separator)
	if len(rows) == 0 {
		if !f.ended {
			return fmt.Errorf("%s line %d starts no row that ends: close its quote, or remove the empty lines", f.label, f.line)
		}
		return fmt.Errorf("%s is empty: it has neither a header nor rows", f.label)
	}
	h, first, lastTop := newHead(rows), 0, 0
	if f.options.Skip == nil {
		first = h.firstRow()
		lastTop = first + 1
	}
	header := rows[first]
	if top, joined, found := h.findStack(0, lastTop); found && f.options.Header == nil {
		first, header, f.headed = top, joined, true
		f.noticef(header, "and the next were read as one header, with names such as %s: if it is the header alone, %s",
			excerpt([]byte(joined.texts[len(joined.texts)-1])), pass("header := true"))
	} else if err := f.decideHeader(h, first); err != nil {
		return err
	}
	if first > 0 {
		f.notices = append(f.notices, fmt.Sprintf("%s: the table starts on line %d, below %s: if it does not, %s",
			f.label, f.lineOf(header), f.show(rows[0]), pass("skip := 0")))
	}
	next := slices.IndexFunc(rows, func(r row) bool { return r.start >= header.end })
	if f.headed && f.options.Header == nil && next >= 0 && h.isUnits(rows[next]) {
		f.noticef(rows[next], "was left out as the columns' units: if it is data, %s", pass("header := true"))
		header.end = rows[next].end
	}
	return f.takeNames(h, header)
}

// noticef tells of a guess about a row of the head.
func (f *file) noticef(r row, format string, args ...any) {
	f.notices = append(f.notices, fmt.Sprintf("%s line %d, %s, ", f.label, f.lineOf(r), f.show(r))+fmt.Sprintf(format, args...))
}

func (f *file) lineOf(r row) int  { return f.line + countLines(f.pending[:r.start]) }
func (f *file) show(r row) string { return excerpt(firstLine(f.pending[r.start:])) }

// excelHint is a first line that tells Excel the separator.
var excelHint = regexp.MustCompile(`^"?(?i:sep)=([^"])"?$`)

func (f *file) skipGivenLines(options *Options) error {
	lines := 0
	if hint := excelHint.FindSubmatch(firstLine(f.pending)); hint != nil {
		if lines = 1; f.separator == "" {
			f.separator = string(hint[1])
		}
	}
	if options.Skip != nil {
		lines = max(lines, *options.Skip)
	}
	for range lines {
		if found, err := f.skipLine(); !found {
			return err
		}
	}
	return f.readHead()
}

// head is the first rows of a file.
type head struct {
	rows  []row
	cells int    // in most rows
	typed []bool // for each column that has values: are they mostly not words?
}

func newHead(rows []row) head {
	common := commonRows(rows)
	h := head{rows: rows, cells: len(common[0].kinds)}
	width := 0
	for _, r := range common {
		width = max(width, r.reach())
	}
	for column := range width {
		votes, any := 0, false
		for i, r := range common {
			switch {
			case r.kinds[column] == typedCell:
				votes, any = votes+1+i, true
			case r.kinds[column] == wordCell:
				votes -= i
			}
		}
		h.typed = append(h.typed, any && votes > 0)
	}
	return h
}

// evidence counts the words and the values that a row has in typed columns.
func (h head) evidence(r row) (words, values int) {
	for column, kind := range r.kinds[:min(len(r.kinds), len(h.typed))] {
		switch {
		case h.typed[column] && kind == wordCell:
			words++
		case h.typed[column] && kind == typedCell:
			values++
		}
	}
	return words, values
}

// firstRow finds the row where the table starts, below any titles.
func (h head) firstRow() int {
	const mostTitles = 40
	first, fullest, widest := 0, 0, h.widest()
	for i, r := range h.rows[:min(len(h.rows), mostTitles)] {
		words, values := h.evidence(r)
		fits := len(r.kinds) >= len(h.typed) && r.reach() <= widest
		if fits && values > 0 && 2*r.filled() > len(h.typed) && i > 0 && (words == 0 || first > 0) && !h.isDetail(r) {
			break
		}
		// A title may have as many cells as the header, if it has a comma.
		better := r.filled() > fullest || r.filled() == fullest && h.outranks(i, first)
		if fits && better && values == 0 && (words > 0 || isFamiliar(r)) {
			first = i
		}
		if fits {
			fullest = max(fullest, r.filled())
		}
	}
	for first < len(h.rows)-1 && first < mostTitles && h.isTitle(h.rows[first]) {
		first++
	}
	return first
}

// widest is the reach of the longest row of data, which is more than most have if they drop their last cells.
func (h head) widest() int {
	widest, inData := h.cells, false
	for _, r := range h.rows {
		words, values := h.evidence(r)
		if inData = inData || len(r.kinds) == h.cells && values > 0; inData && words == 0 && values > 0 {
			widest = max(widest, r.reach())
		}
	}
	return widest
}

// outranks reports whether row i is more like a header than an earlier row.
func (h head) outranks(i, earlier int) bool {
	words, _ := h.evidence(h.rows[i])
	afterGap := h.rows[i].start > h.rows[i-1].end
	return !isFamiliar(h.rows[earlier]) && (afterGap && words > 0 || isFamiliar(h.rows[i]) && (afterGap || words > 0))
}

// isDetail reports whether a row is like "Exported on,2024-01-31".
func (h head) isDetail(r row) bool {
	return r.reach() == 2 && r.kinds[0] == wordCell && len(h.typed) > 2
}

// isTitle reports whether a row is a comment, or one phrase above several columns.
func (h head) isTitle(r row) bool {
	if len(h.typed) < 2 || r.kinds[0] != wordCell {
		return false
	}
	return r.filled() == 1 && strings.Contains(r.texts[0], " ") || len(r.kinds) != h.cells && r.texts[0][0] == '#'
}

var familiarName = regexp.MustCompile(`(?i)^(user|item|name|label|source|target|from|to|category|feature|variable|product|` +
	`customer|movie|title|key|value|text|group|type|row|column|(|.*[_ ]|user|item|movie|product|customer)id)$`)

func isFamiliar(r row) bool { return slices.ContainsFunc(r.texts, familiarName.MatchString) }

// decideHeader sets headed.
func (f *file) decideHeader(h head, first int) error {
	r, below := h.rows[first], h.rows[first+1:]
	words, values := h.evidence(r)
	switch {
	case f.options.Header != nil:
		f.headed = *f.options.Header
	case words > 0 && values > 0 && !isFamiliar(r) && !isNumbered(r, below):
		return fmt.Errorf("%s line %d, %s, may be a header or data: %s", f.label, f.lineOf(r), f.show(r),
			pass("header := true or false"))
	case words > 0 || isFamiliar(r) && (values == 0 || !resembles(r, below) && familiarName.MatchString(r.texts[0])):
		f.headed = true
	case values == 0 && !resembles(r, below) || isNumbered(r, below):
		f.headed = true
		f.noticef(r, "was read as the header: if it is data, %s", pass("header := false"))
	case numbersAll(r) && len(r.kinds) > 2 && len(below) > 0:
		f.noticef(r, "was read as data: if it is the header, %s", pass("header := true"))
	}
	return nil
}

var digits = regexp.MustCompile(`\d+`)

// resembles reports whether a word of the row comes again in its column, digits aside.
func resembles(r row, below []row) bool {
	for column, text := range r.texts {
		if r.kinds[column] != wordCell {
			continue
		}
		shape := digits.ReplaceAllString(text, "0")
		for _, other := range below {
			if column < len(other.texts) && !slices.Equal(other.texts, r.texts) && digits.ReplaceAllString(other.texts[column], "0") == shape {
				return true
			}
		}
	}
	return false
}
