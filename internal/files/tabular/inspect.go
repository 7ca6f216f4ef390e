package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// sampleSize is how many bytes of all the files the types are judged by.
// A further share of that is taken from their ends.
const (
	sampleSize = 4 << 20
	tailShare  = 16
)

// unseenFactor stands in for the unknown size of a table that is larger than
// its sample. It only has to keep DuckDB from taking that table for a small one.
const unseenFactor = 100

// Inspect describes the table that the files hold together.
func Inspect(files Files, paths []string, options Options) (*Table, error) {
	t := &Table{Paths: paths, Options: options, Whole: true}
	var first *file
	left := sampleSize
	for i, path := range paths {
		if left <= 0 {
			t.Whole = false
			break
		}
		f, err := open(files, path, &t.Options)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			t.addColumns(f)
			first, t.Notices = f, f.notices
		}
		read, err := t.sample(f, max(headSize, left/(len(paths)-i)))
		f.close()
		if err != nil {
			return nil, err
		}
		for _, found := range f.findings {
			t.tell(found.kind, func() string { return found.text })
		}
		left -= read
	}
	if !t.Whole {
		t.Rows *= unseenFactor
	}
	t.samplePartitions()
	return t, t.settle(first)
}

func (t *Table) tell(kind string, notice func() string) {
	if !slices.Contains(t.Told, kind) {
		t.Told, t.Notices = append(t.Told, kind), append(t.Notices, notice())
	}
}

func (t *Table) addColumns(f *file) {
	unnamed := f.headed
	for i, name := range f.columnNames() {
		c := Column{Name: name, profile: newProfile()}
		if unnamed = unnamed && noName.MatchString(f.names[i]) && (i == 0 || f.names[i] != ""); unnamed {
			c.profile.index = &index{}
		}
		t.Columns = append(t.Columns, c)
	}
	for _, name := range Partitions(t.Paths) {
		if t.find(name) < 0 {
			t.Columns = append(t.Columns, Column{Name: name, Partition: true, profile: newProfile()})
		}
	}
}

func (t *Table) find(name string) int {
	return slices.IndexFunc(t.Columns, func(c Column) bool { return fold(c.Name) == fold(name) })
}

func (t *Table) names() (names []string) {
	for _, c := range t.Columns {
		if !c.Partition {
			names = append(names, c.Name)
		}
	}
	return names
}

// positions gives the cell that holds each of a file's columns, matched by name.
func (t *Table) positions(f *file) ([]int, error) {
	want, have := t.names(), f.columnNames()
	at := map[string]int{}
	for i, name := range have {
		at[fold(name)] = i
	}
	var positions []int
	for _, name := range want {
		if i, ok := at[fold(name)]; ok {
			positions = append(positions, i)
		}
	}
	if len(positions) != len(want) || len(have) != len(want) {
		return nil, fmt.Errorf("%s has the columns %q, but %q has %q: make them agree, or read the files one by one",
			f.label, have, t.Paths[0], want)
	}
	return positions, nil
}

// sample profiles about size bytes of a file, and says how many it read.
func (t *Table) sample(f *file, size int) (read int, err error) {
	positions, err := t.positions(f)
	if err != nil {
		return 0, err
	}
	t.eachIndex((*index).startFile)
	var b block
	for read < size {
		if err := f.nextBlock(&b, min(size-read, blockSize)+1); errors.Is(err, io.EOF) {
			return read, nil
		} else if err != nil {
			return 0, err
		}
		for read += len(b.data); b.next(); {
			if err := b.check(); err != nil {
				return 0, err
			}
			if t.addRecord(&b, positions); b.short {
				t.tell(shortRows, b.shortNotice)
			}
		}
	}
	if !f.ended || len(f.pending) > 0 {
		t.Whole = false
		read += t.sampleTail(f, positions, size/tailShare)
	}
	return read, nil
}

// sampleTail profiles a file's last rows, where sorting and appending put the
// odd values. It gives up unless it can tell where a row starts.
func (t *Table) sampleTail(f *file, positions []int, size int) (read int) {
	if f.plain == nil || f.plain.Size() < int64(size) {
		return 0
	}
	tail := make([]byte, size)
	if _, err := f.plain.ReadAt(tail, f.plain.Size()-int64(size)); err != nil {
		return 0
	}
	tail = tail[len(firstLine(tail)):]
	if f.lookahead > 0 {
		tail, _ = f.withoutFooter(tail, false) // the scan will give any error
	}
	b := block{records: f.recordsOf(tail, f.separator), file: f}
	for b.next() {
		if b.check() != nil || bytes.Count(b.line(), []byte(`"`))%2 != 0 {
			return size
		}
	}
	t.eachIndex(func(x *index) { clear(x.seen); x.resumed = true }) // the tail may overlap the start
	for b.at = 0; b.next() && b.check() == nil; {
		t.addRecord(&b, positions)
	}
	return size
}

func (t *Table) addRecord(b *block, positions []int) {
	t.Rows++
	for i, position := range positions {
		if c := &t.Columns[i]; position < len(b.cells) {
			c.profile.add(b.cells[position], &t.Options, func() string { return b.describe(c, b.cells[position]) })
		}
	}
}

func (t *Table) eachIndex(visit func(*index)) {
	for i := 0; i < len(t.Columns) && t.Columns[i].profile.index != nil; i++ {
		visit(t.Columns[i].profile.index)
	}
}

func (t *Table) samplePartitions() {
	for i := range t.Columns {
		if c := &t.Columns[i]; c.Partition {
			for _, path := range t.Paths {
				c.profile.add(partitionCell(path, c.Name), &t.Options, func() string { return "" })
			}
		}
	}
}

// describe names a cell of the last record.
func (b *block) describe(c *Column, value cell) string {
	return fmt.Sprintf("%s: %s in the column %q", b.place(), excerpt(value.text), c.Name)
}
