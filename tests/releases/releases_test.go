// Package releases holds today's code to the promises of each release. See README.md.
package releases

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/ext"
	"github.com/duckwolfe/duckwolfe/internal/cli/batch"
	"github.com/duckwolfe/duckwolfe/internal/cli/shell"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// eachRelease runs a test in a copy of each release's folder.
func eachRelease(t *testing.T, test func(t *testing.T)) {
	found := must(filepath.Glob("*/make.sql"))
	if len(found) == 0 {
		t.Fatal("no releases")
	}
	for _, path := range found {
		t.Run(filepath.Dir(path), func(t *testing.T) {
			folder := t.TempDir()
			if err := os.CopyFS(folder, os.DirFS(filepath.Dir(path))); err != nil {
				t.Fatal(err)
			}
			t.Chdir(folder)
			test(t)
		})
	}
}

// pin is a line of one of a release's JSON files.
type pin struct {
	Name, View               string
	Arguments, Columns, Rows []string
}

func pins(path string) (all []pin) {
	for line := range bytes.Lines(must(os.ReadFile(path))) {
		all = append(all, pin{})
		must(0, json.Unmarshal(line, &all[len(all)-1]))
	}
	return all
}

func texts(t *testing.T, db *sql.DB, query string, arguments ...any) (all []string) {
	t.Helper()
	rows, err := db.Query(query, arguments...)
	if err != nil {
		t.Errorf("%s\n%v", query, err)
		return nil
	}
	defer rows.Close()
	for rows.Next() {
		all = append(all, "")
		must(0, rows.Scan(&all[len(all)-1]))
	}
	must(0, rows.Err())
	return all
}

func TestSQL(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		db := must(ext.Open("shop.duckdb"))
		defer db.Close()
		for _, f := range pins("functions.jsonl") {
			// The macro itself gives the order, and its documentation the defaults.
			names := texts(t, db, "SELECT unnest(parameters) FROM duckdb_functions() WHERE function_name = ?", f.Name)
			got := texts(t, db, "SELECT concat_ws(' := ', a.name, a.default) FROM (SELECT unnest(arguments) AS a FROM duckwolfe_functions() WHERE name = ?)", f.Name)
			for i, want := range f.Arguments {
				if name, _, _ := strings.Cut(want, " "); i >= min(len(names), len(got)) || got[i] != want || !strings.EqualFold(names[i], name) {
					t.Errorf("%s: argument %d was %s, but now they are %q", f.Name, i+1, want, got)
					break
				}
			}
			if len(got) > len(f.Arguments) && !strings.Contains(got[len(f.Arguments)], " := ") {
				t.Errorf("%s: the new argument %s has no default", f.Name, got[len(f.Arguments)])
			}
			if !slices.ContainsFunc(pins("columns.jsonl"), func(p pin) bool { return p.View == "of_"+f.Name }) {
				t.Errorf("make.sql has no view of_%s", f.Name)
			}
		}
		for _, p := range pins("columns.jsonl") {
			// A view remembers its columns, so bind its query anew.
			stored := texts(t, db, "SELECT sql FROM duckdb_views() WHERE view_name = ?", p.View)[0]
			_, query, _ := strings.Cut(strings.TrimSuffix(stored, ";"), " AS ")
			if got := texts(t, db, "SELECT column_name || ' ' || column_type FROM (DESCRIBE "+query+")"); !slices.Equal(got, p.Columns) {
				t.Errorf("%s has the columns\n%q, but had\n%q", p.View, got, p.Columns)
			}
			if len(texts(t, db, "SELECT v::VARCHAR FROM "+p.View+" v")) == 0 {
				t.Errorf("%s has no rows", p.View)
			}
		}
		for _, p := range pins("rows.jsonl") {
			if got := texts(t, db, "SELECT v::VARCHAR FROM "+p.View+" v ORDER BY 1"); !slices.Equal(got, p.Rows) {
				t.Errorf("%s has the rows\n%q, but had\n%q", p.View, got, p.Rows)
			}
		}
		if internal := texts(t, db, `SELECT unnest(regexp_extract_all(sql, '\bduckwolfe_\w+')) FROM duckdb_views()
			EXCEPT SELECT name FROM duckwolfe_functions()`); internal != nil {
			t.Errorf("the stored views depend on the internal names %q", internal)
		}
	})
}

// A command reaches -help only if it knows each flag before it, and none takes -help for its value.
func TestFlags(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		for line := range strings.Lines(string(must(os.ReadFile("flags.txt")))) {
			var out bytes.Buffer
			status, words := 0, append(strings.Fields(line), "-help")
			switch {
			case words[0] != "duckwolfe":
				continue
			case words[1] == "batch":
				status = batch.Main(t.Context(), words[2:], &out, &out)
			default:
				status = shell.Main(t.Context(), words[1:], nil, &out, &out)
			}
			if status != 0 || !strings.HasPrefix(out.String(), "Usage") {
				t.Errorf("%sgave status %d: %s", line, status, &out)
			}
		}
	})
}

func TestBatchState(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		t.Chdir("batch")
		var out bytes.Buffer
		status := batch.Main(t.Context(), strings.Fields("job.sql --input in/*.csv --output out --each --format csv --set k=2"), &out, &out)
		if status != 0 || !strings.Contains(out.String(), " 0 written, 2 skipped") {
			t.Errorf("a rerun gave status %d: %s", status, &out)
		}
	})
}

func TestGoAPI(t *testing.T) {
	for _, folder := range must(filepath.Glob("*/api")) {
		if output, err := exec.Command("go", "build", "./"+folder).CombinedOutput(); err != nil {
			t.Errorf("programs written against %s no longer compile: %v\n%s", filepath.Dir(folder), err, output)
		}
	}
}
