package tabular

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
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
	// Notice, if it is set, hears of what the scan finds beyond the sample. It is called from the readers' goroutines.
	Notice func(text string)
	told   sync.Map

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

func (s *Scan) tell(kind string, notice func() string) {
	if _, again := s.told.LoadOrStore(kind, true); !again && s.Notice != nil && !slices.Contains(s.table.Told, kind) {
		s.Notice(notice())
	}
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
	toldShort  bool
	scratch    []byte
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
			err := s.file.nextBlock(&r.block, blockSize)
			for _, found := range s.file.findings {
				s.tell(found.kind, func() string { return found.text })
			}
			if !errors.Is(err, io.EOF) {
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
		if b.short && !r.toldShort {
			r.toldShort = true
			r.scan.tell(shortRows, b.shortNotice)
		}
		for i, index := range r.scan.columns {
			column, value := &table.Columns[index], &r.partitions[i]
			if !column.Partition {
				value = b.cellAt(r.positions[index])
			}
			if len(value.text) > 0 && value.text[0] == '#' && table.Options.isError(value) {
				if vectors[i].SetNull(rows); !column.ErrorsTold {
					r.scan.tell("errors in "+column.Name, func() string { return errorNotice(b.describe(column, *value)) })
				}
			} else if err := column.store(value, &table.Options, &vectors[i], rows, &r.scratch); err != nil {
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
