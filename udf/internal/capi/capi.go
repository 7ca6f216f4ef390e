// Package capi is the only place that calls DuckDB's C API. It registers
// functions written in Go, shows their arguments as Arrow batches, writes
// their results, and turns every panic into a query error.
package capi

/*
#include "callbacks.h"
*/
import "C"

import (
	"fmt"
	"unsafe"

	"github.com/duckdb/duckdb-go/v2/mapping"
)

// Function is a SQL function that can be installed.
type Function interface {
	register(conn mapping.Connection, slot unsafe.Pointer) error
}

// installed is fixed once Install has run. DuckDB holds each function's index.
var installed []Function

// Install adds the functions to every database that this process opens from
// now on. The driver hides its connections, so they go in as a static
// extension. Call it once.
func Install(functions []Function) {
	installed = functions
	C.duckwolfe_install()
}

//export duckwolfeRegister
func duckwolfeRegister(database unsafe.Pointer) *C.char {
	err := guard(func() error {
		var conn mapping.Connection
		if mapping.Connect(mapping.Database{Ptr: database}, &conn) == mapping.StateError {
			return fmt.Errorf("cannot connect to the new database")
		}
		defer mapping.Disconnect(&conn)
		for i, function := range installed {
			if err := function.register(conn, C.duckwolfe_slot(C.size_t(i))); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return C.CString(err.Error())
	}
	return nil
}

func functionAt(slot unsafe.Pointer) Function {
	return installed[uintptr(C.duckwolfe_slot_index(slot))]
}

// guard keeps a panic from unwinding into DuckDB.
func guard(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("duckwolfe hit a bug, please report it with the query: %v", cause)
		}
	}()
	return run()
}
