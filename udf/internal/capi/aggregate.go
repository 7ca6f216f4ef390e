package capi

/*
#include "api.h"

uint64_t duckwolfeStateSize(void *info);
void duckwolfeStateInit(void *info, void *state);
void duckwolfeUpdate(void *info, void *input, void *states);
void duckwolfeCombine(void *info, void *sources, void *targets, uint64_t count);
void duckwolfeFinalize(void *info, void *states, void *output, uint64_t count, uint64_t offset);
void duckwolfeDestroy(void *states, uint64_t count);
*/
import "C"

import (
	"bytes"
	"errors"
	"runtime/debug"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
)

// Collector is an aggregate, Name(scan BIGINT, note VARCHAR, row STRUCT), that
// hands each group's rows to a Group as Arrow batches and returns its handle.
type Collector struct {
	Name string
	// Start makes a group, from the first two arguments of its first row. The note dies when Start returns.
	Start func(scan int64, note string, schema *arrow.Schema) (Group, error)
}

// Group receives the rows of one group. Its methods are never called at once.
type Group interface {
	// Add takes rows [from, to) of a batch that dies when Add returns.
	Add(batch arrow.RecordBatch, from, to int) error
	// Merge takes over the rows of another group, which is not used again.
	Merge(other Group) error
	// Finish ends the group. DuckDB may drop it straight afterwards.
	Finish() (handle int64, err error)
}

func (c Collector) name() string { return c.Name }

func (c Collector) register(connection handle) bool {
	function := C.duckdb_create_aggregate_function()
	defer C.duckdb_destroy_aggregate_function(&function)
	withText(c.Name, func(name *C.char) { C.duckdb_aggregate_function_set_name(function, name) })
	for _, parameter := range []Parameter{BigInt, Varchar, Any} {
		withType(parameter, func(logical handle) { C.duckdb_aggregate_function_add_parameter(function, logical) })
	}
	withType(BigInt, func(logical handle) { C.duckdb_aggregate_function_set_return_type(function, logical) })
	C.duckdb_aggregate_function_set_special_handling(function)
	C.duckdb_aggregate_function_set_extra_info(function, hold(c), release)
	C.duckdb_aggregate_function_set_functions(function, C.duckwolfeStateSize, C.duckwolfeStateInit,
		C.duckwolfeUpdate, C.duckwolfeCombine, C.duckwolfeFinalize)
	C.duckdb_aggregate_function_set_destructor(function, C.duckwolfeDestroy)
	return C.duckdb_register_aggregate_function(connection, function) == 0
}

func (c Collector) misused() error {
	return errors.New(c.Name + " is internal to duckwolfe: call one of the scg_ or sfw_ functions instead")
}

// update expects one state for each row. Under OVER () or ORDER BY, which only misuse
// brings, DuckDB 1.5 passes one for all, and what lies after it is not ours. So each
// state is checked for its mark, and a fault in doing so is an error.
func (c Collector) update(input, firstState handle) error {
	n := int(C.duckdb_data_chunk_get_size(input))
	states := statesAt(firstState, n)
	if !allMarked(firstState, n) {
		return c.misused()
	}
	scans, notes := C.duckdb_data_chunk_get_vector(input, 0), C.duckdb_data_chunk_get_vector(input, 1)
	rows := C.duckdb_data_chunk_get_vector(input, 2)
	var (
		layout *rowLayout
		batch  arrow.RecordBatch
	)
	for from, to := 0, 0; from < n; from = to {
		state := states[from]
		to = runEnd(states, from)
		if layout == nil {
			if layout = groups.layoutOf(state); layout == nil {
				if layout = layoutOfRows(rows); layout == nil {
					return c.misused()
				}
			}
			batch = layout.view(rows, n)
		}
		if state.group == 0 {
			scanValid, _ := validity(scans, n)
			noteValid, _ := validity(notes, n)
			if !scanValid.has(from) || !noteValid.has(from) {
				return c.misused()
			}
			group, err := c.Start(values[int64](scans, n)[from], values[text](notes, n)[from].borrow(), layout.schema)
			if err != nil {
				return err
			}
			groups.attach(state, &liveGroup{Group: group, layout: layout})
		}
		if err := groups.of(state).Add(batch, from, to); err != nil {
			return err
		}
	}
	return nil
}

