package capi

// #include "api.h"
import "C"

import (
	"math"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/bitutil"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// view shows the first n rows of a flat vector as Arrow data. Numbers and
// validity masks are not copied, so the view dies with the callback.
func (s *shape) view(vector handle, n int) arrow.ArrayData {
	if s.field.Type.ID() == arrow.NULL {
		return array.NewData(arrow.Null, n, []*memory.Buffer{nil}, nil, n, 0)
	}
	valid, nulls := validity(vector, n)
	buffers := []*memory.Buffer{nil}
	if nulls > 0 {
		buffers[0] = memory.NewBufferBytes(valid)
	}
	var children []arrow.ArrayData

	switch s.id {
	case typeStruct:
		for i, child := range s.children {
			children = append(children, child.view(C.duckdb_struct_vector_get_child(vector, index(i)), n))
		}
	case typeArray:
		size := int(s.field.Type.(*arrow.FixedSizeListType).Len())
		children = append(children, s.children[0].view(C.duckdb_array_vector_get_child(vector), n*size))
	case typeList, typeMap:
		offsets, sizes := make([]int64, n), make([]int64, n)
		for i, entry := range values[listEntry](vector, n) {
			if valid.has(i) {
				offsets[i], sizes[i] = int64(entry.offset), int64(entry.length)
			}
		}
		buffers = append(buffers, buffer(offsets), buffer(sizes))
		elements := int(C.duckdb_list_vector_get_size(vector))
		children = append(children, s.children[0].view(C.duckdb_list_vector_get_child(vector), elements))
	case typeVarchar:
		texts := values[text](vector, n)
		buffers = append(buffers, stringBuffers(n, valid, func(i int) string { return texts[i].borrow() })...)
	case typeEnum:
		codes := asFloats(s.stored, vector, n, 1)
		buffers = append(buffers, stringBuffers(n, valid, func(i int) string { return s.labels[int(codes[i])] })...)
	case typeUUID:
		texts := uuidTexts(vector, n)
		buffers = append(buffers, stringBuffers(n, valid, func(i int) string { return texts[i] })...)
	case typeTimeTZ:
		buffers = append(buffers, buffer(clockTimes(vector, n)))
	case typeInterval:
		buffers = append(buffers, buffer(milliseconds(vector, n)))
	case typeBoolean:
		bits := make([]byte, (n+7)/8)
		for i, value := range values[byte](vector, n) {
			bitutil.SetBitTo(bits, i, value != 0)
		}
		buffers = append(buffers, buffer(bits))
	case typeDecimal:
		buffers = append(buffers, buffer(asFloats(s.stored, vector, n, math.Pow10(s.scale))))
	case typeHugeInt, typeUHugeInt:
		buffers = append(buffers, buffer(asFloats(s.id, vector, n, 1)))
	default:
		buffers = append(buffers, buffer(values[byte](vector, n*s.field.Type.(arrow.FixedWidthDataType).Bytes())))
	}
	return array.NewData(s.field.Type, n, buffers, children, nulls, 0)
}

// mask is a validity bitmap; nil means that no row is NULL.
type mask []byte

func (m mask) has(row int) bool { return m == nil || bitutil.BitIsSet(m, row) }

func validity(vector handle, n int) (valid mask, nulls int) {
	if start := C.duckdb_vector_get_validity(vector); start != nil && n > 0 {
		valid = unsafe.Slice((*byte)(start), (n+63)/64*8)
		nulls = n - bitutil.CountSetBits(valid, 0, n)
	}
	return valid, nulls
}

func values[T any](vector handle, n int) []T {
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(C.duckdb_vector_get_data(vector)), n)
}

func buffer[T arrow.FixedWidthType](data []T) *memory.Buffer {
	return memory.NewBufferBytes(arrow.GetBytes(data))
}

type listEntry struct{ offset, length uint64 }

// text is DuckDB's string: up to 12 bytes in place, or a prefix and a pointer.
type text struct {
	length uint32
	inline [12]byte
}

func (t *text) borrow() string {
	if t.length <= uint32(len(t.inline)) {
		return unsafe.String(&t.inline[0], t.length)
	}
	return unsafe.String(*(**byte)(unsafe.Pointer(&t.inline[4])), t.length)
}

func stringBuffers(n int, valid mask, at func(row int) string) []*memory.Buffer {
	offsets, total := make([]int32, n+1), 0
	for i := range n {
		if valid.has(i) {
			total += len(at(i))
		}
		offsets[i+1] = int32(total)
	}
	if total > math.MaxInt32 {
		panic("more than 2 GB of text in one batch of rows")
	}
	bytes := make([]byte, 0, total)
	for i := range n {
		if valid.has(i) {
			bytes = append(bytes, at(i)...)
		}
	}
	return []*memory.Buffer{buffer(offsets), buffer(bytes)}
}

// asFloats converts a vector of integers, dividing each by divisor.
func asFloats(stored Parameter, vector handle, n int, divisor float64) []float64 {
	switch stored {
	case typeUTinyInt:
		return divided(values[uint8](vector, n), divisor)
	case typeUSmallInt:
		return divided(values[uint16](vector, n), divisor)
	case typeUInteger:
		return divided(values[uint32](vector, n), divisor)
	case typeSmallInt:
		return divided(values[int16](vector, n), divisor)
	case typeInteger:
		return divided(values[int32](vector, n), divisor)
	case typeBigInt:
		return divided(values[int64](vector, n), divisor)
	}
	floats := make([]float64, n)
	for i, wide := range values[struct{ low, high uint64 }](vector, n) {
		sign := 1.0
		if stored == typeHugeInt && int64(wide.high) < 0 {
			// Negate first: adding the halves of a small negative number would cancel.
			if sign, wide.low, wide.high = -1, -wide.low, ^wide.high; wide.low == 0 {
				wide.high++
			}
		}
		floats[i] = sign * (float64(wide.high)*0x1p64 + float64(wide.low)) / divisor
	}
	return floats
}

func divided[T arrow.NumericType](integers []T, divisor float64) []float64 {
	floats := make([]float64, len(integers))
	for i, integer := range integers {
		floats[i] = float64(integer) / divisor
	}
	return floats
}
