package tabular

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

const blockSize = 512 << 10

// Vector takes the values of one column. Only the part for its type is used.
type Vector struct {
	Integers []int64
	Numbers  []float64
	// SetText must copy text, which is valid UTF-8.
	SetText func(row int, text []byte)
	SetNull func(row int)
}

// Scan deals a table's rows out to its readers, in the order of the files.
type Scan struct {
	table   *Table
	files   Files
	columns []int

	mu        sync.Mutex
	opened    int
	file      *file
	positions []int
}

// Scan starts to read the given columns.
func (t *Table) Scan(files Files, columns []int) *Scan {
	return &Scan{table: t, files: files, columns: columns}
}

// Close closes the file that is being read.
func (s *Scan) Close() {
	if s.file != nil {
		s.file.close()
		s.file = nil
	}
}

// Reader reads a share of the rows. Each goroutine needs its own.
type Reader struct {
	scan       *Scan
	block      block
	positions  []int
	partitions []cell // by column of the scan
}

// Reader adds a reader. If there is only one, it gets the rows in order.
func (s *Scan) Reader() *Reader { return &Reader{scan: s, partitions: make([]cell, len(s.columns))} }

// refill takes the scan's next block, or gives io.EOF.
func (r *Reader) refill() (err error) {
	s := r.scan
	s.mu.Lock()
	defer s.mu.Unlock()
	for {
		if s.file != nil {
			if err := s.file.nextBlock(&r.block, blockSize); !errors.Is(err, io.EOF) {
				r.positions = s.positions
				return err
			}
			s.Close()
		}
		if s.opened == len(s.table.Paths) {
			return io.EOF
		}
		if s.file, err = open(s.files, s.table.Paths[s.opened], &s.table.Options); err != nil {
			return err
		}
		if s.positions, err = s.table.positions(s.file); err != nil {
			s.Close()
			return err
		}
		s.opened++
	}
}

// Read fills a vector for each of the scan's columns with up to size rows.
// It gives 0 rows at the end.
func (r *Reader) Read(vectors []Vector, size int) (rows int, err error) {
	table, b := r.scan.table, &r.block
	for rows < size {
		if !b.next() {
			if err := r.refill(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return 0, err
			}
			r.findPartitions()
			continue
		}
		if err := b.check(); err != nil {
			return 0, err
		}
		for i, index := range r.scan.columns {
			column, value := &table.Columns[index], &r.partitions[i]
			if !column.Partition {
				value = &b.cells[r.positions[index]]
			}
			if err := column.store(value, &table.Options, &vectors[i], rows); err != nil {
				return 0, fmt.Errorf("%s %w", b.describe(column, *value), err)
			}
		}
		rows++
	}
	return rows, nil
}

func (r *Reader) findPartitions() {
	for i, index := range r.scan.columns {
		if column := &r.scan.table.Columns[index]; column.Partition {
			r.partitions[i] = partitionCell(r.block.file.path, column.Name)
		}
	}
}

// store puts a cell in a row of a vector. Its error continues a sentence about the cell.
func (c *Column) store(value *cell, options *Options, vector *Vector, row int) (err error) {
	text, ok := value.text, false
	if options.Missing != nil && options.isNA(text) {
		vector.SetNull(row)
		return nil
	}
	switch c.Type {
	case Text:
		return c.storeText(value, options, vector, row)
	case Integer:
		if vector.Integers[row], ok = parseInteger(text); !ok {
			vector.Integers[row], ok = c.wholeNumber(text)
		}
	case Number:
		vector.Numbers[row], ok = c.number(text)
	default:
		if ok = classifyWord(text)&types[c.Type].reading != 0; ok {
			vector.SetText(row, text)
		}
	}
	switch {
	case ok:
	case options.isNoValue(text):
		vector.SetNull(row)
	default:
		return c.misfit(text)
	}
	return nil
}

func (c *Column) storeText(value *cell, options *Options, vector *Vector, row int) error {
	if len(value.text) == 0 && !(value.quoted && c.KeepEmpty) || !value.quoted && !c.KeepNA && options.isNA(value.text) {
		vector.SetNull(row)
		return nil
	}
	text, err := options.decodeText(value.text)
	if err == nil {
		vector.SetText(row, text)
	}
	return err
}

func (c *Column) number(text []byte) (float64, bool) {
	if !c.Measure && isCode(text) {
		return 0, false
	}
	if c.Decimal != 0 {
		return parseNumber(text, c.Decimal)
	}
	point, isPoint := parseNumber(text, '.')
	comma, isComma := parseNumber(text, ',')
	if !isPoint {
		return comma, isComma
	}
	return point, !isComma || point == comma || point != point
}

func (c *Column) wholeNumber(text []byte) (int64, bool) {
	value, ok := c.number(text)
	whole := int64(value)
	return whole, ok && (isWhole(text, value) || c.Measure && float64(whole) == value && max(whole, -whole) < 1e15)
}

// misfit says why a cell is not of the column's type, and what to do.
func (c *Column) misfit(text []byte) error {
	retype := func(sql string) string { return fmt.Sprintf("types := {%s: '%s'}", statements.Quote(c.Name), sql) }
	found, noun := classify(text), types[c.Type].noun
	_, fitsMark := c.number(text)
	switch {
	case c.Type != Integer && c.Type != Number || found&asNumber == 0:
	case !fitsMark && c.Decimal == 0:
		return fmt.Errorf("may have a decimal mark or a thousands mark: %s", pass("decimal := '.' or ','"))
	case !fitsMark:
		return fmt.Errorf("is not a number with the decimal mark %q: mend it, or %s", c.Decimal, pass("decimal := '.' or ','"))
	default:
		return fmt.Errorf("is not %s like the rows above it: %s", noun, pass(retype("DOUBLE")))
	}
	if found == asCode {
		return fmt.Errorf("would lose digits as %s like the rows above it: %s", noun, pass(retype("VARCHAR")))
	}
	shown := strings.Trim(excerpt(text), `"`)
	return fmt.Errorf("is not %s: mend it, or %s if it stands for no value, or with %s if the column is text",
		noun, pass("missing := ["+statements.Quote(shown)+"]"), retype("VARCHAR"))
}
