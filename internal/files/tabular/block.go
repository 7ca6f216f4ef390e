package tabular

import (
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
