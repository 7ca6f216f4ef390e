package capi

/*
#include "callbacks.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/duckdb/duckdb-go/v2/mapping"
)

// Scalar is a scalar function whose result has the SQL type of R; see
// logicalType. NULL arguments reach Run.
type Scalar[R any] struct {
	Name       string
	Parameters []Parameter
	// Volatile keeps DuckDB from folding, repeating or merging calls.
	Volatile bool
	// Bind, if set, may refuse a call while the query is planned. The first
	// argument must then be constant text; Bind gets it and the last one's type.
	Bind func(first string, last arrow.Field) error
	// Run gives one result for each row. The arrays die when it returns.
	Run func(arguments []arrow.Array) ([]R, error)
}

type scalar interface {
	bind(info mapping.BindInfo) error
	run(input mapping.DataChunk, output mapping.Vector) error
}

func (s Scalar[R]) register(conn mapping.Connection, slot unsafe.Pointer) error {
	function := s.describe(slot)
	defer mapping.DestroyScalarFunction(&function)
	mapping.ScalarFunctionSetFunction(function, C.duckwolfe_scalar_callback())
	if mapping.RegisterScalarFunction(conn, function) == mapping.StateError {
		return fmt.Errorf("cannot register %s", s.Name)
	}
	return nil
}

// describe makes the function, all but its main callback.
func (s Scalar[R]) describe(slot unsafe.Pointer) mapping.ScalarFunction {
	function := mapping.CreateScalarFunction()
	mapping.ScalarFunctionSetName(function, s.Name)
	for _, parameter := range s.Parameters {
		logical := mapping.CreateLogicalType(parameter)
		mapping.ScalarFunctionAddParameter(function, logical)
		mapping.DestroyLogicalType(&logical)
	}
	result := logicalType(reflect.TypeFor[R]())
	defer mapping.DestroyLogicalType(&result)
	mapping.ScalarFunctionSetReturnType(function, result)
	mapping.ScalarFunctionSetSpecialHandling(function)
	if s.Volatile {
		mapping.ScalarFunctionSetVolatile(function)
	}
	if s.Bind != nil {
		mapping.ScalarFunctionSetBind(function, C.duckwolfe_bind_callback())
	}
	mapping.ScalarFunctionSetExtraInfo(function, slot, nil)
	return function
}

func (s Scalar[R]) bind(info mapping.BindInfo) error {
	notConstant := errors.New(s.Name + " is internal to duckwolfe and needs constant arguments")
	first := mapping.ScalarFunctionBindGetArgument(info, 0)
	defer mapping.DestroyExpression(&first)
	last := mapping.ScalarFunctionBindGetArgument(info, mapping.IdxT(len(s.Parameters)-1))
	defer mapping.DestroyExpression(&last)
	if first.Ptr == nil || last.Ptr == nil || !mapping.ExpressionIsFoldable(first) {
		return notConstant
	}

	var client mapping.ClientContext
	mapping.ScalarFunctionGetClientContext(info, &client)
	defer mapping.DestroyClientContext(&client)
	var value mapping.Value
	failure := mapping.ExpressionFold(client, first, &value)
	defer mapping.DestroyErrorData(&failure)
	defer mapping.DestroyValue(&value)
	if failure.Ptr != nil || mapping.IsNullValue(value) {
		return notConstant
	}
	return s.Bind(mapping.GetVarchar(value), shapeOf("", mapping.ExpressionReturnType(last)).field)
}

func (s Scalar[R]) run(input mapping.DataChunk, output mapping.Vector) error {
	n := int(mapping.DataChunkGetSize(input))
	if n == 0 {
		return nil
	}
	arguments := make([]arrow.Array, len(s.Parameters))
	for i := range arguments {
		vector := mapping.DataChunkGetVector(input, mapping.IdxT(i))
		arguments[i] = array.MakeFromData(shapeOfVector("", vector).view(vector, n))
	}
	results, err := s.Run(arguments)
	if err != nil {
		return err
	}
	return write(output, reflect.TypeFor[R](), 0, n, reflect.ValueOf(results).Index)
}

//export duckwolfeBind
func duckwolfeBind(handle unsafe.Pointer) {
	info := mapping.BindInfo{Ptr: handle}
	function := functionAt(mapping.ScalarFunctionBindGetExtraInfo(info)).(scalar)
	if err := guard(func() error { return function.bind(info) }); err != nil {
		mapping.ScalarFunctionBindSetError(info, err.Error())
	}
}

//export duckwolfeScalar
func duckwolfeScalar(handle, input, output unsafe.Pointer) {
	info := mapping.FunctionInfo{Ptr: handle}
	function := functionAt(mapping.ScalarFunctionGetExtraInfo(info)).(scalar)
	err := guard(func() error { return function.run(mapping.DataChunk{Ptr: input}, mapping.Vector{Ptr: output}) })
	if err != nil {
		mapping.ScalarFunctionSetError(info, err.Error())
	}
}
