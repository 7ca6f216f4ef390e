package capi

/*
void duckwolfeTableBind(void *info);
void duckwolfeTableInit(void *info);
void duckwolfeTableThread(void *info);
void duckwolfeTableRun(void *info, void *output);
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"unsafe"

	"github.com/duckdb/duckdb-go/v2/mapping"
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

func (t Table) register(conn mapping.Connection, slot unsafe.Pointer) error {
	function := mapping.CreateTableFunction()
	defer mapping.DestroyTableFunction(&function)
	mapping.TableFunctionSetName(function, t.Name)
	argument := mapping.CreateLogicalType(Varchar)
	defer mapping.DestroyLogicalType(&argument)
	mapping.TableFunctionAddParameter(function, argument)
	mapping.TableFunctionSupportsProjectionPushdown(function, true)
	mapping.TableFunctionSetExtraInfo(function, slot, nil)
	mapping.TableFunctionSetBind(function, C.duckwolfeTableBind)
	mapping.TableFunctionSetInit(function, C.duckwolfeTableInit)
	mapping.TableFunctionSetLocalInit(function, C.duckwolfeTableThread)
	mapping.TableFunctionSetFunction(function, C.duckwolfeTableRun)
	if mapping.RegisterTableFunction(conn, function) == mapping.StateError {
		return fmt.Errorf("cannot register %s", t.Name)
	}
	return nil
}

//export duckwolfeTableBind
func duckwolfeTableBind(handle unsafe.Pointer) {
	info := mapping.BindInfo{Ptr: handle}
	if err := guard(func() error { return functionAt(mapping.BindGetExtraInfo(info)).(Table).bind(info) }); err != nil {
		mapping.BindSetError(info, err.Error())
	}
}

func (t Table) bind(info mapping.BindInfo) (err error) {
	argument := mapping.BindGetParameter(info, 0)
	defer mapping.DestroyValue(&argument)
	if mapping.IsNullValue(argument) {
		return errors.New(t.Name + " is internal to duckwolfe, and takes no NULL")
	}
	bound := &boundTable{Client: &Client{}}
	mapping.TableFunctionGetClientContext(info, &bound.context)
	state, release := hold(bound)
	mapping.BindSetBindData(info, state, release)
	if bound.Source, err = t.Bind(bound.Client, mapping.GetVarchar(argument)); err != nil {
		return err
	}
	for i, column := range bound.Columns {
		logical := mapping.CreateLogicalType(column)
		mapping.BindAddResultColumn(info, fmt.Sprint("duckwolfe_", i), logical)
		mapping.DestroyLogicalType(&logical)
	}
	mapping.BindSetCardinality(info, mapping.IdxT(bound.Rows), false)
	return nil
}

//export duckwolfeTableInit
func duckwolfeTableInit(handle unsafe.Pointer) {
	initialize(handle, func(info mapping.InitInfo) any {
		columns := make([]int, mapping.InitGetColumnCount(info))
		for i := range columns {
			columns[i] = int(mapping.InitGetColumnIndex(info, mapping.IdxT(i)))
		}
		// DuckDB uses one thread where the order of the rows matters.
		mapping.InitSetMaxThreads(info, mapping.IdxT(runtime.NumCPU()))
		return held[*boundTable](mapping.InitGetBindData(info)).Start(columns)
	})
}

//export duckwolfeTableThread
func duckwolfeTableThread(handle unsafe.Pointer) {
	initialize(handle, func(info mapping.InitInfo) any {
		return &scanThread{columns: make([]ColumnWriter, mapping.InitGetColumnCount(info))}
	})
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
	thread := held[*scanThread](mapping.FunctionGetLocalInitData(info))
	if thread.read == nil {
		thread.read = held[Scan](mapping.FunctionGetInitData(info)).Reader()
	}
	size := int(mapping.VectorSize())
	for i := range thread.columns {
		thread.columns[i].start(mapping.DataChunkGetVector(output, mapping.IdxT(i)), size)
	}
	rows, err := thread.read(thread.columns, size)
	if err != nil {
		return err
	}
	for i := range thread.columns {
		thread.columns[i].flush()
	}
	mapping.DataChunkSetSize(output, mapping.IdxT(rows))
	return nil
}
