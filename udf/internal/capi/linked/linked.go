// Package linked runs a function for each database that the DuckDB in this
// program opens. The driver hides its connections, so it does so as a static extension.
package linked

/*
#include <stdlib.h>

void duckwolfe_install(void);
*/
import "C"

import (
	"unsafe"

	_ "github.com/duckdb/duckdb-go/v2" // links DuckDB

	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

var load func(capi.Connection) error

// Install may be called once, before any database is opened.
func Install(onOpen func(capi.Connection) error) {
	load = onOpen
	C.duckwolfe_install()
}

//export duckwolfeOpened
func duckwolfeOpened(database unsafe.Pointer) *C.char {
	if err := capi.Connect(database, load); err != nil {
		return C.CString(err.Error())
	}
	return nil
}
