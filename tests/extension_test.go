package tests

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	macros "github.com/duckwolfe/duckwolfe/sql"
	"github.com/duckwolfe/duckwolfe/tests/hosts"
)

// extension is the built file that $DUCKWOLFE_EXTENSION names. Its tests also need npm ci in hosts/.
func extension(t *testing.T) string {
	path := os.Getenv("DUCKWOLFE_EXTENSION")
	if path == "" {
		t.Skip("set DUCKWOLFE_EXTENSION to run it: see docs/development.md")
	}
	return path
}

// startHost gives a new database in a process of its own.
func startHost(t *testing.T, command []string) querier {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = os.Stderr
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(stdin.Close(), cmd.Wait()); err != nil {
			t.Errorf("the host ended badly: %v", err)
		}
	})
	in, out := json.NewEncoder(stdin), json.NewDecoder(stdout)
	return func(query string) ([]string, error) {
		var answer hosts.Answer
		if err := errors.Join(in.Encode(query), out.Decode(&answer)); err != nil {
			t.Fatalf("the host died on %s\n%v", query, err)
		}
		if answer.Error != "" {
			return nil, errors.New(answer.Error)
		}
		return answer.Rows, nil
	}
}

func expect(t *testing.T, query querier, records string) {
	t.Helper()
	for _, r := range parseRecords(records) {
		if problem := r.run(query); problem != "" {
			t.Errorf("%s\n%s", r.sql, problem)
		}
	}
}

func TestExtension(t *testing.T) {
	load := "LOAD " + statements.Quote(extension(t))
	bare := filepath.Join(t.TempDir(), "bare")
	if output, err := exec.Command("go", "build", "-o", bare, "./hosts/bare").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	for name, command := range map[string][]string{"node": {"node", "hosts/serve.js"}, "go": {bare}} {
		loaded := func(t *testing.T) querier {
			query := startHost(t, command)
			expect(t, query, "statement\n"+load+"; SET search_path = 'main,duckwolfe.main'")
			return query
		}
		t.Run(name, func(t *testing.T) {
			t.Run("sql", func(t *testing.T) { runFiles(t, loaded) })
			t.Run("misuse", func(t *testing.T) { misuse(t, loaded(t)) })
			t.Run("qualified", func(t *testing.T) { qualifiedExamples(t, startHost(t, command), load) })
			t.Run("loading", func(t *testing.T) { loading(t, startHost(t, command), load) })
		})
	}
}

// qualifiedExamples runs every function with no search path, so a macro that does not qualify an inner call fails.
func qualifiedExamples(t *testing.T, query querier, load string) {
	expect(t, query, "statement\n"+load)
	for _, f := range call.Public() {
		if _, err := query(macros.Qualify(f.Example)); err != nil {
			t.Errorf("%s: %v", f.Name, err)
		}
	}
}

func loading(t *testing.T, query querier, load string) {
	path := filepath.Join(t.TempDir(), "shop.db")
	expect(t, query, fmt.Sprintf(`statement
ATTACH %s AS duckwolfe; CREATE TABLE duckwolfe.r AS FROM (VALUES (1, 'Alien', 5), (2, 'Cars', 4))

error
%s
----
attach it under another

statement
DETACH duckwolfe`, statements.Quote(path), load))
	before, _ := os.ReadFile(path)
	expect(t, query, fmt.Sprintf(`statement
ATTACH %s AS shop (READ_ONLY); USE shop; %s; %[2]s

query
SELECT item FROM duckwolfe.scg_select('r', 1)
----
Alien

query
SELECT count(*) FROM duckdb_functions() WHERE database_name IN ('shop', 'memory')
----
0`, statements.Quote(path), load))
	if after, err := os.ReadFile(path); err != nil || !slices.Equal(before, after) {
		t.Errorf("the user's database changed (%v)", err)
	}
}

func TestExtensionStopsForCtrlCInPython(t *testing.T) {
	path := extension(t)
	libraries, _ := filepath.Glob("hosts/node_modules/@duckdb/node-bindings-*/libduckdb.*")
	if len(libraries) == 0 {
		t.Fatal("run npm ci in tests/hosts")
	}
	cmd := exec.CommandContext(t.Context(), cmp.Or(os.Getenv("PYTHON"), "python3"), "hosts/ctrl_c.py", libraries[0], path)
	cmd.Stderr = t.Output()
	if output, err := cmd.Output(); err != nil || strings.TrimSpace(string(output)) != "Brazil\ninterrupted, then Brazil" {
		t.Errorf("got %s, %v", output, err)
	}
}

func TestExtensionLeavesMemoryFlat(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "node", "--expose-gc", "hosts/soak.js", extension(t))
	cmd.Stderr = t.Output()
	output, err := cmd.Output()
	var report struct{ Megabytes []int }
	if err := errors.Join(err, json.Unmarshal(output, &report)); err != nil {
		t.Fatal(err)
	}
	t.Logf("%s", output)
	// Each interrupted solve holds 3 MB, so keeping their rows would add 150 MB in each half.
	const noise = 30
	if half := len(report.Megabytes) / 2; slices.Min(report.Megabytes[half+2:]) > slices.Max(report.Megabytes[:half])+noise {
		t.Errorf("memory grew: %v MB", report.Megabytes)
	}
}
