package capi

/*
#include "api.h"

void duckwolfeScalarBind(void *info);
void duckwolfeScalarInit(void *info);
void duckwolfeScalarRun(void *info, void *input, void *output);
*/
import "C"

import (
	"errors"
	"reflect"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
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
	// RunWith takes the place of Run for a function that looks at files, tables or settings.
	RunWith func(client *Client, arguments []arrow.Array) ([]R, error)
}

type scalar interface {
	bind(info handle) error
	run(info, input, output handle) error
}

func (s Scalar[R]) name() string { return s.Name }

func (s Scalar[R]) register(connection handle) bool {
	function := C.duckdb_create_scalar_function()
	defer C.duckdb_destroy_scalar_function(&function)
	withText(s.Name, func(name *C.char) { C.duckdb_scalar_function_set_name(function, name) })
	for _, parameter := range s.Parameters {
		withType(parameter, func(logical handle) { C.duckdb_scalar_function_add_parameter(function, logical) })
	}
	result := logicalType(reflect.TypeFor[R]())
	defer C.duckdb_destroy_logical_type(&result)
	C.duckdb_scalar_function_set_return_type(function, result)
	C.duckdb_scalar_function_set_special_handling(function)
	if s.Volatile {
		C.duckdb_scalar_function_set_volatile(function)
	}
	if s.Bind != nil {
		C.duckdb_scalar_function_set_bind(function, C.duckwolfeScalarBind)
	}
	if s.RunWith != nil {
		C.duckdb_scalar_function_set_init(function, C.duckwolfeScalarInit)
	}
	C.duckdb_scalar_function_set_extra_info(function, hold(s), release)
	C.duckdb_scalar_function_set_function(function, C.duckwolfeScalarRun)
	return C.duckdb_register_scalar_function(connection, function) == 0
}

func (s Scalar[R]) bind(info handle) error {
	notConstant := errors.New(s.Name + " is internal to duckwolfe and needs constant arguments")
	first := C.duckdb_scalar_function_bind_get_argument(info, 0)
	defer C.duckdb_destroy_expression(&first)
	last := C.duckdb_scalar_function_bind_get_argument(info, index(len(s.Parameters)-1))
	defer C.duckdb_destroy_expression(&last)
	if first == nil || last == nil || !C.duckdb_expression_is_foldable(first) {
		return notConstant
	}

	var client, value handle
	C.duckdb_scalar_function_get_client_context(info, &client)
	defer C.duckdb_destroy_client_context(&client)
	failure := C.duckdb_expression_fold(client, first, &value)
	defer C.duckdb_destroy_error_data(&failure)
	text, valid := takeValue(value)
	if failure != nil || !valid {
		return notConstant
	}
	return s.Bind(text, shapeOf("", C.duckdb_expression_return_type(last)).field)
}

func (s Scalar[R]) run(info, input, output handle) (err error) {
	n := int(C.duckdb_data_chunk_get_size(input))
	if n == 0 {
		return nil
	}
	arguments := make([]arrow.Array, len(s.Parameters))
	for i := range arguments {
		vector := C.duckdb_data_chunk_get_vector(input, index(i))
		arguments[i] = array.MakeFromData(shapeOfVector("", vector).view(vector, n))
	}
	var results []R
	if s.RunWith != nil {
		results, err = s.RunWith(held[*Client](C.duckdb_scalar_function_get_state(info)), arguments)
	} else {
		results, err = s.Run(arguments)
	}
	if err != nil {
		return err
	}
	return write(output, reflect.TypeFor[R](), 0, n, reflect.ValueOf(results).Index)
}

//export duckwolfeScalarBind
func duckwolfeScalarBind(info unsafe.Pointer) {
	report(func() error { return held[scalar](C.duckdb_scalar_function_bind_get_extra_info(info)).bind(info) },
		func(message *C.char) { C.duckdb_scalar_function_bind_set_error(info, message) })
}

//export duckwolfeScalarInit
func duckwolfeScalarInit(info unsafe.Pointer) {
	var context handle
	C.duckdb_scalar_function_init_get_client_context(info, &context)
	C.duckdb_scalar_function_init_set_state(info, hold(&Client{context}), release)
}

//export duckwolfeScalarRun
func duckwolfeScalarRun(info, input, output unsafe.Pointer) {
	report(func() error {
		return held[scalar](C.duckdb_scalar_function_get_extra_info(info)).run(info, input, output)
	},
		func(message *C.char) { C.duckdb_scalar_function_set_error(info, message) })
}
