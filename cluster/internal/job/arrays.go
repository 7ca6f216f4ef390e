package job

import (
	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
)

func texts(values ...string) *array.String {
	b := array.NewStringBuilder(memory.DefaultAllocator)
	b.AppendValues(values, nil)
	return b.NewStringArray()
}

// numbers shows 8-byte values as an array of the given type, without a copy.
func numbers[T int64 | float64](t arrow.DataType, values []T) arrow.Array {
	return array.MakeFromData(array.NewData(t, len(values), []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(values))}, nil, 0, 0))
}

func doubles(values []float64) arrow.Array { return numbers(arrow.PrimitiveTypes.Float64, values) }

func structOf(names []string, columns []arrow.Array) *array.Struct {
	return array.RecordToStructArray(shards.Batch(names, columns))
}

// oneList is a single row that lists all the values.
func oneList(values arrow.Array) arrow.Array {
	offsets := memory.NewBufferBytes(arrow.GetBytes([]int32{0, int32(values.Len())}))
	return array.NewListData(array.NewData(arrow.ListOf(values.DataType()), 1, []*memory.Buffer{nil, offsets}, []arrow.ArrayData{values.Data()}, 0, 0))
}

func nullTexts(n int) arrow.Array {
	return array.MakeArrayOfNull(memory.DefaultAllocator, arrow.BinaryTypes.String, n)
}
