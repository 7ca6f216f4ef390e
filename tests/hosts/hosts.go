// Package hosts is what the tests share with the programs that load the extension for them.
package hosts

import (
	"database/sql"
	"fmt"
	"strings"
)

// Answer is a host's reply to one query.
type Answer struct {
	Rows  []string `json:"rows"`
	Error string   `json:"error"`
}

// Rows gives each row as "a | b".
func Rows(db *sql.DB, query string, args ...any) ([]string, error) {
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
