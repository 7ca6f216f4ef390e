package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// maxRecord bounds the memory that a stray quote can take.
const maxRecord = 64 << 20

// block is whole records of one file.
type block struct {
	records
	file      *file
	firstLine int  // 0 if it is not known
	short     bool // the last record lacks cells that its file usually has
	gathered  []byte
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
		if data, err = f.fill(data, size+f.lookahead); err != nil {
			return err
		}
		if f.ended && f.lookahead > 0 && len(data) > 0 {
			if data, err = f.withoutFooter(data, true); err != nil {
				return err
			}
			f.pending = f.pending[:0]
		}
		end := len(data)
		if !f.ended {
			end = wholeRecords(data[:end-f.lookahead], f.separator)
		}
		switch {
		case end > 0:
			f.pending = append(f.pending[:0], data[end:]...)
			b.records, b.file, b.firstLine = f.recordsOf(data[:end], f.separator), f, f.line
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
	b.short = len(b.cells) < len(names) && !b.sheet
	switch {
	case b.unclosed:
		return fmt.Errorf("%s, %s, opens a quote that never closes: mend that line", b.place(), excerpt(b.line()))
	case b.file.libsvm:
		b.short = false
		return b.gatherPairs()
	case b.short && b.mayDropCells() && !isLineEnd(b.data[b.at-1]):
		return fmt.Errorf("%s, %s, has %d cells where the table has %d, and ends the file: it seems cut off, "+
			"so save it again, or end that line if it is whole", b.place(), excerpt(b.line()), len(b.cells), len(names))
	case b.short && !b.mayDropCells(),
		len(b.cells) > len(names) && slices.ContainsFunc(b.cells[len(names):], func(c cell) bool { return len(c.text) > 0 }):
		return fmt.Errorf("%s, %s, has %d cells where the table has %d, split at %q: mend that line, or %s", b.place(), excerpt(b.line()),
			len(b.cells), len(names), b.separator, pass("separator := ..., skip := the number of lines above the table"))
	case len(names) > 1 && len(b.cells) >= len(names) && string(b.cells[1].text) == names[1] && b.file.headed &&
		slices.EqualFunc(b.cells[:len(names)], names, func(c cell, name string) bool { return string(c.text) == name }):
		return fmt.Errorf("%s, %s, repeats the header: remove that line, or %s", b.place(), excerpt(b.line()), pass("header := false"))
	}
	return nil
}

// mayDropCells reports whether a short record can be taken to lack its last cells. Without a header the
// width is itself a guess, between spaces any cell may be the missing one, and a lone cell may be a row with another separator.
func (b *block) mayDropCells() bool {
	return b.file.headed && b.separator != spaces && !(len(b.cells) == 1 && bytes.ContainsAny(b.line(), ",;\t|"))
}

const shortRows = "short rows"

func (b *block) shortNotice() string {
	return fmt.Sprintf("%s, %s, has %d cells where the table has %d: in such rows the last cells were read as missing values",
		b.place(), excerpt(b.line()), len(b.cells), len(b.file.names))
}

var noCell cell

// cellAt gives an empty cell beyond the end of the last record.
func (b *block) cellAt(position int) *cell {
	if position < len(b.cells) {
		return &b.cells[position]
	}
	return &noCell
}
