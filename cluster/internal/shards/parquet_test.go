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
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
	"github.com/apache/arrow-go/v18/parquet/schema"
)

// Other writers than DuckDB store an Arrow schema, old timestamps and empty row groups.
func TestFilesOfOtherWritersReadAsInDuckDB(t *testing.T) {
	columns := arrow.NewSchema([]arrow.Field{
		{Name: "seen", Type: &arrow.TimestampType{Unit: arrow.Nanosecond}},
		{Name: "film", Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}},
	}, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, columns, strings.NewReader(`[{"seen": "2020-01-02 03:04:05.5", "film": "Alien"}]`))
	if err != nil {
		t.Fatal(err)
	}
	var data bytes.Buffer
	writer, err := pqarrow.NewFileWriter(columns, &data, nil,
		pqarrow.NewArrowWriterProperties(pqarrow.WithStoreSchema(), pqarrow.WithDeprecatedInt96Timestamps(true)))
	if err != nil {
		t.Fatal(err)
	}
	name := filepath.Join(t.TempDir(), "other.parquet")
	if err := errors.Join(writer.Write(batch.NewSlice(0, 0)), writer.Write(batch), writer.Close(), write(t.Context(), name, data.Bytes())); err != nil {
		t.Fatal(err)
	}
	got, f := readTexts(t, name, 1, 0)
	if want := []string{"Alien", "2020-01-02 03:04:05.5"}; !slices.Equal(got, want) || len(f.GroupRows) != 2 {
		t.Errorf("got %q from the row groups %v, want %q", got, f.GroupRows, want)
	}
}

// readTexts gives some columns of each batch's first row.
func readTexts(t *testing.T, name string, columns ...int) (got []string, f *File) {
	f, err := Open(t.Context(), name)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	for group := range f.GroupRows {
		err := f.Read(t.Context(), group, columns, func(batch arrow.RecordBatch) error {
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
	return got, f
}

func TestEnumsAreText(t *testing.T) {
	const id = `Zoë's "pick"`
	node, err := schema.NewPrimitiveNodeLogical("film", parquet.Repetitions.Required, schema.EnumLogicalType{}, parquet.Types.ByteArray, -1, -1)
	root := schema.MustGroup(schema.NewGroupNode("", parquet.Repetitions.Required, schema.FieldList{schema.MustPrimitive(node, err)}, -1))
	var data bytes.Buffer
	writer := file.NewParquetWriter(&data, root)
	group, err := writer.AppendRowGroupChecked()
	if err != nil {
		t.Fatal(err)
	}
	column, err := group.NextColumn()
	if err != nil {
		t.Fatal(err)
	}
	_, err = column.(*file.ByteArrayColumnChunkWriter).WriteBatch([]parquet.ByteArray{[]byte(id)}, nil, nil)
	name := filepath.Join(t.TempDir(), "enum.parquet")
	if err := errors.Join(err, group.Close(), writer.Close(), write(t.Context(), name, data.Bytes())); err != nil {
		t.Fatal(err)
	}
	if got, _ := readTexts(t, name, 0); !slices.Equal(got, []string{id}) {
		t.Errorf("got %q", got)
	}
}
