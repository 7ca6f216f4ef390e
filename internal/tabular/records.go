package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// spaces is the separator that stands for any run of spaces and tabs.
const spaces = " "

// records splits text into records, which end at CR or LF. Quotes follow
// RFC 4180, and a quote that does not enclose a whole field is just a character.
type records struct {
	data      []byte
	separator string
	start, at int    // where the last record began, and the next one does
	cells     []cell // of the last record
	unclosed  bool   // the last record has a quote that data does not close
	escaped   []byte
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// isPadding includes the NULs that fixed-width exports leave.
func (r *records) isPadding(b byte) bool {
	return b <= ' ' && (b == ' ' || b == 0 || b == '\t' && r.separator != "\t")
}

// next moves to the next record that has something in it.
func (r *records) next() bool {
	for r.at < len(r.data) {
		r.split()
		for _, c := range r.cells {
			if len(c.text) > 0 || r.unclosed {
				return true
			}
		}
	}
	return false
}

// split reads one record.
func (r *records) split() {
	data, at := r.data, r.at
	r.start, r.cells, r.escaped, r.unclosed = at, r.cells[:0], r.escaped[:0], false
	for {
		at = r.skipPadding(at)
		var c cell
		// MovieLens's files never quote, and have titles that start with a quote.
		if at < len(data) && data[at] == '"' && r.separator != "::" {
			c, at = r.quotedCell(at)
		}
		if !c.quoted {
			from := at
			at = r.cellEnd(at)
			to := at
			for to > from && r.isPadding(data[to-1]) {
				to--
			}
			c.text = data[from:to]
		}
		r.cells = append(r.cells, c)
		if r.separator == spaces {
			at = r.skipPadding(at)
		}
		if at == len(data) || isLineEnd(data[at]) {
			break
		}
		if r.separator != spaces {
			at += len(r.separator)
		}
	}
	if at+1 < len(data) && data[at] == '\r' && data[at+1] == '\n' {
		at++
	}
	r.at = min(at+1, len(data))
}

func (r *records) skipPadding(at int) int {
	for at < len(r.data) && r.isPadding(r.data[at]) {
		at++
	}
	return at
}

// cellEnd finds the next separator or line end.
func (r *records) cellEnd(at int) int {
	data, first := r.data, r.separator[0]
	for ; at < len(data); at++ {
		if b := data[at]; b == first {
			if len(r.separator) == 1 || bytes.HasPrefix(data[at:], []byte(r.separator)) {
				break
			}
		} else if b <= '\r' && (isLineEnd(b) || b == '\t' && r.separator == spaces) {
			break
		}
	}
	return at
}

// quotedCell reads the cell whose quote is at open, and gives its end. If the
// quotes do not enclose the cell, it gives no cell and open.
func (r *records) quotedCell(open int) (cell, int) {
	data, at, doubled := r.data, open+1, false
	for {
		found := bytes.IndexByte(data[at:], '"')
		if found < 0 {
			r.unclosed = true
			return cell{}, open
		}
		if at += found + 1; at == len(data) || data[at] != '"' {
			break
		}
		at, doubled = at+1, true
	}
	text := data[open+1 : at-1]
	if r.separator != spaces {
		at = r.skipPadding(at)
	}
	if r.cellEnd(at) != at {
		return cell{}, open
	}
	if doubled {
		from := len(r.escaped)
		for i := 0; i < len(text); i++ {
			if r.escaped = append(r.escaped, text[i]); text[i] == '"' {
				i++
			}
		}
		text = r.escaped[from:]
	}
	return cell{text, true}, at
}

// line is the first line of the last record.
func (r *records) line() []byte { return firstLine(r.data[r.start:]) }

func firstLine(text []byte) []byte {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return text[:end]
	}
	return text
}

// wholeRecords is the length of the records that no further data can change.
func wholeRecords(data []byte, separator string) int {
	// A last CR may be half of a CRLF.
	end := bytes.LastIndexAny(bytes.TrimSuffix(data, []byte("\r")), "\r\n") + 1
	r := records{data: data[:end], separator: separator}
	for {
		quote := bytes.IndexByte(r.data[r.at:], '"')
		if quote < 0 {
			return end
		}
		r.at += bytes.LastIndexAny(r.data[r.at:r.at+quote], "\r\n") + 1
		if r.split(); r.unclosed {
			return r.start
		}
	}
}

func countLines(data []byte) int {
	lines := bytes.Count(data, []byte("\n"))
	if bytes.IndexByte(data, '\r') >= 0 {
		lines += bytes.Count(data, []byte("\r")) - bytes.Count(data, []byte("\r\n"))
	}
	return lines
}

// maxRecord bounds the memory that a stray quote can take.
const maxRecord = 64 << 20

// block is whole records of one file.
type block struct {
	records
	file      *file
	firstLine int // 0 if it is not known
}

// place names the file and line of the last record.
func (b *block) place() string {
	if b.firstLine == 0 {
		return b.file.label + " near its end"
	}
	return fmt.Sprintf("%s line %d", b.file.label, b.firstLine+countLines(b.data[:b.start]))
}

// nextBlock reads about size bytes into b, reusing its memory. It gives io.EOF
// when the file has no more.
func (f *file) nextBlock(b *block, size int) error {
	data := append(b.data[:0], f.pending...)
	for {
		var err error
		if data, err = f.fill(data, size); err != nil {
			return err
		}
		end := len(data)
		if !f.ended {
			end = wholeRecords(data, f.separator)
		}
		switch {
		case end > 0:
			f.pending = append(f.pending[:0], data[end:]...)
			b.data, b.at, b.separator, b.file, b.firstLine = data[:end], 0, f.separator, f, f.line
			f.line += countLines(b.data)
			return nil
		case f.ended:
			return io.EOF
		case len(data) >= maxRecord:
			return fmt.Errorf("%s line %d starts a row of over %d MB, %s: close its quote, or save the data as Parquet",
				f.label, f.line, maxRecord>>20, excerpt(firstLine(data)))
		}
		size = 2 * len(data)
	}
}

// fill reads until data has size bytes or the file ends.
func (f *file) fill(data []byte, size int) ([]byte, error) {
	if cap(data) < size {
		data = append(make([]byte, 0, size), data...)
	}
	for len(data) < size && !f.ended {
		n, err := f.text.Read(data[len(data):size])
		data = data[:len(data)+n]
		if f.ended = errors.Is(err, io.EOF); err != nil && !f.ended {
			return nil, fmt.Errorf("reading %s: %w", f.label, err)
		}
	}
	return data, nil
}

// check refuses a record that is not a row of the table.
func (b *block) check() error {
	names := b.file.names
	switch {
	case b.unclosed:
		return fmt.Errorf("%s, %s, opens a quote that never closes: mend that line", b.place(), excerpt(b.line()))
	case len(b.cells) < len(names) || slices.ContainsFunc(b.cells[len(names):], func(c cell) bool { return len(c.text) > 0 }):
		return fmt.Errorf("%s, %s, has %d cells where the table has %d, split at %q: mend that line, or %s", b.place(), excerpt(b.line()),
			len(b.cells), len(names), b.separator, pass("separator := ..., skip := the number of lines above the table"))
	case len(names) > 1 && string(b.cells[1].text) == names[1] && b.file.headed &&
		slices.EqualFunc(b.cells[:len(names)], names, func(c cell, name string) bool { return string(c.text) == name }):
		return fmt.Errorf("%s, %s, repeats the header: remove that line, or %s", b.place(), excerpt(b.line()), pass("header := false"))
	}
	return nil
}
