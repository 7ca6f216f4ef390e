package tabular

import "slices"

// row is a record near a file's start or end, with what its cells look like.
type row struct {
	start, end int
	texts      []string
	kinds      []cellKind
	found      []readings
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

// reach is the number of cells up to the last that is not empty.
func (r row) reach() int {
	n := len(r.kinds)
	for n > 0 && r.kinds[n-1] == emptyCell {
		n--
	}
	return n
}

// lead is the place of the first cell that is not empty.
func (r row) lead() int {
	return max(0, slices.IndexFunc(r.kinds, func(k cellKind) bool { return k != emptyCell }))
}

// rowOf describes the last record. A sheet's rows all have its width.
func (f *file) rowOf(r *records) row {
	n := max(len(r.cells), f.sheetWidth)
	next := row{r.start, r.at, make([]string, n), make([]cellKind, n), make([]readings, n)}
	for i, c := range r.cells {
		switch next.texts[i] = string(c.text); {
		case len(c.text) == 0:
		case f.options.isNoValue(c.text) || f.options.isError(&c):
			next.kinds[i] = missingCell
		default:
			if next.found[i], next.kinds[i] = classify(c.text), wordCell; next.found[i] != 0 {
				next.kinds[i] = typedCell
			}
		}
	}
	return next
}

// headRowCount is how many rows a file's start, or its end, is judged by.
const headRowCount = 100

func (f *file) headBytes(separator string) []byte {
	if f.ended {
		return f.pending
	}
	return f.pending[:wholeRecords(f.pending, separator)]
}

// headRows splits the first records of a file, without the notes below a short table.
func (f *file) headRows(separator string) (rows []row) {
	r := f.recordsOf(f.headBytes(separator), separator)
	for len(rows) < headRowCount && r.next() {
		rows = append(rows, f.rowOf(&r))
	}
	end := len(rows)
	for i := len(rows) - 1; i > 1 && isProse(rows[i]); i-- {
		if above := rows[i-1]; above.filled() > 1 && (rows[i].start > above.end || isMarked(rows[i])) {
			end = i
		}
	}
	markLoneForms(rows[:end])
	return rows[:end]
}

// markLoneForms takes a cell such as 25% or 1 Jan 2024 for a name if no cell below it is written so.
func markLoneForms(rows []row) {
	const forms = asAmount | asTimestamp
	below := map[int]readings{}
	for i, r := range slices.Backward(rows) {
		for column, found := range r.found {
			if found&asRewritten != 0 && found&forms&^below[column] != 0 && i < len(rows)-1 {
				r.kinds[column] = wordCell
			} else if found&forms != 0 {
				below[column] |= found
			}
		}
	}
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
