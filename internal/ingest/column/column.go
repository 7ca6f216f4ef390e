// Package column reads Arrow arrays of any numeric type as plain slices.
package column

import (
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
)

// IsNumeric reports whether Floats can read the type.
func IsNumeric(t arrow.DataType) bool {
	switch id := t.ID(); id {
	case arrow.FLOAT32, arrow.FLOAT64, arrow.DECIMAL128, arrow.BOOL, arrow.NULL:
		return true
	default:
		return arrow.IsInteger(id)
	}
}

// Floats returns rows [from, to) as float64: the array's own memory if it has
// that type, else *scratch, which is grown as needed. NULL rows hold anything.
func Floats(a arrow.Array, from, to int, scratch *[]float64) ([]float64, error) {
	switch a := a.(type) {
	case *array.Float64:
		return a.Values()[from:to], nil
	case *array.Float32:
		return convert(a.Values()[from:to], scratch), nil
	case *array.Uint64:
		return convert(a.Values()[from:to], scratch), nil
	case *array.Null:
		return Resize(scratch, to-from), nil
	case *array.Boolean:
		out := Resize(scratch, to-from)
		for i := range out {
			if out[i] = 0; a.Value(from + i) {
				out[i] = 1
			}
		}
		return out, nil
	case *array.Decimal128:
		// Arrow's own conversion multiplies by a rounded tenth, and so makes 0.3 another number than DuckDB does.
		out, divisor := Resize(scratch, to-from), math.Pow10(int(a.DataType().(*arrow.Decimal128Type).Scale))
		for i := range out {
			size := a.Value(from + i).Abs()
			out[i] = float64(a.Value(from+i).Sign()) * (float64(size.HighBits())*0x1p64 + float64(size.LowBits())) / divisor
		}
		return out, nil
	}
	if out, ok := integers(a, from, to, scratch); ok {
		return out, nil
	}
	return nil, fmt.Errorf("a column of type %s is not numeric", a.DataType())
}

// Ints is Floats for integer arrays, and reports false for any other.
// A uint64 keeps its bits.
func Ints(a arrow.Array, from, to int, scratch *[]int64) ([]int64, bool) {
	switch a := a.(type) {
	case *array.Int64:
		return a.Values()[from:to], true
	case *array.Uint64:
		return arrow.GetData[int64](arrow.GetBytes(a.Values()[from:to])), true
	}
	return integers(a, from, to, scratch)
}

// IsNull is Array.IsNull, except that it is true in an array of the NULL type.
func IsNull(a arrow.Array, row int) bool {
	return a.NullN() > 0 && (a.IsNull(row) || a.DataType().ID() == arrow.NULL)
}

// Resize gives *scratch the length n, keeping its memory where it can.
func Resize[T any](scratch *[]T, n int) []T {
	*scratch = slices.Grow((*scratch)[:0], n)[:n]
	return *scratch
}

func integers[To int64 | float64](a arrow.Array, from, to int, scratch *[]To) ([]To, bool) {
	switch a := a.(type) {
	case *array.Int32:
		return convert(a.Values()[from:to], scratch), true
	case *array.Int64:
		return convert(a.Values()[from:to], scratch), true
	case *array.Int16:
		return convert(a.Values()[from:to], scratch), true
	case *array.Int8:
		return convert(a.Values()[from:to], scratch), true
	case *array.Uint32:
		return convert(a.Values()[from:to], scratch), true
	case *array.Uint16:
		return convert(a.Values()[from:to], scratch), true
	case *array.Uint8:
		return convert(a.Values()[from:to], scratch), true
	}
	return nil, false
}

func convert[From arrow.NumericType, To int64 | float64](values []From, scratch *[]To) []To {
	out := Resize(scratch, len(values))
	for i, value := range values {
		out[i] = To(value)
	}
	return out
}

// Fields gives the fields of a STRUCT and their arrays, and nothing for another type.
func Fields(a arrow.Array) (fields []arrow.Field, columns []arrow.Array) {
	if parent, ok := a.(*array.Struct); ok {
		fields = parent.DataType().(*arrow.StructType).Fields()
		for i := range fields {
			columns = append(columns, parent.Field(i))
		}
	}
	return fields, columns
}

// TypeKey is the metadata that holds the SQL type which a field came from.
const TypeKey = "sql_type"

// TypeName names a field's type for messages.
func TypeName(field arrow.Field) string {
	if name, found := field.Metadata.GetValue(TypeKey); found {
		return name
	}
	return field.Type.String()
}
