// Package result runs a statement and gives its rows as the text that DuckDB
// itself would print.
package result

import (
	"database/sql"
	"iter"
	"strings"
)

// Kind is how a column's text is to be read.
type Kind int

const (
	Text Kind = iota
	Number
	Boolean
	Nested // a list, array, struct, map, union or variant
	JSON   // JSON text, whether so typed or asked for in place of Nested
)

// Column describes one column of a result.
type Column struct {
	Name, Type string
	Kind       Kind
}

// NewColumn describes a column of a SQL type.
func NewColumn(name, typeName string) Column { return Column{name, typeName, kindOf(typeName)} }

// Row holds the text of each column, not Valid for a NULL.
type Row []sql.NullString

// Result is the answer to a statement. Its rows can be read once.
type Result struct {
	Columns []Column
	Plan    bool // the rows are EXPLAIN's (title, drawing) pairs
	Rows    iter.Seq[Row]
}

func kindOf(typeName string) Kind {
	base, _, _ := strings.Cut(typeName, "(")
	if strings.HasSuffix(typeName, "]") {
		return Nested
	}
	switch base {
	case "TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT", "UTINYINT", "USMALLINT", "UINTEGER", "UBIGINT",
		"UHUGEINT", "BIGNUM", "FLOAT", "DOUBLE", "DECIMAL":
		return Number
	case "BOOLEAN":
		return Boolean
	case "STRUCT", "TUPLE", "MAP", "UNION", "VARIANT":
		return Nested
	case "JSON":
		return JSON
	}
	return Text
}
