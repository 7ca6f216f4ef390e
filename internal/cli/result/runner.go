package result

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"slices"

	"github.com/duckdb/duckdb-go/v2"
	"github.com/duckdb/duckdb-go/v2/mapping"
)

// Runner runs statements on one connection, one at a time.
type Runner struct {
	conn    *duckdb.Conn
	printer *printer // opened for the first result that needs it
}

// NewRunner connects to a database.
func NewRunner(ctx context.Context, connector *duckdb.Connector) (*Runner, error) {
	conn, err := connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &Runner{conn: conn.(*duckdb.Conn)}, nil
}

// Close closes the connection.
func (r *Runner) Close() error {
	if r.printer != nil {
		defer r.printer.Close()
	}
	return r.conn.Close()
}

// Request is a statement to run.
type Request struct {
	SQL          string
	Args         []any
	NestedAsJSON bool
}

// Run runs a statement and, if it is one that returns rows, passes them to use.
func (r *Runner) Run(ctx context.Context, request Request, use func(Result) error) error {
	rows, err := r.conn.QueryContext(ctx, request.SQL, numbered(request.Args))
	if err != nil {
		return err
	}
	defer rows.Close()
	raw := resultOf(rows)
	if mapping.ResultReturnType(*raw) != mapping.ResultTypeQueryResult {
		return nil
	}
	answer := Result{
		Columns: describe(rows, request.NestedAsJSON),
		Plan:    slices.Equal(rows.Columns(), []string{"explain_key", "explain_value"}),
	}
	read := func(yield func(Row) bool) error { return readPlain(rows, yield) }
	if slices.ContainsFunc(answer.Columns, func(c Column) bool { return !isPlain(c.Type) }) {
		if err := r.readyPrinter(ctx); err != nil {
			return err
		}
		read = func(yield func(Row) bool) error { return r.printer.print(ctx, raw, answer.Columns, yield) }
	}
	var readErr error
	answer.Rows = func(yield func(Row) bool) {
		readErr = read(func(row Row) bool { return ctx.Err() == nil && yield(row) })
	}
	err = use(answer)
	return errors.Join(err, readErr, ctx.Err())
}

// All runs a statement and returns all its rows.
func (r *Runner) All(ctx context.Context, statement string, args ...any) (columns []Column, rows []Row, err error) {
	err = r.Run(ctx, Request{SQL: statement, Args: args}, func(answer Result) error {
		columns, rows = answer.Columns, slices.Collect(answer.Rows)
		return nil
	})
	return columns, rows, err
}

// Progress is DuckDB's estimate of the running statement, from 0 to 1, or
// negative if it has none. It may be called from any goroutine.
func (r *Runner) Progress() float64 {
	progress := mapping.QueryProgress(connectionOf(r.conn))
	percent, _, _ := mapping.QueryProgressTypeMembers(&progress)
	return percent / 100
}

// unnamedTypes are those that the driver does not know.
var unnamedTypes = map[mapping.Type]string{mapping.TypeTimeNS: "TIME_NS", 42: "TIMESTAMPTZ_NS"}

func describe(rows driver.Rows, nestedAsJSON bool) (columns []Column) {
	for i, name := range rows.Columns() {
		typeName := rows.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i)
		if typeName == "" {
			typeName = unnamedTypes[mapping.ColumnType(resultOf(rows), mapping.IdxT(i))]
		}
		kind := kindOf(typeName)
		if kind == Nested && nestedAsJSON {
			kind = JSON
		}
		columns = append(columns, Column{name, typeName, kind})
	}
	return columns
}

func numbered(args []any) (named []driver.NamedValue) {
	for i, value := range args {
		named = append(named, driver.NamedValue{Ordinal: i + 1, Value: value})
	}
	return named
}

// readPlain reads rows whose types are all plain, until yield returns false.
func readPlain(rows driver.Rows, yield func(Row) bool) error {
	values := make([]driver.Value, len(rows.Columns()))
	for {
		if err := rows.Next(values); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		row := make(Row, len(values))
		for i, value := range values {
			row[i].String, row[i].Valid = plainText(value), value != nil
		}
		if !yield(row) {
			return nil
		}
	}
}