// rowLayout shows a STRUCT vector as a record batch of its fields.
type rowLayout struct {
	fields []*shape
	schema *arrow.Schema
}

func layoutOfRows(rows handle) *rowLayout {
	row := shapeOfVector("", rows)
	if row.id != typeStruct {
		return nil
	}
	return &rowLayout{row.children, arrow.NewSchema(row.field.Type.(*arrow.StructType).Fields(), nil)}
}

func (l *rowLayout) view(rows handle, n int) arrow.RecordBatch {
	columns := make([]arrow.Array, len(l.fields))
	for i, field := range l.fields {
		columns[i] = array.MakeFromData(field.view(C.duckdb_struct_vector_get_child(rows, index(i)), n))
	}
	return array.NewRecordBatch(l.schema, columns, int64(n))
}

func statesAt(start unsafe.Pointer, n int) []*state { return unsafe.Slice((**state)(start), n) }

// runEnd is where the run of rows that share the state of row from ends.
func runEnd[S comparable](states []S, from int) int {
	if n := len(states) - 1; from == 0 && n > 0 && states[0] == states[n] {
		// Usually all rows share one state, which one comparison of memory shows.
		raw := unsafe.Slice((*byte)(unsafe.Pointer(&states[0])), len(states)*int(unsafe.Sizeof(states[0])))
		if size := len(raw) / len(states); bytes.Equal(raw[size:], raw[:len(raw)-size]) {
			return len(states)
		}
	}
	to := from + 1
	for to < len(states) && states[to] == states[from] {
		to++
	}
	return to
}

// allMarked reads the addresses as numbers, which the garbage collector does not follow.
func allMarked(first handle, n int) (marked bool) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }()
	addresses := unsafe.Slice((*uintptr)(first), n)
	for from := 0; from < n; from = runEnd(addresses, from) {
		const leastAddress = 1 << 16
		if addresses[from] < leastAddress || (*(**state)(unsafe.Pointer(&addresses[from]))).mark != stateMark {
			return false
		}
	}
	return true
}

func reportAggregate(info handle, run func() error) {
	report(run, func(message *C.char) { C.duckdb_aggregate_function_set_error(info, message) })
}

//export duckwolfeStateSize
func duckwolfeStateSize(unsafe.Pointer) C.uint64_t { return C.uint64_t(unsafe.Sizeof(state{})) }

//export duckwolfeStateInit
func duckwolfeStateInit(_, start unsafe.Pointer) { *(*state)(start) = state{mark: stateMark} }

//export duckwolfeUpdate
func duckwolfeUpdate(info, input, states unsafe.Pointer) {
	reportAggregate(info, func() error {
		return held[Collector](C.duckdb_aggregate_function_get_extra_info(info)).update(input, states)
	})
}

//export duckwolfeCombine
func duckwolfeCombine(info, sources, targets unsafe.Pointer, count C.uint64_t) {
	reportAggregate(info, func() error {
		for i, target := range statesAt(targets, int(count)) {
			source := groups.detach(statesAt(sources, int(count))[i])
			if source == nil {
				continue
			}
			if target.group == 0 {
				groups.attach(target, source)
			} else if err := groups.of(target).Merge(source.Group); err != nil {
				return err
			}
		}
		return nil
	})
}

//export duckwolfeFinalize
func duckwolfeFinalize(info, states, output unsafe.Pointer, count, offset C.uint64_t) {
	reportAggregate(info, func() (err error) {
		handles := values[int64](output, int(offset+count))
		for i := 0; i < int(count) && err == nil; i++ {
			if group := groups.detach(statesAt(states, int(count))[i]); group != nil {
				handles[int(offset)+i], err = group.Finish()
			} else {
				setNull(output, int(offset)+i)
			}
		}
		return err
	})
}

//export duckwolfeDestroy
func duckwolfeDestroy(states unsafe.Pointer, count C.uint64_t) {
	for _, state := range statesAt(states, int(count)) {
		groups.detach(state)
		state.mark = 0
	}
}
