package backlog

import (
	"cmp"
	"encoding/binary"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/bitutil"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// A stretch of a column is the number of its NULLs, the place of each, and then its values.
// A text or a list has its length before it. A number of 8 bytes is a varint, since most are small or round.

func pack(packed []byte, values arrow.Array, from, to int) (_ []byte, ok bool) {
	if len(packed)+to-from > mostBytes {
		return nil, false
	}
	packed = packNulls(packed, values, from, to)
	switch values := values.(type) {
	case *array.String:
		for row := from; row < to && len(packed) <= mostBytes; row++ {
			text := values.Value(row)
			packed = append(binary.AppendUvarint(packed, uint64(len(text))), text...)
		}
		return packed, true
	case *array.FixedSizeList:
		size, offset := int(values.DataType().(*arrow.FixedSizeListType).Len()), values.Data().Offset()
		return pack(packed, values.ListValues(), (offset+from)*size, (offset+to)*size)
	case *array.LargeListView:
		ok = true
		for row := from; row < to && ok; row++ {
			start, end := values.ValueOffsets(row)
			packed, ok = pack(binary.AppendUvarint(packed, uint64(end-start)), values.ListValues(), int(start), int(end))
		}
		return packed, ok
	}
	width, data := widthOf(values.DataType()), values.Data()
	if width == 0 || from == to {
		return packed, width > 0
	}
	raw := data.Buffers()[1].Bytes()[width*(data.Offset()+from) : width*(data.Offset()+to)]
	if width != 8 {
		return append(packed, raw...), true
	}
	if values.DataType().ID() == arrow.FLOAT64 {
		return AppendFloats(packed, arrow.GetData[float64](raw)...), true
	}
	for _, number := range arrow.GetData[uint64](raw) {
		packed = binary.AppendUvarint(packed, number)
	}
	return packed, true
}

// widthOf is 0 unless the type is a plain number.
func widthOf(t arrow.DataType) int {
	if id := t.ID(); !arrow.IsInteger(id) && !arrow.IsFloating(id) {
		return 0
	}
	return t.(arrow.FixedWidthDataType).Bytes()
}

func packNulls(packed []byte, values arrow.Array, from, to int) []byte {
	nulls := 0
	if valid := values.NullBitmapBytes(); len(valid) > 0 {
		nulls = to - from - bitutil.CountSetBits(valid, values.Data().Offset()+from, to-from)
	}
	packed = binary.AppendUvarint(packed, uint64(nulls))
	for row := from; row < to && nulls > 0; row++ {
		if values.IsNull(row) {
			packed = binary.AppendUvarint(packed, uint64(row-from))
		}
	}
	return packed
}

// growingArray gathers the stretches of a column.
type growingArray struct {
	kind     arrow.DataType
	rows     int
	nulls    []int
	bytes    []byte
	ends     []int32 // of texts, after a 0
	starts   []int64 // of lists
	sizes    []int64
	elements *growingArray
}

// start empties the array, and keeps its memory.
func (g *growingArray) start(kind arrow.DataType) {
	*g = growingArray{kind, 0, nil, g.bytes[:0], append(g.ends[:0], 0), g.starts[:0], g.sizes[:0], g.elements}
	if list, ok := kind.(arrow.ListLikeType); !ok {
		g.elements = nil
	} else {
		g.elements = cmp.Or(g.elements, new(growingArray))
		g.elements.start(list.Elem())
	}
}

func (g *growingArray) unpack(r *Reader, n int) {
	for range r.Count() {
		g.nulls = append(g.nulls, g.rows+r.Count())
	}
	g.rows += n
	switch kind := g.kind.(type) {
	case *arrow.StringType:
		for range n {
			g.bytes = append(g.bytes, r.take(r.Count())...)
			g.ends = append(g.ends, int32(len(g.bytes)))
		}
	case *arrow.FixedSizeListType:
		g.elements.unpack(r, n*int(kind.Len()))
	case *arrow.LargeListViewType:
		for range n {
			size := r.Count()
			g.starts, g.sizes = append(g.starts, int64(g.elements.rows)), append(g.sizes, int64(size))
			g.elements.unpack(r, size)
		}
	case *arrow.Float64Type:
		for range n {
			g.bytes = binary.NativeEndian.AppendUint64(g.bytes, math.Float64bits(r.Float()))
		}
	case *arrow.Int64Type, *arrow.Uint64Type:
		for range n {
			g.bytes = binary.NativeEndian.AppendUint64(g.bytes, r.Number())
		}
	default:
		g.bytes = append(g.bytes, r.take(n*widthOf(kind))...)
	}
}

func (g *growingArray) data() arrow.ArrayData {
	buffers, children := make([]*memory.Buffer, 1, 3), []arrow.ArrayData(nil)
	if g.nulls != nil {
		valid := make([]byte, bitutil.BytesForBits(int64(g.rows)))
		bitutil.SetBitsTo(valid, 0, int64(g.rows), true)
		for _, row := range g.nulls {
			bitutil.ClearBit(valid, row)
		}
		buffers[0] = memory.NewBufferBytes(valid)
	}
	switch g.kind.ID() {
	case arrow.STRING:
		buffers = append(buffers, memory.NewBufferBytes(arrow.GetBytes(g.ends)), memory.NewBufferBytes(g.bytes))
	case arrow.LARGE_LIST_VIEW:
		buffers = append(buffers, memory.NewBufferBytes(arrow.GetBytes(g.starts)), memory.NewBufferBytes(arrow.GetBytes(g.sizes)))
	case arrow.FIXED_SIZE_LIST:
	default:
		buffers = append(buffers, memory.NewBufferBytes(g.bytes))
	}
	if g.elements != nil {
		children = append(children, g.elements.data())
	}
	return array.NewData(g.kind, g.rows, buffers, children, len(g.nulls), 0)
}
