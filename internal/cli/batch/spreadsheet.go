package batch

import (
	"context"
	"database/sql"
	"errors"
	"os"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
	"github.com/duckwolfe/duckwolfe/internal/files/xlsx"
)

// writeSpreadsheet writes a query's result in one of the formats that COPY lacks, and gives the number of rows.
func writeSpreadsheet(ctx context.Context, conn *sql.Conn, query, format, path string) (count int64, err error) {
	var answer result.Result
	err = eachRow(ctx, conn, "SELECT column_name, column_type FROM (DESCRIBE "+query+")", func(row result.Row) bool {
		answer.Columns = append(answer.Columns, result.NewColumn(row[0].String, row[1].String))
		return true
	})
	if err != nil {
		return 0, err
	}
	var readErr error
	answer.Rows = func(yield func(result.Row) bool) {
		readErr = eachRow(ctx, conn, "SELECT COLUMNS(*)::VARCHAR "+query, func(row result.Row) bool { count++; return yield(row) })
	}
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	if format == workbookFormat {
		book := xlsx.NewWriter(file)
		err = errors.Join(render.AddSheet(book, answer, render.Style{}), book.Close())
	} else {
		err = render.Write(file, answer, render.Style{Mode: excelFormat})
	}
	return count, errors.Join(readErr, err, file.Close())
}

// eachRow visits the rows of a query whose columns are text, until visit gives false.
func eachRow(ctx context.Context, conn *sql.Conn, query string, visit func(result.Row) bool) error {
	rows, err := conn.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	names, err := rows.Columns()
	row, targets := make(result.Row, len(names)), make([]any, len(names))
	for i := range row {
		targets[i] = &row[i]
	}
	for err == nil && rows.Next() {
		if err = rows.Scan(targets...); err == nil && !visit(row) {
			break
		}
	}
	return errors.Join(err, rows.Err())
}
