package shards

import (
	"bytes"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

// Other writers than DuckDB store an Arrow schema, old timestamps and empty row groups.
func TestFilesOfOtherWritersReadAsInDuckDB(t *testing.T) {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "seen", Type: &arrow.TimestampType{Unit: arrow.Nanosecond}},
		{Name: "film", Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}},
	}, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(`[{"seen": "2020-01-02 03:04:05.5", "film": "Alien"}]`))
	if err != nil {
		t.Fatal(err)
	}
	var data bytes.Buffer
	writer, err := pqarrow.NewFileWriter(schema, &data, nil,
		pqarrow.NewArrowWriterProperties(pqarrow.WithStoreSchema(), pqarrow.WithDeprecatedInt96Timestamps(true)))
	if err != nil {
		t.Fatal(err)
	}
	name := filepath.Join(t.TempDir(), "other.parquet")
	if err := errors.Join(writer.Write(batch.NewSlice(0, 0)), writer.Write(batch), writer.Close(), write(t.Context(), name, data.Bytes())); err != nil {
		t.Fatal(err)
	}

	f, err := Open(t.Context(), name)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	var got []string
	for group := range f.GroupRows {
		err := f.Read(t.Context(), group, []int{1, 0}, func(batch arrow.RecordBatch) error {
			for _, column := range batch.Columns() {
				texts, err := Texts(column)
				if err != nil {
					return err
				}
				got = append(got, texts.Value(0))
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if want := []string{"Alien", "2020-01-02 03:04:05.5"}; !slices.Equal(got, want) || len(f.GroupRows) != 2 {
		t.Errorf("got %q from the row groups %v, want %q", got, f.GroupRows, want)
	}
}
