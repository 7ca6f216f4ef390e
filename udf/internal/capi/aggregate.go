package capi

/*
#include "callbacks.h"
*/
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/duckdb/duckdb-go/v2/mapping"
)

// Collector is an aggregate, Name(scan BIGINT, note VARCHAR, row STRUCT), that
// hands each group's rows to a Group as Arrow batches and returns its handle.
type Collector struct {
	Name string
	// Start makes a group, from the first two arguments of its first row.
	Start func(scan int64, note string) (Group, error)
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

func (c Collector) register(conn mapping.Connection, slot unsafe.Pointer) error {
	var types [3]unsafe.Pointer
	for i, parameter := range []Parameter{BigInt, Varchar, Any} {
		logical := mapping.CreateLogicalType(parameter)
		types[i] = logical.Ptr
		defer mapping.DestroyLogicalType(&logical)
	}
	name := C.CString(c.Name)
	defer C.free(unsafe.Pointer(name))
	if !C.duckwolfe_register_aggregate(conn.Ptr, name, slot, &types[0], C.size_t(len(types)), types[0]) {
		return fmt.Errorf("cannot register %s", c.Name)
	}
	return nil
}

func (c Collector) misused() error {
	return errors.New(c.Name + " is internal to duckwolfe: call one of the scg_ or sfw_ functions instead")
}

// update relies on DuckDB 2.0 passing one state for each row, in windows and
// under ORDER BY too; tests/misuse_test.go checks that it does.
func (c Collector) update(input mapping.DataChunk, firstState unsafe.Pointer) error {
	n := int(mapping.DataChunkGetSize(input))
	states := statesAt(firstState, n)
	scans, notes := mapping.DataChunkGetVector(input, 0), mapping.DataChunkGetVector(input, 1)
	rows := mapping.DataChunkGetVector(input, 2)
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
			group, err := c.Start(values[int64](scans, n)[from], strings.Clone(values[text](notes, n)[from].borrow()))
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

func layoutOfRows(rows mapping.Vector) *rowLayout {
	row := shapeOfVector("", rows)
	if row.id != mapping.TypeStruct {
		return nil
	}
	return &rowLayout{row.children, arrow.NewSchema(row.field.Type.(*arrow.StructType).Fields(), nil)}
}

func (l *rowLayout) view(rows mapping.Vector, n int) arrow.RecordBatch {
	columns := make([]arrow.Array, len(l.fields))
	for i, field := range l.fields {
		columns[i] = array.MakeFromData(field.view(mapping.StructVectorGetChild(rows, mapping.IdxT(i)), n))
	}
	return array.NewRecordBatch(l.schema, columns, int64(n))
}

func statesAt(start unsafe.Pointer, n int) []*state { return unsafe.Slice((**state)(start), n) }

// runEnd is where the run of rows that share the state of row from ends.
func runEnd(states []*state, from int) int {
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

func reportAggregate(info unsafe.Pointer, run func() error) {
	if err := guard(run); err != nil {
		message := C.CString(err.Error())
		defer C.free(unsafe.Pointer(message))
		C.duckdb_aggregate_function_set_error(info, message)
	}
}

//export duckwolfeUpdate
func duckwolfeUpdate(info, input, states unsafe.Pointer) {
	reportAggregate(info, func() error {
		collector := functionAt(C.duckdb_aggregate_function_get_extra_info(info)).(Collector)
		return collector.update(mapping.DataChunk{Ptr: input}, states)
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
		result := mapping.Vector{Ptr: output}
		handles := values[int64](result, int(offset+count))
		for i := 0; i < int(count) && err == nil; i++ {
			if group := groups.detach(statesAt(states, int(count))[i]); group != nil {
				handles[int(offset)+i], err = group.Finish()
			} else {
				setNull(result, int(offset)+i)
			}
		}
		return err
	})
}

//export duckwolfeDestroy
func duckwolfeDestroy(states unsafe.Pointer, count C.uint64_t) {
	for _, state := range statesAt(states, int(count)) {
		groups.detach(state)
	}
}
