package tests

import (
	"database/sql"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/ext"
	"github.com/duckwolfe/duckwolfe/tests/hosts"
)

// open gives a new database with one connection, so temporary tables last.
func open(t testing.TB) *sql.DB {
	t.Helper()
	db, err := ext.Open("?autoinstall_known_extensions=false")
	if err != nil {
		t.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { db.Close() })
	return db
}

var queryRows = hosts.Rows

// mustQuery is queryRows as one text, and ends the test on an error.
func mustQuery(t testing.TB, db *sql.DB, query string, args ...any) string {
	t.Helper()
	lines, err := queryRows(db, query, args...)
	if err != nil {
		t.Fatalf("%s\n%v", query, err)
	}
	return strings.Join(lines, "\n")
}
