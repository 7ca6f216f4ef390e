package reading

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"runtime"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// scanPlan is the argument of duckwolfe_file_scan: a table to read, and the user's function, which errors start with.
type scanPlan struct {
	Function string
	Table    *tabular.Table
}

var storedAs = map[tabular.Type]capi.Parameter{tabular.Integer: capi.BigInt, tabular.Number: capi.Double}

func bindScan(d *bridge.Database, client *capi.Client, encoded string) (capi.Source, error) {
	var plan scanPlan
	if json.Unmarshal([]byte(encoded), &plan) != nil || plan.Table == nil || len(plan.Table.Columns) == 0 {
		return capi.Source{}, bridge.ErrInternal
	}
	source := capi.Source{Rows: int(plan.Table.Rows), Threads: runtime.NumCPU(), Start: func(columns []int) capi.Scan {
		ctx, leave := d.Join(client, plan.Function)
		scan := plan.Table.Scan(stoppable{client, ctx}, columns)
		scan.Notice = monitor.From(ctx).Notice
		return fileScan{scan, plan, columns, ctx, leave}
	}}
	for _, column := range plan.Table.Columns {
		source.Columns = append(source.Columns, cmp.Or(storedAs[column.Type], capi.Varchar))
	}
	return source, nil
}

// stoppable opens files whose reads end with the statement, since checking a total reads a whole file at once.
type stoppable struct {
	tabular.Files
	ctx context.Context
}

func (s stoppable) Open(path string) (io.ReadCloser, error) {
	file, err := s.Files.Open(path)
	return stoppableFile{file, s.ctx}, err
}

type stoppableFile struct {
	io.ReadCloser
	ctx context.Context
}

func (f stoppableFile) Read(buffer []byte) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	return f.ReadCloser.Read(buffer)
}

type fileScan struct {
	*tabular.Scan
	plan    scanPlan
	columns []int
	ctx     context.Context
	leave   func()
}

func (s fileScan) Close() {
	defer s.leave()
	s.Scan.Close()
}

func (s fileScan) Reader() func([]capi.ColumnWriter, int) (int, error) {
	reader, vectors := s.Scan.Reader(), make([]tabular.Vector, len(s.columns))
	return func(writers []capi.ColumnWriter, size int) (int, error) {
		for i, column := range s.columns {
			w := &writers[i]
			switch vectors[i].SetNull = w.SetNull; s.plan.Table.Columns[column].Type {
			case tabular.Integer:
				vectors[i].Integers = w.Integers()
			case tabular.Number:
				vectors[i].Numbers = w.Numbers()
			default:
				vectors[i].SetText = w.SetText
			}
		}
		if err := s.ctx.Err(); err != nil {
			return 0, err
		}
		rows, err := reader.Read(vectors, size)
		return rows, bridge.Blame(s.plan.Function, err)
	}
}
