// Package hugepages makes large slices that are read in no particular order.
package hugepages

import (
	"runtime"
	"unsafe"
)

// Make is make([]T, n), but asks the system for huge pages if that is large.
// Scattered reads and writes then miss the page tables far less often.
func Make[T any](n int) []T {
	const least = 4 << 20
	values := make([]T, n)
	if n > 0 && n*int(unsafe.Sizeof(values[0])) >= least {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), n*int(unsafe.Sizeof(values[0]))))
	}
	return values
}

// Reclaim collects garbage now, if about so many bytes have just been dropped and that is much.
// Left alone, the collector lets the heap double first.
func Reclaim(bytes int) {
	const worthACollection = 128 << 20
	if bytes >= worthACollection {
		runtime.GC()
	}
}
