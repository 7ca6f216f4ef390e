package tabular

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A file's last footerSize bytes are held back from the blocks until its end is
// known. With the option footer, more are held for each row.
const (
	footerSize    = 32 << 10
	footerRowSize = 4 << 10
)

// ending is the last rows of a file.
type ending struct {
	*file
	data []byte
	rows []row
}

// endingOf splits the same rows for any data that ends the file and has its last lookahead bytes.
func (f *file) endingOf(data []byte, count int) ending {
	r := f.recordsOf(data, f.separator)
	r.at = wholeRecords(data[:max(0, len(data)-f.lookahead)], f.separator)
	var starts []int
	for r.next() {
		starts = append(starts, r.start)
	}
	e := ending{file: f, data: data}
	if len(starts) > 0 {
		for r.at = starts[max(0, len(starts)-count)]; r.next(); {
			e.rows = append(e.rows, f.rowOf(&r))
		}
	}
	return e
}

// withoutFooter gives the last records of a file without the notes and totals below its table.
// Unless verify is set, it takes for a total whatever may be one, and tells of nothing.
func (f *file) withoutFooter(data []byte, verify bool) ([]byte, error) {
	if given := f.options.Footer; given != nil {
		e := f.endingOf(data, *given+1)
		if len(e.rows) <= *given && len(data) >= f.lookahead {
			return nil, fmt.Errorf("%s: the last %d rows are too long for a footer: remove them from the file", f.label, *given)
		}
		return e.before(max(0, len(e.rows)-*given)), nil
	}
	e := f.endingOf(data, headRowCount)
	notes := e.firstNote()
	if notes < len(e.rows) && verify {
		e.tell("notes", notes, "and what follows it were left out as notes below the table: if they are data, "+pass("footer := 0"))
	}
	totals, err := e.firstTotal(notes, verify)
	return e.before(totals), err
}

// before gives the data above a row.
func (e ending) before(i int) []byte {
	if i == len(e.rows) {
		return e.data
	}
	return e.data[:e.rows[i].start]
}

func (e ending) tell(kind string, i int, text string) {
	line, shown := e.line+countLines(e.before(i)), excerpt(firstLine(e.data[e.rows[i].start:]))
	e.findings = append(e.findings, finding{kind, fmt.Sprintf("%s line %d, %s, %s", e.label, line, shown, text)})
}

// firstNote gives the row where the notes start, or the number of rows.
func (e ending) firstNote() int {
	const mostNotes = 40
	first := len(e.rows)
	doubleSpaced := first > 2 && e.belowGap(1) && e.belowGap(2) && !e.isNote(2, false) && e.rows[2].filled() > 1
	for i := first - 1; i > 0 && i >= len(e.rows)-mostNotes && e.isNote(i, true); i-- {
		if e.belowGap(i) && !doubleSpaced || (first == i+1 || isMarked(e.rows[i])) && e.isNote(i, false) {
			first = i
		}
	}
	return first
}

func (e ending) belowGap(i int) bool { return e.rows[i].start > e.rows[i-1].end }

var (
	noteWord = regexp.MustCompile(`(?i)^((data )?sources?|(foot)?notes?|remarks?|n\.?b\.?|quellen?|hinweise?|anmerkung(en)?|fuentes?|` +
		`notas?|fonte|bron|copyright)( \d+)? ?:|^(generated|exported|printed|downloaded|created|(last )?updated)( on| at| by|:)`)
	noteSign = regexp.MustCompile("^([*†‡©¹²³]|# |// |-- |```|\\(\\d+ rows?\\b)")
)

func isMarked(r row) bool {
	text := r.texts[r.lead()]
	return noteWord.MatchString(text) || noteSign.MatchString(text) && r.count(typedCell) == 0
}

// isProse reports whether a row is marked as a note, or is one cell of words.
func isProse(r row) bool { return isMarked(r) || r.filled() == 1 && r.count(wordCell) == 1 }

// isNote tells a note from a row with missing values. Less is asked of one that an empty row sets apart.
func (e ending) isNote(i int, apart bool) bool {
	r, width := e.rows[i], len(e.names)
	lead := r.lead()
	text, words := r.texts[lead], len(strings.Fields(r.texts[lead]))
	fits, misfits := e.compare(r)
	uneven := len(r.kinds) < width || r.reach() > width
	switch {
	case r.kinds[lead] != wordCell || isMarked(e.rows[0]):
		return false
	case width == 1:
		return isMarked(r) && (apart || strings.HasPrefix(text, "```"))
	case isMarked(r):
		return noteWord.MatchString(text) || r.filled() == 1 || uneven || misfits > 0
	case fits > 0:
		return apart && strings.HasSuffix(text, ":")
	case apart:
		return r.filled() == 1 || words > 1 && (uneven || misfits > 1 || misfits > 0 && r.filled() < width)
	case len(r.kinds) < width && i == len(e.rows)-1 && !isLineEnd(e.data[len(e.data)-1]): // the file may be cut off
		return false
	}
	wordiest := 2
	for _, above := range e.rows[:i] {
		if above.filled() > 1 && lead < len(above.texts) {
			wordiest = max(wordiest, len(strings.Fields(above.texts[lead])))
		}
	}
	return (r.filled() == 1 || uneven) && (words > wordiest || words > 1 && misfits > 0)
}

// compare counts a row's cells that are values like the first of their columns, and those that should be and are not.
func (e ending) compare(r row) (fits, misfits int) {
	const anyNumber = asInteger | asNumber | asCode
	for column, kind := range r.kinds {
		first := slices.IndexFunc(e.rows, func(above row) bool { return column < len(above.kinds) && above.kinds[column] >= wordCell })
		switch {
		case kind < wordCell || e.rows[first].kinds[column] == wordCell:
		case kind == typedCell && (r.found[column]&anyNumber == 0) == (e.rows[first].found[column]&anyNumber == 0):
			fits++
		default:
			misfits++
		}
	}
	return fits, misfits
}
