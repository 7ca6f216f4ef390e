package capi

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/duckdb/duckdb-go/v2/mapping"
)

// logicalType is the SQL type of a Go result type. Results are made of int64,
// float64, bool, string, slices (LIST), structs whose fields have an `sql`
// tag (STRUCT) and pointers to those, where nil is NULL.
func logicalType(t reflect.Type) mapping.LogicalType {
	switch t.Kind() {
	case reflect.Int, reflect.Int64:
		return mapping.CreateLogicalType(mapping.TypeBigInt)
	case reflect.Float64:
		return mapping.CreateLogicalType(mapping.TypeDouble)
	case reflect.Bool:
		return mapping.CreateLogicalType(mapping.TypeBoolean)
	case reflect.String:
		return mapping.CreateLogicalType(mapping.TypeVarchar)
	case reflect.Pointer:
		return logicalType(t.Elem())
	case reflect.Slice:
		element := logicalType(t.Elem())
		defer mapping.DestroyLogicalType(&element)
		return mapping.CreateListType(element)
	case reflect.Struct:
		types, names := make([]mapping.LogicalType, t.NumField()), make([]string, t.NumField())
		for i := range types {
			types[i], names[i] = logicalType(t.Field(i).Type), t.Field(i).Tag.Get("sql")
			defer mapping.DestroyLogicalType(&types[i])
		}
		return mapping.CreateStructType(types, names)
	}
	panic(fmt.Sprintf("no SQL type for %v", t))
}

// write fills rows [from, from+n) of a vector with at(0), ..., at(n-1), which
// have type t. An invalid reflect.Value is NULL.
func write(vector mapping.Vector, t reflect.Type, from, n int, at func(row int) reflect.Value) error {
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
		eachValid(vector, from, n, at, func(row int, value reflect.Value) {
			bytes := []byte(strings.ToValidUTF8(value.String(), "\uFFFD"))
			mapping.VectorAssignStringElementLen(vector, mapping.IdxT(row), bytes)
		})
	case reflect.Slice:
		return writeLists(vector, t.Elem(), from, n, at)
	case reflect.Struct:
		eachValid(vector, from, n, at, func(int, reflect.Value) {})
		for i := range t.NumField() {
			field := func(value reflect.Value) reflect.Value { return value.Field(i) }
			child := mapping.StructVectorGetChild(vector, mapping.IdxT(i))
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
func eachValid(vector mapping.Vector, from, n int, at func(int) reflect.Value, set func(row int, value reflect.Value)) {
	for i := range n {
		if value := at(i); value.IsValid() {
			set(from+i, value)
		} else {
			setNull(vector, from+i)
		}
	}
}

func setNull(vector mapping.Vector, row int) {
	mapping.VectorEnsureValidityWritable(vector)
	mapping.ValiditySetRowInvalid(mapping.VectorGetValidity(vector), mapping.IdxT(row))
}

func writePlain[T any](vector mapping.Vector, from, n int, at func(int) reflect.Value, get func(reflect.Value) T) {
	out := values[T](vector, from+n)
	eachValid(vector, from, n, at, func(row int, value reflect.Value) { out[row] = get(value) })
}

func writeLists(vector mapping.Vector, element reflect.Type, from, n int, at func(int) reflect.Value) error {
	entries := values[listEntry](vector, from+n)
	clear(entries[from:])
	start := int(mapping.ListVectorGetSize(vector))
	var elements []reflect.Value
	eachValid(vector, from, n, at, func(row int, list reflect.Value) {
		entries[row] = listEntry{uint64(start + len(elements)), uint64(list.Len())}
		for i := range list.Len() {
			elements = append(elements, list.Index(i))
		}
	})
	end := mapping.IdxT(start + len(elements))
	if mapping.ListVectorReserve(vector, end) == mapping.StateError ||
		mapping.ListVectorSetSize(vector, end) == mapping.StateError {
		return errors.New("the result is too large for one DuckDB list")
	}
	child := mapping.ListVectorGetChild(vector)
	return write(child, element, start, len(elements), func(i int) reflect.Value { return elements[i] })
}
