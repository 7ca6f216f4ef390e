// Package tests checks duckwolfe from the outside, through SQL.
package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

// TestSQLFiles runs each file under sql/ on a new database. A file is records
// with a blank line between them, and lines that start with # are comments:
//
//	statement          the SQL below it must succeed
//	query              the SQL must give the rows below ----, as "a | b"
//	check              the SQL must give at least one row, and only true
//	error              the SQL must fail with each line below ---- in its message
//	require data|ml1m  skips the rest if ${DATA} or ${ML1M} is missing
//
// ${TEMP} is an empty folder.
func TestSQLFiles(t *testing.T) { runFiles(t, embedded) }

// A querier runs SQL on one connection, and gives each row as "a | b".
type querier func(query string) ([]string, error)

func embedded(t *testing.T) querier {
	db := open(t)
	return func(query string) ([]string, error) { return queryRows(db, query) }
}

func runFiles(t *testing.T, connect func(*testing.T) querier) {
	paths, err := filepath.Glob("sql/*.test")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no test files: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".test"), func(t *testing.T) {
			t.Parallel()
			runFile(t, path, connect(t))
		})
	}
}

func runFile(t *testing.T, path string, query querier) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	data, haveData := reference.Data()
	ml1m, haveML1M := reference.MovieLens1M()
	filled := strings.NewReplacer("${DATA}", data, "${ML1M}", ml1m, "${TEMP}", t.TempDir()).Replace(string(text))

	for _, r := range parseRecords(filled) {
		if r.kind == "require data" && !haveData || r.kind == "require ml1m" && !haveML1M {
			t.Skipf("%s:%d: %s: see docs/development.md", path, r.line, r.kind)
		}
		if problem := r.run(query); problem != "" {
			t.Errorf("%s:%d:\n%s\n%s", path, r.line, r.sql, problem)
		}
	}
}

type record struct {
	line      int
	kind, sql string
	want      []string
}

func parseRecords(text string) (records []record) {
	var lines []string
	for i, line := range strings.Split(text+"\n", "\n") {
		switch {
		case strings.HasPrefix(line, "#"):
		case line != "":
			lines = append(lines, line)
		case len(lines) > 0:
			statement, want, _ := strings.Cut(strings.Join(lines[1:], "\n"), "\n----")
			records = append(records, record{i + 1 - len(lines), lines[0], statement, strings.Split(want, "\n")[1:]})
			lines = nil
		}
	}
	return records
}

// run returns what went wrong, or nothing.
func (r record) run(query querier) string {
	if r.kind == "require data" || r.kind == "require ml1m" {
		return ""
	}
	rows, err := query(r.sql)
	got := strings.Join(rows, "\n")
	switch {
	case r.kind == "error" && (err == nil || len(r.want) == 0):
		return "want an error with a given message, got:\n" + got
	case r.kind == "error":
		message, _, _ := strings.Cut(err.Error(), "\n\nLINE") // which repeats the SQL
		for _, part := range r.want {
			if !strings.Contains(message, part) {
				return fmt.Sprintf("the error lacks %q: %s", part, message)
			}
		}
	case err != nil:
		return err.Error()
	case r.kind == "query":
		if want := strings.Join(r.want, "\n"); got != want {
			return "got:\n" + got + "\nwant:\n" + want
		}
	case r.kind == "check":
		if got == "" || strings.Trim(strings.ReplaceAll(got, "true", ""), " |\n") != "" {
			return "want only true, got:\n" + got
		}
	case r.kind != "statement":
		return fmt.Sprintf("unknown record %q", r.kind)
	}
	return ""
}
