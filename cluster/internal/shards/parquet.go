// Package shards lists, reads and writes Parquet files, on a disk or in a bucket.
package shards

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
)

// File is an open Parquet file, for one goroutine. Its errors name it.
type File struct {
	Name   string
	Size   int64
	Schema *arrow.Schema
	// GroupRows has the number of rows in each row group.
	GroupRows []int64

	source *countingSource
	reader *pqarrow.FileReader
}

type countingSource struct {
	source
	bytes int64
}

func (s *countingSource) ReadAt(into []byte, offset int64) (int, error) {
	n, err := s.source.ReadAt(into, offset)
	s.bytes += int64(n)
	return n, err
}

// Open reads a file's footer.
func Open(ctx context.Context, name string) (*File, error) {
	f := &File{Name: name}
	s, size, err := open(ctx, name)
	if err != nil {
		return nil, f.unreadable(err)
	}
	f.source, f.Size = &countingSource{source: s}, size
	if err := f.decode(f.readFooter); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return f, nil
}

func (f *File) readFooter() error {
	const batchRows = 8192
	reader, err := file.NewParquetReader(io.NewSectionReader(f.source, 0, f.Size))
	if err != nil {
		return err
	}
	// Without the writer's Arrow schema, the types follow from Parquet's alone, as in DuckDB.
	reader.MetaData().FileMetaData.KeyValueMetadata = nil
	for _, group := range reader.MetaData().RowGroups {
		f.GroupRows = append(f.GroupRows, group.NumRows)
	}
	if f.reader, err = pqarrow.NewFileReader(reader, pqarrow.ArrowReadProperties{BatchSize: batchRows}, memory.DefaultAllocator); err != nil {
		return err
	}
	stored, err := f.reader.Schema()
	if err != nil {
		return err
	}
	fields := stored.Fields()
	for i, field := range f.reader.Manifest.Fields {
		if field.IsLeaf() {
			fields[i] = asInDuckDB(fields[i], reader.MetaData().Schema.Column(field.ColIndex))
		}
	}
	f.Schema = arrow.NewSchema(fields, nil)
	return nil
}

// decode runs the Parquet reader, which panics on some damage.
func (f *File) decode(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = f.unreadable(fmt.Errorf("%v", cause))
		}
	}()
	if err := run(); err != nil {
		return f.unreadable(err)
	}
	return nil
}

func (f *File) unreadable(err error) error {
	return fmt.Errorf("cannot read %q as Parquet: %w", f.Name, err)
}

// BytesRead counts what has been read so far, with the footer.
func (f *File) BytesRead() int64 { return f.source.bytes }

// Close releases the file.
func (f *File) Close() error { return f.source.Close() }

// Read passes visit the batches of a row group, with the listed columns in that order.
func (f *File) Read(ctx context.Context, group int, columns []int, visit func(arrow.RecordBatch) error) error {
	distinct := slices.Compact(slices.Sorted(slices.Values(columns)))
	var batches pqarrow.RecordReader
	err := f.decode(func() (err error) {
		var leaves []int
		for _, column := range distinct {
			leaves = appendLeaves(leaves, f.reader.Manifest.Fields[column])
		}
		batches, err = f.reader.GetRecordReader(ctx, leaves, []int{group})
		return err
	})
	if err != nil {
		return err
	}
	defer batches.Release()
	for left := f.GroupRows[group]; left > 0; {
		var batch arrow.RecordBatch
		err := f.decode(func() error {
			if !batches.Next() || batches.RecordBatch().NumRows() > left {
				return errors.Join(fmt.Errorf("row group %d is damaged", group), batches.Err())
			}
			batch = f.arrange(batches.RecordBatch(), distinct, columns)
			return nil
		})
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if err := visit(batch); err != nil {
			return fmt.Errorf("in %q: %w", f.Name, err)
		}
		left -= batch.NumRows()
	}
	return nil
}

func appendLeaves(leaves []int, field pqarrow.SchemaField) []int {
	if len(field.Children) == 0 {
		return append(leaves, field.ColIndex)
	}
	for _, child := range field.Children {
		leaves = appendLeaves(leaves, child)
	}
	return leaves
}

// arrange puts a batch with the columns read into the order wanted.
func (f *File) arrange(batch arrow.RecordBatch, read, wanted []int) arrow.RecordBatch {
	names, columns := make([]string, len(wanted)), make([]arrow.Array, len(wanted))
	for i, column := range wanted {
		at, _ := slices.BinarySearch(read, column)
		names[i], columns[i] = batch.ColumnName(at), retype(batch.Column(at), f.Schema.Field(column).Type)
	}
	return Batch(names, columns)
}

// Batch makes a batch of one or more columns of one length.
func Batch(names []string, columns []arrow.Array) arrow.RecordBatch {
	fields := make([]arrow.Field, len(columns))
	for i, column := range columns {
		fields[i] = arrow.Field{Name: names[i], Type: column.DataType(), Nullable: true}
	}
	return array.NewRecordBatch(arrow.NewSchema(fields, nil), columns, int64(columns[0].Len()))
}

// Names lists a schema's columns.
func Names(schema *arrow.Schema) (names []string) {
	for _, field := range schema.Fields() {
		names = append(names, field.Name)
	}
	return names
}

// Match fails unless the file has the names and types of another's columns, in order.
func (f *File) Match(other *File) error {
	for i := range max(f.Schema.NumFields(), other.Schema.NumFields()) {
		if here, there := describe(f.Schema, i), describe(other.Schema, i); here != there {
			return fmt.Errorf("the schema of %q differs from that of %q: its column %d is %s, not %s: rewrite it, or leave it out of the input",
				f.Name, other.Name, i+1, here, there)
		}
	}
	return nil
}

func describe(schema *arrow.Schema, column int) string {
	if column >= schema.NumFields() {
		return "absent"
	}
	field := schema.Field(column)
	return fmt.Sprintf("%q of type %s", naming.Fold(field.Name), typeName(field.Type))
}

// typeName leaves out what writers disagree on: the names and the nullability of elements.
func typeName(t arrow.DataType) string {
	nested, ok := t.(arrow.NestedType)
	if !ok {
		return t.String()
	}
	var parts []string
	for _, field := range nested.Fields() {
		parts = append(parts, typeName(field.Type))
	}
	return t.Name() + "<" + strings.Join(parts, ", ") + ">"
}

// Write makes a batch a Parquet file, which appears whole or not at all.
func Write(ctx context.Context, name string, batch arrow.RecordBatch) error {
	var data bytes.Buffer
	table := array.NewTableFromRecords(batch.Schema(), []arrow.RecordBatch{batch})
	if err := pqarrow.WriteTable(table, &data, parquet.DefaultMaxRowGroupLen, nil, pqarrow.DefaultWriterProps()); err != nil {
		return err
	}
	return write(ctx, name, data.Bytes())
}
