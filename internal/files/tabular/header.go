package tabular

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// findTable finds the separator and the column names, and moves to the data.
func (f *file) findTable(options *Options) error {
	if err := f.skipGivenLines(options); err != nil {
		return err
	}
	if f.separator == "" {
		f.separator = f.findSeparator(options)
	}
	rows := f.headRows(f.separator, options)
	if len(rows) == 0 {
		if !f.ended {
			return fmt.Errorf("%s line %d starts no row that ends: close its quote, or remove the empty lines", f.label, f.line)
		}
		return fmt.Errorf("%s is empty: it has neither a header nor rows", f.label)
	}
	h := newHead(rows)
	first := 0
	if options.Skip == nil {
		first = h.firstRow()
	}
	if first > 0 {
		f.notices = append(f.notices, fmt.Sprintf("%s: the table starts on line %d, below %s: if it does not, %s",
			f.label, f.lineOf(rows[first]), f.show(rows[0]), pass("skip := 0")))
	}
	if err := f.decideHeader(h, first, options); err != nil {
		return err
	}
	return f.takeNames(h, rows[first], options)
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
	first, fullest := 0, 0
	for i, r := range h.rows[:min(len(h.rows), mostTitles)] {
		words, values := h.evidence(r)
		fits := len(r.kinds) >= len(h.typed) && r.reach() <= h.cells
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
func (f *file) decideHeader(h head, first int, options *Options) error {
	r, below := h.rows[first], h.rows[first+1:]
	words, values := h.evidence(r)
	switch {
	case options.Header != nil:
		f.headed = *options.Header
	case words > 0 && values > 0 && !isFamiliar(r) && !isNumbered(r, below):
		return fmt.Errorf("%s line %d, %s, may be a header or data: %s", f.label, f.lineOf(r), f.show(r),
			pass("header := true or false"))
	case words > 0 || isFamiliar(r) && (values == 0 || !resembles(r, below) && familiarName.MatchString(r.texts[0])):
		f.headed = true
	case values == 0 && !resembles(r, below) || isNumbered(r, below):
		f.headed = true
		f.notices = append(f.notices, fmt.Sprintf("%s line %d, %s, was read as the header: if it is data, %s",
			f.label, f.lineOf(r), f.show(r), pass("header := false")))
	}
	return nil
}

// isNumbered reports whether a row ends in names such as 0,1,2 or 2023,2024,
// above values that do not count up in that way.
func isNumbered(r row, below []row) bool {
	start, n := countsUp(r)
	isYear := start >= 1900 && start <= 2100
	if n < 2 || r.count(typedCell) != n || len(below) == 0 {
		return false
	}
	fractions := 0
	for _, other := range below {
		if _, m := countsUp(other); m >= n {
			return false
		}
		if len(other.texts) == len(r.texts) && strings.ContainsAny(other.texts[len(r.texts)-n], ".,") {
			fractions++
		}
	}
	return isYear && n < len(r.kinds) || r.kinds[0] == emptyCell && start == 0 || (isYear || start == 0) && 2*fractions > len(below)
}

// countsUp finds the run of consecutive integers that ends a row.
func countsUp(r row) (start, n int) {
	for _, text := range slices.Backward(r.texts) {
		value, err := strconv.Atoi(text)
		if err != nil || n > 0 && value != start-1 {
			break
		}
		start, n = value, n+1
	}
	return start, n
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

// takeNames sets names, and moves to the first row of data.
func (f *file) takeNames(h head, r row, options *Options) error {
	if !f.headed {
		// One empty last column is a separator that ends each line.
		f.names = make([]string, max(len(h.typed), h.cells-1))
		f.advance(r.start)
		return nil
	}
	f.names = make([]string, max(len(h.typed), r.reach()))
	if len(r.texts) < len(f.names) {
		return fmt.Errorf("%s line %d, %s, has %d names for %d columns: mend it, or %s", f.label, f.lineOf(r), f.show(r),
			len(r.texts), len(f.names), pass("separator := ..., skip := the number of lines above the table"))
	}
	for i := range f.names {
		name, err := options.decodeText([]byte(r.texts[i]))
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
