// Package loaded is the entry point of the loadable extension, and forwards the
// calls of package capi to the DuckDB that has loaded it.
package loaded

import "C"

import (
	"unsafe"

	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// OnLoad runs for each database that loads the extension. Set it from init.
var OnLoad func(capi.Connection) error

//export duckwolfeLoaded
func duckwolfeLoaded(database unsafe.Pointer) *C.char {
	if err := capi.Connect(database, OnLoad); err != nil {
		return C.CString(err.Error())
	}
	return nil
}
