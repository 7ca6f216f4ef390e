package hugepages

import (
	"strings"
	"unsafe"
)

// Uncleared is Make for a caller that writes every value before reading it. Make clears reused
// memory before it can ask for huge pages, which may take longer than all that the caller does.
func Uncleared[T int | int16 | float32 | float64](n int) []T {
	bytes := n * int(unsafe.Sizeof(T(0)))
	if bytes < leastAdvised {
		return make([]T, n)
	}
	var room strings.Builder // the library's one way to memory that is not cleared
	room.Grow(bytes)
	room.WriteByte(0)
	first := unsafe.StringData(room.String())
	advise(unsafe.Slice(first, bytes))
	return unsafe.Slice((*T)(unsafe.Pointer(first)), n)
}
