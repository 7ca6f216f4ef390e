package capi

/*
#include <stdlib.h>

void duckwolfeRelease(void *state);
*/
import "C"

import (
	"runtime/cgo"
	"unsafe"
)

// hold gives DuckDB a Go value to keep until it calls release.
// A value that has a Close method is closed then.
func hold(value any) handle {
	state := C.malloc(C.size_t(unsafe.Sizeof(cgo.Handle(0))))
	*(*cgo.Handle)(state) = cgo.NewHandle(value)
	return state
}

var release = handle(C.duckwolfeRelease)

func held[T any](state handle) T { return (*(*cgo.Handle)(state)).Value().(T) }

//export duckwolfeRelease
func duckwolfeRelease(state unsafe.Pointer) {
	// A destructor has nobody to report to.
	_ = Guard(func() error {
		defer C.free(state)
		defer (*(*cgo.Handle)(state)).Delete()
		if closer, ok := held[any](state).(interface{ Close() }); ok {
			closer.Close()
		}
		return nil
	})
}
