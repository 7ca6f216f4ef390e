package tests

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/ext"
)

// open gives a new database with one connection, so temporary tables last.
func open(t testing.TB) *sql.DB {
	t.Helper()
	db, err := ext.Open("")
	if err != nil {
		t.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { db.Close() })
	return db
}

// queryRows gives each row as "a | b".
func queryRows(db *sql.DB, query string, args ...any) ([]string, error) {
	rows, err := db.Query(query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	values := make([]any, len(columns))
	for i := range values {
		values[i] = new(any)
	}
	var lines []string
	for rows.Next() {
		if err := rows.Scan(values...); err != nil {
			return nil, err
		}
		cells := make([]string, len(values))
		for i, value := range values {
			cells[i] = strings.ReplaceAll(fmt.Sprint(*value.(*any)), "<nil>", "NULL")
		}
		lines = append(lines, strings.Join(cells, " | "))
	}
	return lines, rows.Err()
}

// mustQuery is queryRows as one text, and ends the test on an error.
func mustQuery(t testing.TB, db *sql.DB, query string, args ...any) string {
	t.Helper()
	lines, err := queryRows(db, query, args...)
	if err != nil {
		t.Fatalf("%s\n%v", query, err)
	}
	return strings.Join(lines, "\n")
}
