package result

import (
	"database/sql/driver"
	"reflect"

	"github.com/duckdb/duckdb-go/v2"
	"github.com/duckdb/duckdb-go/v2/mapping"
)

// The driver offers neither DuckDB's text for a value nor a query's progress,
// and its Go values lose detail. These two functions reach the C handles that
// it keeps in unexported fields. Only the command depends on them, built with
// the driver version in go.mod, and every test of this package fails if a new
// version moves them.

func resultOf(rows driver.Rows) *mapping.Result { return field[mapping.Result](rows, "res") }

func connectionOf(conn *duckdb.Conn) mapping.Connection {
	return *field[mapping.Connection](conn, "conn")
}

func field[T any](owner any, name string) *T {
	f := reflect.ValueOf(owner).Elem().FieldByName(name)
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Interface().(*T)
}
