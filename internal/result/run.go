package result

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"io"

	"github.com/duckdb/duckdb-go/v2"
)

func run(ctx context.Context, raw any, statement string, _ bool, use func(Result) error) error {
	rows, err := raw.(*duckdb.Conn).QueryContext(ctx, statement, nil)
	if err != nil {
		return err
	}
	defer rows.Close()
	var r Result
	for i, name := range rows.Columns() {
		typeName := rows.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i)
		r.Columns = append(r.Columns, Column{name, typeName, kindOf(typeName)})
	}
	if len(r.Columns) == 1 && (r.Columns[0].Name == "Count" || r.Columns[0].Name == "Success") {
		return nil
	}
	values := make([]driver.Value, len(r.Columns))
	r.Rows = func(yield func(Row) bool) {
		for err = rows.Next(values); err == nil; err = rows.Next(values) {
			row := make(Row, len(values))
			for i, value := range values {
				row[i] = sql.NullString{String: fmt.Sprint(value), Valid: value != nil}
			}
			if !yield(row) {
				return
			}
		}
	}
	if failed := use(r); failed != nil || err == io.EOF {
		return failed
	}
	return err
}
