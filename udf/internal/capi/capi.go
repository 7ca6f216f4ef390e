// Package capi is the only place that calls DuckDB's C API. It registers
// functions written in Go, shows their arguments as Arrow batches, writes
// their results, and turns every panic into a query error.
//
// It does not link DuckDB. A program imports one of its sub-packages: linked,
// beside the driver, or loaded, which forwards each call to the host.
package capi

// #include "api.h"
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"
)

// handle is any of the C API's objects.
type handle = unsafe.Pointer

// Function is a SQL function that can be registered.
type Function interface {
	register(connection handle) bool
	name() string
}

// Connection is one to a database that is being given the functions.
type Connection struct{ connection handle }

// Connect calls use with a connection to a duckdb_database.
func Connect(database unsafe.Pointer, use func(Connection) error) error {
	return Guard(func() error {
		var c Connection
		if C.duckdb_connect(database, &c.connection) != 0 {
			return errors.New("cannot connect to the database")
		}
		defer C.duckdb_disconnect(&c.connection)
		return use(c)
	})
}

// Register adds functions to the database's system catalog.
func (c Connection) Register(functions []Function) error {
	for _, function := range functions {
		if !function.register(c.connection) {
			return fmt.Errorf("cannot register %s", function.name())
		}
	}
	return nil
}

// Run runs some statements, and drops their rows.
func (c Connection) Run(statements string) (err error) {
	const resultWords = 6 // the size of a duckdb_result
	result := C.calloc(resultWords, 8)
	defer C.free(result)
	defer C.duckdb_destroy_result(result)
	withText(statements, func(text *C.char) {
		if C.duckdb_query(c.connection, text, result) != 0 {
			err = errors.New(C.GoString(C.duckdb_result_error(result)))
		}
	})
	return err
}

// Guard turns a panic into an error, so that it cannot unwind into DuckDB or end its process.
func Guard(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("duckwolfe hit a bug, please report it with the query: %v", cause)
		}
	}()
	return run()
}

// report runs a callback, and hands its error to DuckDB.
func report(run func() error, setError func(message *C.char)) {
	if err := Guard(run); err != nil {
		// A NUL from the user's text would cut the message short.
		withText(strings.ReplaceAll(err.Error(), "\x00", `\0`), setError)
	}
}

func withText(text string, use func(*C.char)) {
	copied := C.CString(text)
	defer C.free(unsafe.Pointer(copied))
	use(copied)
}

// takeText copies and frees a text that DuckDB has allocated.
func takeText(text *C.char) string {
	defer C.duckdb_free(unsafe.Pointer(text))
	return C.GoString(text)
}

// takeValue gives a value as text, and destroys it.
func takeValue(value handle) (text string, valid bool) {
	defer C.duckdb_destroy_value(&value)
	if value == nil || C.duckdb_is_null_value(value) {
		return "", false
	}
	return takeText(C.duckdb_get_varchar(value)), true
}

func withType(id Parameter, use func(logical handle)) {
	logical := C.duckdb_create_logical_type(C.int(id))
	defer C.duckdb_destroy_logical_type(&logical)
	use(logical)
}
