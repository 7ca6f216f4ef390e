package result

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/duckdb/duckdb-go/v2"
	"github.com/duckdb/duckdb-go/v2/mapping"
)

// printer is a private database that casts a finished result to text. The
// user's statement is thus run once and as written, and its transaction and
// catalog are left alone.
type printer struct{ *Runner }

// chunksAtOnce bounds the text that is held, at 2048 rows a chunk.
const chunksAtOnce = 16

// readyPrinter opens the printer if need be, and gives it the settings that decide how times look.
func (r *Runner) readyPrinter(ctx context.Context) error {
	if r.printer == nil {
		connector, err := duckdb.NewConnector("?threads=1&enable_external_access=false", nil)
		if err != nil {
			return err
		}
		defer connector.Close() // the connection keeps the database alive
		runner, err := NewRunner(ctx, connector)
		if err != nil {
			return err
		}
		r.printer = &printer{runner}
	}
	_, rows, err := r.All(ctx, "SELECT current_setting('TimeZone'), current_setting('Calendar')")
	if err != nil {
		return err
	}
	for i, setting := range []string{"TimeZone", "Calendar"} {
		if _, _, err := r.printer.All(ctx, "SET "+setting+" = $1", rows[0][i].String); err != nil {
			return err
		}
	}
	return nil
}

// print yields the rows of raw as text, until yield returns false.
func (p *printer) print(ctx context.Context, raw *mapping.Result, columns []Column, yield func(Row) bool) error {
	fields, casts := make([]string, len(columns)), make([]string, len(columns))
	for i, column := range columns {
		fields[i], casts[i] = fmt.Sprintf("c%d VARCHAR", i), fmt.Sprintf("#%d::VARCHAR", i+1)
		if column.Kind == JSON && column.Type != "JSON" {
			casts[i] = fmt.Sprintf("to_json(#%d)", i+1)
		}
	}
	create := "CREATE OR REPLACE TABLE texts (" + strings.Join(fields, ", ") + ")"
	insert := "INSERT INTO texts SELECT " + strings.Join(casts, ", ") + " FROM chunks"
	for more := true; more; {
		_, _, err := p.All(ctx, create)
		if err != nil {
			return err
		}
		if more, err = p.load(raw, insert); err != nil {
			return err
		}
		err = p.Run(ctx, Request{SQL: "FROM texts"}, func(texts Result) error {
			for row := range texts.Rows {
				if !yield(row) {
					more = false
					break
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// load runs insert over the next chunks of raw, and reports whether more may follow.
func (p *printer) load(raw *mapping.Result, insert string) (more bool, err error) {
	types := make([]mapping.LogicalType, mapping.ColumnCount(raw))
	for i := range types {
		types[i] = mapping.ColumnLogicalType(raw, mapping.IdxT(i))
		defer mapping.DestroyLogicalType(&types[i])
	}
	var appender mapping.Appender
	defer mapping.AppenderDestroy(&appender)
	state := mapping.AppenderCreateQuery(connectionOf(p.conn), insert, types, "chunks", nil, &appender)
	loaded := 0
	for ; loaded < chunksAtOnce && state == mapping.StateSuccess; loaded++ {
		chunk := mapping.FetchChunk(*raw)
		if chunk.Ptr == nil {
			break
		}
		state = mapping.AppendDataChunk(appender, chunk)
		mapping.DestroyDataChunk(&chunk)
	}
	if state == mapping.StateError || mapping.AppenderFlush(appender) == mapping.StateError {
		return false, errors.New("cannot print the result, so cast its columns to VARCHAR: " + mapping.AppenderError(appender))
	}
	return loaded == chunksAtOnce, nil
}
