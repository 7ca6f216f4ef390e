package capi

// #include "api.h"
import "C"

import (
	"unsafe"
)

// ColumnWriter lets a Scan write straight into a vector, with no call
// into C for each row.
type ColumnWriter struct {
	vector   handle
	size     int
	valid    mask
	texts    []text
	long     []byte // the texts that do not fit in place, end to end
	longRows []int
}

func (w *ColumnWriter) start(vector handle, size int) {
	w.vector, w.size, w.valid, w.texts = vector, size, nil, nil
}

func (w *ColumnWriter) Integers() []int64  { return values[int64](w.vector, w.size) }
func (w *ColumnWriter) Numbers() []float64 { return values[float64](w.vector, w.size) }

func (w *ColumnWriter) SetNull(row int) {
	if w.valid == nil {
		C.duckdb_vector_ensure_validity_writable(w.vector)
		w.valid, _ = validity(w.vector, w.size)
	}
	w.valid[row/8] &^= 1 << (row % 8)
}

// SetText copies value, which must be valid UTF-8.
func (w *ColumnWriter) SetText(row int, value []byte) {
	const flushSize = 1 << 20
	if w.texts == nil {
		w.texts = values[text](w.vector, w.size)
	}
	w.texts[row] = text{length: uint32(len(value))}
	if copy(w.texts[row].inline[:], value) < len(value) {
		w.long, w.longRows = append(w.long, value...), append(w.longRows, row)
	}
	if len(w.long) >= flushSize {
		w.flush()
	}
}

// flush has the vector store the long texts as one, and points each row at its part.
func (w *ColumnWriter) flush() {
	if len(w.longRows) == 0 {
		return
	}
	pointer := func(row int) *uintptr { return (*uintptr)(unsafe.Pointer(&w.texts[row].inline[4])) }
	first := w.longRows[0]
	length := w.texts[first].length
	assignText(w.vector, first, w.long)
	if int(w.texts[first].length) != len(w.long) || w.valid != nil && !w.valid.has(first) {
		panic("DuckDB refused a text")
	}
	w.texts[first].length = length
	at := *pointer(first)
	for _, row := range w.longRows {
		*pointer(row) = at
		at += uintptr(w.texts[row].length)
	}
	w.long, w.longRows = w.long[:0], w.longRows[:0]
}
