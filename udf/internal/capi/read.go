package capi

import (
	"math"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/bitutil"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/duckdb/duckdb-go/v2/mapping"
)

// view shows the first n rows of a flat vector as Arrow data. Numbers and
// validity masks are not copied, so the view dies with the callback.
func (s *shape) view(vector mapping.Vector, n int) arrow.ArrayData {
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
	case mapping.TypeStruct:
		for i, child := range s.children {
			children = append(children, child.view(mapping.StructVectorGetChild(vector, mapping.IdxT(i)), n))
		}
	case mapping.TypeArray:
		size := int(s.field.Type.(*arrow.FixedSizeListType).Len())
		children = append(children, s.children[0].view(mapping.ArrayVectorGetChild(vector), n*size))
	case mapping.TypeList, mapping.TypeMap:
		offsets, sizes := make([]int64, n), make([]int64, n)
		for i, entry := range values[listEntry](vector, n) {
			if valid.has(i) {
				offsets[i], sizes[i] = int64(entry.offset), int64(entry.length)
			}
		}
		buffers = append(buffers, buffer(offsets), buffer(sizes))
		elements := int(mapping.ListVectorGetSize(vector))
		children = append(children, s.children[0].view(mapping.ListVectorGetChild(vector), elements))
	case mapping.TypeVarchar:
		texts := values[text](vector, n)
		buffers = append(buffers, stringBuffers(n, valid, func(i int) string { return texts[i].borrow() })...)
	case mapping.TypeEnum:
		codes := asFloats(s.stored, vector, n, 1)
		buffers = append(buffers, stringBuffers(n, valid, func(i int) string { return s.labels[int(codes[i])] })...)
	case mapping.TypeUUID:
		texts := uuidTexts(vector, n)
		buffers = append(buffers, stringBuffers(n, valid, func(i int) string { return texts[i] })...)
	case mapping.TypeTimeTZ:
		buffers = append(buffers, buffer(clockTimes(vector, n)))
	case mapping.TypeInterval:
		buffers = append(buffers, buffer(milliseconds(vector, n)))
	case mapping.TypeBoolean:
		bits := make([]byte, (n+7)/8)
		for i, value := range values[byte](vector, n) {
			bitutil.SetBitTo(bits, i, value != 0)
		}
		buffers = append(buffers, buffer(bits))
	case mapping.TypeDecimal:
		buffers = append(buffers, buffer(asFloats(s.stored, vector, n, math.Pow10(s.scale))))
	case mapping.TypeHugeInt, mapping.TypeUHugeInt:
		buffers = append(buffers, buffer(asFloats(s.id, vector, n, 1)))
	default:
		buffers = append(buffers, buffer(values[byte](vector, n*s.field.Type.(arrow.FixedWidthDataType).Bytes())))
	}
	return array.NewData(s.field.Type, n, buffers, children, nulls, 0)
}

// mask is a validity bitmap; nil means that no row is NULL.
type mask []byte

func (m mask) has(row int) bool { return m == nil || bitutil.BitIsSet(m, row) }

func validity(vector mapping.Vector, n int) (valid mask, nulls int) {
	if start := mapping.VectorGetValidity(vector); start != nil && n > 0 {
		valid = unsafe.Slice((*byte)(start), (n+63)/64*8)
		nulls = n - bitutil.CountSetBits(valid, 0, n)
	}
	return valid, nulls
}

func values[T any](vector mapping.Vector, n int) []T {
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(mapping.VectorGetData(vector)), n)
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
func asFloats(stored mapping.Type, vector mapping.Vector, n int, divisor float64) []float64 {
	switch stored {
	case mapping.TypeUTinyInt:
		return divided(values[uint8](vector, n), divisor)
	case mapping.TypeUSmallInt:
		return divided(values[uint16](vector, n), divisor)
	case mapping.TypeUInteger:
		return divided(values[uint32](vector, n), divisor)
	case mapping.TypeSmallInt:
		return divided(values[int16](vector, n), divisor)
	case mapping.TypeInteger:
		return divided(values[int32](vector, n), divisor)
	case mapping.TypeBigInt:
		return divided(values[int64](vector, n), divisor)
	}
	floats := make([]float64, n)
	for i, wide := range values[struct{ low, high uint64 }](vector, n) {
		sign := 1.0
		if stored == mapping.TypeHugeInt && int64(wide.high) < 0 {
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
