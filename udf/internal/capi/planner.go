package capi

/*
void duckdb_scalar_function_set_init(void *function, void *init);
void duckdb_scalar_function_init_get_client_context(void *info, void **context);
void duckdb_scalar_function_init_set_state(void *info, void *state, void *destroy);
void *duckdb_scalar_function_get_state(void *info);

void duckwolfePlannerInit(void *info);
void duckwolfePlannerRun(void *info, void *input, void *output);
*/
import "C"

import (
	"fmt"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/duckdb/duckdb-go/v2/mapping"
)

// Planner is a scalar function that may look at files and tables to write SQL for query().
type Planner struct {
	Name       string
	Parameters []Parameter
	Run        func(client *Client, arguments []arrow.Array) ([]string, error)
}

func (p Planner) register(conn mapping.Connection, slot unsafe.Pointer) error {
	function := Scalar[string]{Name: p.Name, Parameters: p.Parameters}.describe(slot)
	defer mapping.DestroyScalarFunction(&function)
	C.duckdb_scalar_function_set_init(function.Ptr, C.duckwolfePlannerInit)
	mapping.ScalarFunctionSetFunction(function, C.duckwolfePlannerRun)
	if mapping.RegisterScalarFunction(conn, function) == mapping.StateError {
		return fmt.Errorf("cannot register %s", p.Name)
	}
	return nil
}

//export duckwolfePlannerInit
func duckwolfePlannerInit(info unsafe.Pointer) {
	var context unsafe.Pointer
	C.duckdb_scalar_function_init_get_client_context(info, &context)
	state, release := hold(&Client{mapping.ClientContext{Ptr: context}})
	C.duckdb_scalar_function_init_set_state(info, state, release)
}

//export duckwolfePlannerRun
func duckwolfePlannerRun(handle, input, output unsafe.Pointer) {
	info := mapping.FunctionInfo{Ptr: handle}
	err := guard(func() error {
		p := functionAt(mapping.ScalarFunctionGetExtraInfo(info)).(Planner)
		client := held[*Client](C.duckdb_scalar_function_get_state(handle))
		run := func(arguments []arrow.Array) ([]string, error) { return p.Run(client, arguments) }
		return Scalar[string]{Parameters: p.Parameters, Run: run}.run(mapping.DataChunk{Ptr: input}, mapping.Vector{Ptr: output})
	})
	if err != nil {
		mapping.ScalarFunctionSetError(info, err.Error())
	}
}
