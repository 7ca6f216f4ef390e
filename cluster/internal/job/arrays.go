package job

import (
	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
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

func nullTexts(n int) arrow.Array {
	return array.MakeArrayOfNull(memory.DefaultAllocator, arrow.BinaryTypes.String, n)
}
