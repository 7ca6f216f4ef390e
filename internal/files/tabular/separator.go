package tabular

import (
	"bytes"
	"slices"
)

// row is a record of a file's head, with what its cells look like.
type row struct {
	start, end int
	texts      []string
	kinds      []cellKind
}

type cellKind int

const (
	emptyCell cellKind = iota
	missingCell
	wordCell
	typedCell // a number, date, truth value or list
)

func (r row) count(kind cellKind) (n int) {
	for _, k := range r.kinds {
		if k == kind {
			n++
		}
	}
	return n
}

func (r row) filled() int { return len(r.kinds) - r.count(emptyCell) }

// typedShare is how much of a row's text is in typed cells. Counting bytes
// prefers 4,5 as one number to its halves.
func (r row) typedShare() float64 {
	typed := 0
	for i, text := range r.texts {
		if r.kinds[i] == typedCell {
			typed += len(text) + 1
		}
	}
	return float64(typed) / float64(r.end-r.start+1)
}

// reach is the number of cells up to the last that is not empty.
func (r row) reach() int {
	n := len(r.kinds)
	for n > 0 && r.kinds[n-1] == emptyCell {
		n--
	}
	return n
}

// headRows splits the first records of a file.
func (f *file) headRows(separator string, options *Options) (rows []row) {
	const most = 100
	r := records{data: f.pending, separator: separator}
	if !f.ended {
		r.data = r.data[:wholeRecords(r.data, separator)]
	}
	for len(rows) < most && r.next() {
		next := row{start: r.start, end: r.at}
		for _, c := range r.cells {
			kind := wordCell
			switch {
			case len(c.text) == 0:
				kind = emptyCell
			case options.isNoValue(c.text):
				kind = missingCell
			case classify(c.text) != 0:
				kind = typedCell
			}
			next.texts, next.kinds = append(next.texts, string(c.text)), append(next.kinds, kind)
		}
		rows = append(rows, next)
	}
	return rows
}

// commonRows gives the rows that have the most common number of cells. Later
// rows count for more, since titles come first.
func commonRows(rows []row) []row {
	votes, width := map[int]int{}, 0
	for i, r := range rows {
		if votes[len(r.kinds)] += 1 + i; votes[len(r.kinds)] > votes[width] {
			width = len(r.kinds)
		}
	}
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return len(r.kinds) != width })
}

// separators are in the order of how seldom they are part of a value.
var separators = []string{"\t", "::", ";", ",", "|"}

// findSeparator takes the one that splits most rows alike, and into most numbers.
func (f *file) findSeparator(options *Options) string {
	best, bestScore := ",", 0.0
	for _, separator := range separators {
		if !bytes.Contains(f.pending, []byte(separator)) {
			continue
		}
		score := 0.0
		for _, r := range commonRows(f.headRows(separator, options)) {
			if len(r.kinds) > 1 {
				score += 1 + r.typedShare()/2
			}
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	if bestScore == 0 && isSpaced(f.headRows(spaces, options)) {
		return spaces
	}
	return best
}

// isSpaced tells columns with spaces between them from one column of phrases.
func isSpaced(rows []row) bool {
	common := commonRows(rows)
	endInNumbers, allNumbers := 0, 0
	for _, r := range common {
		if n := len(r.kinds); n > 1 && r.kinds[n-1] == typedCell {
			endInNumbers++
			if r.count(wordCell) == 0 {
				allNumbers++
			}
		}
	}
	return 2*allNumbers > len(rows) || len(common) == len(rows) && 2*endInNumbers >= len(rows)
}
