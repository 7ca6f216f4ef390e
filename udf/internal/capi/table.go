package capi

/*
void duckwolfeTableBind(void *info);
void duckwolfeTableInit(void *info);
void duckwolfeTableThread(void *info);
void duckwolfeTableRun(void *info, void *output);
*/
import "C"

import (
	"encoding/json"
	"fmt"
	"runtime"
	"unsafe"

	"github.com/duckdb/duckdb-go/v2/mapping"

	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
)

// FileScan is a table function whose one argument is a [ScanPlan] as JSON.
type FileScan struct{ Name string }

// ScanPlan is a table to read, and the user's function, which errors start with.
type ScanPlan struct {
	Function string
	Table    *tabular.Table
}

type boundScan struct {
	ScanPlan
	*Client
}

type scanThread struct {
	reader  *tabular.Reader
	vectors []tabular.Vector
	columns []columnWriter
}

type runningScan struct {
	*tabular.Scan
	columns []int
}

func (f FileScan) register(conn mapping.Connection, _ unsafe.Pointer) error {
	function := mapping.CreateTableFunction()
	defer mapping.DestroyTableFunction(&function)
	mapping.TableFunctionSetName(function, f.Name)
	plan := mapping.CreateLogicalType(Varchar)
	defer mapping.DestroyLogicalType(&plan)
	mapping.TableFunctionAddParameter(function, plan)
	mapping.TableFunctionSupportsProjectionPushdown(function, true)
	mapping.TableFunctionSetBind(function, C.duckwolfeTableBind)
	mapping.TableFunctionSetInit(function, C.duckwolfeTableInit)
	mapping.TableFunctionSetLocalInit(function, C.duckwolfeTableThread)
	mapping.TableFunctionSetFunction(function, C.duckwolfeTableRun)
	if mapping.RegisterTableFunction(conn, function) == mapping.StateError {
		return fmt.Errorf("cannot register %s", f.Name)
	}
	return nil
}

func storedAs(t tabular.Type) mapping.Type {
	switch t {
	case tabular.Integer:
		return mapping.TypeBigInt
	case tabular.Number:
		return mapping.TypeDouble
	}
	return mapping.TypeVarchar
}

//export duckwolfeTableBind
func duckwolfeTableBind(handle unsafe.Pointer) {
	info := mapping.BindInfo{Ptr: handle}
	if err := guard(func() error { return bindScan(info) }); err != nil {
		mapping.BindSetError(info, err.Error())
	}
}

func bindScan(info mapping.BindInfo) error {
	argument := mapping.BindGetParameter(info, 0)
	defer mapping.DestroyValue(&argument)
	bound := boundScan{Client: &Client{}}
	if mapping.IsNullValue(argument) || json.Unmarshal([]byte(mapping.GetVarchar(argument)), &bound.ScanPlan) != nil ||
		bound.Table == nil || len(bound.Table.Columns) == 0 {
		return fmt.Errorf("this function is internal to duckwolfe: call duckwolfe_read instead")
	}
	for i, column := range bound.Table.Columns {
		logical := mapping.CreateLogicalType(storedAs(column.Type))
		mapping.BindAddResultColumn(info, fmt.Sprint("duckwolfe_", i), logical)
		mapping.DestroyLogicalType(&logical)
	}
	mapping.BindSetCardinality(info, mapping.IdxT(bound.Table.Rows), false)
	mapping.TableFunctionGetClientContext(info, &bound.context)
	state, release := hold(bound)
	mapping.BindSetBindData(info, state, release)
	return nil
}

//export duckwolfeTableInit
func duckwolfeTableInit(handle unsafe.Pointer) {
	initialize(handle, func(info mapping.InitInfo) any {
		bound := held[boundScan](mapping.InitGetBindData(info))
		columns := make([]int, mapping.InitGetColumnCount(info))
		for i := range columns {
			columns[i] = int(mapping.InitGetColumnIndex(info, mapping.IdxT(i)))
		}
		// DuckDB uses one thread where the order of the rows matters.
		mapping.InitSetMaxThreads(info, mapping.IdxT(runtime.NumCPU()))
		return runningScan{bound.Table.Scan(bound.Client, columns), columns}
	})
}

//export duckwolfeTableThread
func duckwolfeTableThread(handle unsafe.Pointer) {
	initialize(handle, func(mapping.InitInfo) any { return &scanThread{} })
}

func initialize(handle unsafe.Pointer, newState func(mapping.InitInfo) any) {
	info := mapping.InitInfo{Ptr: handle}
	err := guard(func() error {
		state, release := hold(newState(info))
		mapping.InitSetInitData(info, state, release)
		return nil
	})
	if err != nil {
		mapping.InitSetError(info, err.Error())
	}
}

//export duckwolfeTableRun
func duckwolfeTableRun(handle, output unsafe.Pointer) {
	info := mapping.FunctionInfo{Ptr: handle}
	if err := guard(func() error { return runScan(info, mapping.DataChunk{Ptr: output}) }); err != nil {
		mapping.FunctionSetError(info, err.Error())
	}
}

func runScan(info mapping.FunctionInfo, output mapping.DataChunk) error {
	bound := held[boundScan](mapping.FunctionGetBindData(info))
	scan := held[runningScan](mapping.FunctionGetInitData(info))
	thread := held[*scanThread](mapping.FunctionGetLocalInitData(info))
	if thread.reader == nil {
		thread.reader, thread.vectors = scan.Reader(), make([]tabular.Vector, len(scan.columns))
		thread.columns = make([]columnWriter, len(scan.columns))
	}
	size := int(mapping.VectorSize())
	for i, column := range scan.columns {
		thread.vectors[i] = thread.columns[i].start(mapping.DataChunkGetVector(output, mapping.IdxT(i)), bound.Table.Columns[column].Type, size)
	}
	rows, err := thread.reader.Read(thread.vectors, size)
	if err != nil {
		return fmt.Errorf("%s: %w", bound.Function, err)
	}
	for i := range thread.columns {
		thread.columns[i].flush()
	}
	mapping.DataChunkSetSize(output, mapping.IdxT(rows))
	return nil
}
