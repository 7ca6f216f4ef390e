package capi

/*
#include "api.h"

void duckwolfeTableBind(void *info);
void duckwolfeTableInit(void *info);
void duckwolfeTableThread(void *info);
void duckwolfeTableRun(void *info, void *output);
*/
import "C"

import (
	"errors"
	"fmt"
	"unsafe"
)

// Table is a table function whose one argument is text. Its columns are named
// duckwolfe_0, duckwolfe_1 and so on.
type Table struct {
	Name string
	Bind func(client *Client, argument string) (Source, error)
}

// Source is a table function as planned.
type Source struct {
	Columns []Parameter
	Rows    int // an estimate
	Threads int // the most that may read it, where the order of the rows does not matter
	// Start begins a run of the plan, which needs the given columns.
	Start func(columns []int) Scan
}

// Scan is one run of a Source.
type Scan interface {
	// Reader is called for each thread. The function fills up to size rows; 0 ends the thread's share.
	Reader() func(columns []ColumnWriter, size int) (rows int, err error)
	// Close is called when the statement has ended, however it did.
	Close()
}

type boundTable struct {
	Source
	*Client
}

type scanThread struct {
	read    func([]ColumnWriter, int) (int, error)
	columns []ColumnWriter
}

func (t Table) name() string { return t.Name }

func (t Table) register(connection handle) bool {
	function := C.duckdb_create_table_function()
	defer C.duckdb_destroy_table_function(&function)
	withText(t.Name, func(name *C.char) { C.duckdb_table_function_set_name(function, name) })
	withType(Varchar, func(logical handle) { C.duckdb_table_function_add_parameter(function, logical) })
	C.duckdb_table_function_supports_projection_pushdown(function, true)
	C.duckdb_table_function_set_extra_info(function, hold(t), release)
	C.duckdb_table_function_set_bind(function, C.duckwolfeTableBind)
	C.duckdb_table_function_set_init(function, C.duckwolfeTableInit)
	C.duckdb_table_function_set_local_init(function, C.duckwolfeTableThread)
	C.duckdb_table_function_set_function(function, C.duckwolfeTableRun)
	return C.duckdb_register_table_function(connection, function) == 0
}

//export duckwolfeTableBind
func duckwolfeTableBind(info unsafe.Pointer) {
	report(func() error { return held[Table](C.duckdb_bind_get_extra_info(info)).bind(info) },
		func(message *C.char) { C.duckdb_bind_set_error(info, message) })
}

func (t Table) bind(info handle) (err error) {
	argument, valid := takeValue(C.duckdb_bind_get_parameter(info, 0))
	if !valid {
		return errors.New(t.Name + " is internal to duckwolfe, and takes no NULL")
	}
	bound := &boundTable{Client: &Client{}}
	C.duckdb_table_function_get_client_context(info, &bound.context)
	C.duckdb_bind_set_bind_data(info, hold(bound), release)
	if bound.Source, err = t.Bind(bound.Client, argument); err != nil {
		return err
	}
	for i, column := range bound.Columns {
		withType(column, func(logical handle) {
			withText(fmt.Sprint("duckwolfe_", i), func(name *C.char) { C.duckdb_bind_add_result_column(info, name, logical) })
		})
	}
	C.duckdb_bind_set_cardinality(info, index(bound.Rows), false)
	return nil
}

//export duckwolfeTableInit
func duckwolfeTableInit(info unsafe.Pointer) {
	initialize(info, func() any {
		bound, columns := held[*boundTable](C.duckdb_init_get_bind_data(info)), make([]int, C.duckdb_init_get_column_count(info))
		for i := range columns {
			columns[i] = int(C.duckdb_init_get_column_index(info, index(i)))
		}
		C.duckdb_init_set_max_threads(info, index(max(1, bound.Threads)))
		return bound.Start(columns)
	})
}

//export duckwolfeTableThread
func duckwolfeTableThread(info unsafe.Pointer) {
	initialize(info, func() any { return &scanThread{columns: make([]ColumnWriter, C.duckdb_init_get_column_count(info))} })
}

func initialize(info handle, newState func() any) {
	report(func() error {
		C.duckdb_init_set_init_data(info, hold(newState()), release)
		return nil
	}, func(message *C.char) { C.duckdb_init_set_error(info, message) })
}

//export duckwolfeTableRun
func duckwolfeTableRun(info, output unsafe.Pointer) {
	report(func() error { return runScan(info, output) }, func(message *C.char) { C.duckdb_function_set_error(info, message) })
}

func runScan(info handle, output handle) error {
	thread := held[*scanThread](C.duckdb_function_get_local_init_data(info))
	if thread.read == nil {
		thread.read = held[Scan](C.duckdb_function_get_init_data(info)).Reader()
	}
	size := int(C.duckdb_vector_size())
	for i := range thread.columns {
		thread.columns[i].start(C.duckdb_data_chunk_get_vector(output, index(i)), size)
	}
	rows, err := thread.read(thread.columns, size)
	if err != nil {
		return err
	}
	for i := range thread.columns {
		thread.columns[i].flush()
	}
	C.duckdb_data_chunk_set_size(output, index(rows))
	return nil
}
