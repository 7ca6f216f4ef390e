package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestExcelMode(t *testing.T) {
	got := succeed(t, t.TempDir(), "-excel", "-c", `SELECT unnest(['=1+1', ' @x', 'a;=b', '1-2', 'Zoë', NULL]) AS "+t", -1.5 AS n;
		SELECT 1234567890123456789 AS big`)
	want := "\ufeff'+t,n\r\n'=1+1,-1.5\r\n' @x,-1.5\r\n\"a;=b\",-1.5\r\n\"=\"\"1-2\"\"\",-1.5\r\nZoë,-1.5\r\n,-1.5\r\n" +
		"big\r\n\"=\"\"1234567890123456789\"\"\"\r\n"
	if got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestWorkbooksReadBack(t *testing.T) {
	got := runIn(t, t.TempDir(), `
		CREATE TABLE t(id, x, ok, day, moment) AS VALUES ('=1+1', 0.1::DOUBLE, true, DATE '2024-02-29', TIMESTAMP '2024-01-31 10:00:01'),
			('_x0041_<' || chr(1) || '😀', -1e300, false, NULL, NULL), ('007', NULL, NULL, DATE '1900-03-01', NULL);
		.output out.xlsx
		FROM t;
		.print between
		SELECT 7 AS n;
		.output
		SELECT bool_and(t IS NOT DISTINCT FROM again), count(*) FROM t POSITIONAL JOIN duckwolfe_read('out.xlsx') again;
		FROM duckwolfe_read('out.xlsx', sheet := 'Sheet2');`, "-csv")
	mustContain(t, got.stdout+got.stderr, "between\n", "true,3\n", "n\n7\n")
}

func TestDotCommandsKeepToTheLimitsOnFiles(t *testing.T) {
	folder := t.TempDir()
	if err := os.Mkdir(filepath.Join(folder, "open"), 0o777); err != nil {
		t.Fatal(err)
	}
	refused := []string{".once no.csv", ".output open/../no.xlsx", ".plot no.svg", ".open no.db", ".open open/a.db?threads=1"}
	got := runIn(t, folder, `SET home_directory = 'open'; SET allowed_directories = ['open']; SET enable_external_access = false;
		.once ~/yes.csv
		SELECT 1 AS x, 2 AS y;
		.plot open/yes.svg
		`+strings.Join(refused, "\n")+`
		.open open/yes.db
		.once open/again.csv
		SELECT 1;
		.open
		.once no.txt`, "-csv", "-bail=false")
	var files []string
	for _, pattern := range []string{"*.*", "open/*"} {
		found, _ := filepath.Glob(filepath.Join(folder, pattern))
		for _, path := range found {
			files = append(files, filepath.Base(path))
		}
	}
	if strings.Join(files, " ") != "again.csv yes.csv yes.db yes.svg" || strings.Count(got.stderr, "Error") != len(refused)+1 {
		t.Errorf("wrote %q, and said:\n%s", files, got.stderr)
	}
}

func TestAnEqualsSignGetsAHint(t *testing.T) {
	for statement, want := range map[string]string{
		"FROM scg_select(r, k = 3)":                     "k := 3",
		"FROM scg_select(r, 3, Objective = 'coverage')": "objective := 'coverage'",
	} {
		got := runIn(t, t.TempDir(), "CREATE TABLE r(u, i) AS VALUES (1, 2);"+statement)
		mustContain(t, got.stderr, want)
	}
}

func TestAScriptInWindows1252(t *testing.T) {
	mustContain(t, runIn(t, t.TempDir(), "SELECT upper('caf\xe9');", "-csv").stdout, "CAFÉ")
}

func TestAFailureUsesUpOnce(t *testing.T) {
	for _, name := range []string{"t.xlsx", "t.csv"} {
		folder := t.TempDir()
		got := runIn(t, folder, strings.ReplaceAll(`.once FILE
			FROM range(1000);
			.once FILE
			SELECT 7 AS kept;
			.once FILE
			FROM missing;
			SELECT 8 AS unrelated;
			.once new_FILE
			FROM missing;
			SELECT sum(kept) AS total, count(*) AS n FROM duckwolfe_read('FILE');`, "FILE", name), "-csv", "-bail=false")
		mustContain(t, got.stdout, "unrelated\n8\n", "total,n\n7,1\n")
		if _, err := os.Stat(filepath.Join(folder, "new_"+name)); err == nil {
			t.Errorf("a failed statement left new_%s", name)
		}
	}
}
