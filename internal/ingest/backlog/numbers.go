package backlog

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// AppendFloats writes varints with the bytes reversed, so that a round number, whose low bytes are 0, is short.
func AppendFloats(packed []byte, values ...float64) []byte {
	for _, value := range values {
		packed = binary.AppendUvarint(packed, bits.ReverseBytes64(math.Float64bits(value)))
	}
	return packed
}

// Reader is the bytes that are left to read.
type Reader []byte

func (r *Reader) take(n int) (taken []byte) {
	taken, *r = (*r)[:n], (*r)[n:]
	return taken
}

// Number reads a varint.
func (r *Reader) Number() uint64 {
	number, size := binary.Uvarint(*r)
	r.take(size)
	return number
}

func (r *Reader) Count() int     { return int(r.Number()) }
func (r *Reader) Float() float64 { return math.Float64frombits(bits.ReverseBytes64(r.Number())) }
