package capi

// #include "api.h"
import "C"

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// logicalType is the SQL type of a Go result type. Results are made of int64,
// float64, bool, string, slices (LIST), structs whose fields have an `sql`
// tag (STRUCT) and pointers to those, where nil is NULL.
func logicalType(t reflect.Type) handle {
	switch t.Kind() {
	case reflect.Int, reflect.Int64:
		return C.duckdb_create_logical_type(typeBigInt)
	case reflect.Float64:
		return C.duckdb_create_logical_type(typeDouble)
	case reflect.Bool:
		return C.duckdb_create_logical_type(typeBoolean)
	case reflect.String:
		return C.duckdb_create_logical_type(typeVarchar)
	case reflect.Pointer:
		return logicalType(t.Elem())
	case reflect.Slice:
		element := logicalType(t.Elem())
		defer C.duckdb_destroy_logical_type(&element)
		return C.duckdb_create_list_type(element)
	case reflect.Struct:
		types, names := make([]handle, t.NumField()), make([]*C.char, t.NumField())
		for i := range types {
			types[i], names[i] = logicalType(t.Field(i).Type), C.CString(t.Field(i).Tag.Get("sql"))
			defer C.free(unsafe.Pointer(names[i]))
			defer C.duckdb_destroy_logical_type(&types[i])
		}
		return C.duckdb_create_struct_type(&types[0], &names[0], index(len(types)))
	}
	panic(fmt.Sprintf("no SQL type for %v", t))
}

// write fills rows [from, from+n) of a vector with at(0), ..., at(n-1), which
// have type t. An invalid reflect.Value is NULL.
func write(vector handle, t reflect.Type, from, n int, at func(row int) reflect.Value) error {
	if t.Kind() == reflect.Pointer {
		return write(vector, t.Elem(), from, n, func(row int) reflect.Value { return inside(at(row), reflect.Value.Elem) })
	}
	switch t.Kind() {
	case reflect.Int, reflect.Int64:
		writePlain(vector, from, n, at, reflect.Value.Int)
	case reflect.Float64:
		writePlain(vector, from, n, at, reflect.Value.Float)
	case reflect.Bool:
		writePlain(vector, from, n, at, reflect.Value.Bool)
	case reflect.String:
		writeTexts(vector, from, n, at)
	case reflect.Slice:
		return writeLists(vector, t.Elem(), from, n, at)
	case reflect.Struct:
		eachValid(vector, from, n, at, func(int, reflect.Value) {})
		for i := range t.NumField() {
			field := func(value reflect.Value) reflect.Value { return value.Field(i) }
			child := C.duckdb_struct_vector_get_child(vector, index(i))
			err := write(child, t.Field(i).Type, from, n, func(row int) reflect.Value { return inside(at(row), field) })
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// inside steps into a value, and keeps NULL as NULL.
func inside(value reflect.Value, step func(reflect.Value) reflect.Value) reflect.Value {
	if !value.IsValid() {
		return value
	}
	return step(value)
}

// eachValid marks the NULL rows and calls set for the others.
func eachValid(vector handle, from, n int, at func(int) reflect.Value, set func(row int, value reflect.Value)) {
	column := ColumnWriter{vector: vector, size: from + n}
	for i := range n {
		if value := at(i); value.IsValid() {
			set(from+i, value)
		} else {
			column.SetNull(from + i)
		}
	}
}

func writeTexts(vector handle, from, n int, at func(int) reflect.Value) {
	var bytes []byte
	column := ColumnWriter{vector: vector, size: from + n}
	eachValid(vector, from, n, at, func(row int, value reflect.Value) {
		bytes = append(bytes[:0], strings.ToValidUTF8(value.String(), "\uFFFD")...)
		column.SetText(row, bytes)
	})
	column.flush()
}

func assignText(vector handle, row int, text []byte) {
	C.duckdb_vector_assign_string_element_len(vector, index(row), (*C.char)(unsafe.Pointer(unsafe.SliceData(text))), index(len(text)))
}

func setNull(vector handle, row int) {
	C.duckdb_vector_ensure_validity_writable(vector)
	C.duckdb_validity_set_row_invalid(C.duckdb_vector_get_validity(vector), index(row))
}

func writePlain[T any](vector handle, from, n int, at func(int) reflect.Value, get func(reflect.Value) T) {
	out := values[T](vector, from+n)
	eachValid(vector, from, n, at, func(row int, value reflect.Value) { out[row] = get(value) })
}

func writeLists(vector handle, element reflect.Type, from, n int, at func(int) reflect.Value) error {
	entries := values[listEntry](vector, from+n)
	clear(entries[from:])
	start := int(C.duckdb_list_vector_get_size(vector))
	var elements []reflect.Value
	eachValid(vector, from, n, at, func(row int, list reflect.Value) {
		entries[row] = listEntry{uint64(start + len(elements)), uint64(list.Len())}
		elements = slices.Grow(elements, list.Len())
		for i := range list.Len() {
			elements = append(elements, list.Index(i))
		}
	})
	end := index(start + len(elements))
	if C.duckdb_list_vector_reserve(vector, end) != 0 ||
		C.duckdb_list_vector_set_size(vector, end) != 0 {
		return errors.New("the result is too large for one DuckDB list")
	}
	child := C.duckdb_list_vector_get_child(vector)
	return write(child, element, start, len(elements), func(i int) reflect.Value { return elements[i] })
}
