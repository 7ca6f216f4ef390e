package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestScripts(t *testing.T) {
	folder := t.TempDir()
	write(t, folder, "two.sql", "\ufeffSELECT 2;\r\n")
	write(t, folder, "wide.sql", "\xff\xfeS\x00E\x00L\x00E\x00C\x00T\x00 \x007\x00")
	write(t, folder, "a b.sql", ".read two.sql\nSELECT 3")
	write(t, folder, "bad.sql", "SELECT 1;\n\nFROM nowhere;\nSELECT 2;")
	write(t, folder, "loop.sql", ".read loop.sql")
	for _, c := range []struct {
		name, stdin string
		args        []string
		want        outcome // stderr need only contain its part
	}{
		{"standard input", "SELECT 1; SELECT\n';'; -- ;\nSELECT 3", nil, outcome{"1\n;\n3\n", "", 0}},
		{"steps in order", "SELECT 9", []string{"-c", "SELECT 1", "--f", "two.sql", "--c=SELECT 3"}, outcome{"1\n2\n3\n", "", 0}},
		{"steps before input", "SELECT 9", []string{"-cmd", "SELECT 1", "-init", "two.sql"}, outcome{"1\n2\n9\n", "", 0}},
		{"SQL after the database", "", []string{":memory:", "SELECT 1 AS a", "-header"}, outcome{"a\n1\n", "", 0}},
		{"UTF-16", "", []string{"-f", "wide.sql"}, outcome{"7\n", "", 0}},
		{"data on input", "d\n2020-01-02\n", []string{"-c", "FROM read_csv('/dev/stdin')"}, outcome{"2020-01-02\n", "", 0}},
		{"data for a solve", "u,i\n1,a\n", []string{"-c", "SELECT item, '/dev/stdin' FROM scg_select('/dev/stdin', 1)"}, outcome{"a,/dev/stdin\n", "", 0}},
		{"data and statements", "FROM '/dev/stdin';", nil, outcome{"", "cannot hold data too", 1}},
		{"functions outlast a rollback", "BEGIN; ROLLBACK; SELECT count(*) > 0 FROM duckwolfe_functions()", nil, outcome{"true\n", "", 0}},
		{"only rows print", "CREATE TABLE t(a INT); INSERT INTO t VALUES (1); INSERT INTO t VALUES (2) RETURNING a; SELECT 3 AS Count",
			nil, outcome{"2\n3\n", "", 0}},
		{"a dot inside SQL", "SELECT\n.5::DOUBLE;", nil, outcome{"0.5\n", "", 0}},
		{"an error stops", "", []string{"-f", "bad.sql"}, outcome{"1\n", "(bad.sql, line 3)", 1}},
		{"or not", ".bail off\n.read bad.sql", nil, outcome{"1\n2\n", "nowhere", 1}},
		{"an open quote", "SELECT 'a", nil, outcome{"", "Parser Error", 1}},
		{"a NUL", "SELECT 1\x00 WHERE false", nil, outcome{"", "NUL", 1}},
		{"no script", "", []string{"-f", "none.sql"}, outcome{"", "none.sql", 1}},
		{"unknown flag", "", []string{"-cvs"}, outcome{"", "-cvs", 2}},
		{"unknown command", ".mod csv\n.nope", nil, outcome{"", "unknown command .nope", 1}},
		{"unknown mode", ".mode xml", nil, outcome{"", "choose one of box, csv", 1}},
		{"usage", ".timer maybe", nil, outcome{"", "usage: .timer on|off", 1}},
		{"timer", ".timer on\nSELECT 1;", nil, outcome{"1\n", "Run Time (s): real 0.", 0}},
		{"exit", ".exit 3\nSELECT 1;", nil, outcome{"", "", 3}},
		{"read", ".read 'a b.sql'", nil, outcome{"2\n3\n", "", 0}},
		{"endless read", ".read loop.sql", nil, outcome{"", "read itself", 1}},
		{"read within limits", "SET enable_external_access = false;\n.read two.sql", nil, outcome{"", "Permission Error", 1}},
		{"tables", "CREATE TABLE b(x INT); CREATE TEMP VIEW a AS FROM b;\n.tables\n.tables b%\n.schema b", nil,
			outcome{"a\nb\nb\nCREATE TABLE b(x INTEGER);\n", "", 0}},
		{"null and separator", ".nullvalue -\n.separator ;\nSELECT NULL, '-', 'a;b';", nil, outcome{"-;\"-\";\"a;b\"\n", "", 0}},
		{"echo", "SELECT 1;", []string{"-echo"}, outcome{"SELECT 1\n1\n", "", 0}},
		{"escapes in errors", "SELECT error(chr(27) || '[2J')", nil, outcome{"", `\x1b[2J`, 1}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			got := runIn(t, folder, c.stdin, append([]string{"-csv", "--noheader"}, c.args...)...)
			mustContain(t, got.stderr, c.want.stderr)
			if got.stdout != c.want.stdout || got.status != c.want.status || c.want.stderr == "" && got.stderr != "" {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		})
	}
}

func TestDatabaseFiles(t *testing.T) {
	for _, name := range []string{"shop.db", "it's 100%.db", "no#1.db"} {
		folder := t.TempDir()
		succeed(t, folder, "-c", "CREATE TABLE t AS SELECT 5 AS a", name)
		before := read(t, folder, name)
		got := runIn(t, folder, "FROM t; DROP TABLE t;", name, "-readonly", "-csv")
		if got.stdout != "a\n5\n" || got.status != 1 || !strings.Contains(got.stderr, "read-only") {
			t.Errorf("%s: got %+v", name, got)
		}
		mustContain(t, runIn(t, folder, ".output \""+name+"\"", name).stderr, "is the open database")
		if read(t, folder, name) != before {
			t.Errorf("%s was changed", name)
		}
	}
}

func TestStoredViewFindsTheFunctions(t *testing.T) {
	folder := t.TempDir()
	succeed(t, folder, "shop.db", "CREATE TABLE r AS SELECT 1 AS u, 'tea' AS i; CREATE VIEW best AS SELECT item FROM scg_select(r, 1)")
	if got := succeed(t, folder, "-readonly", "-csv", "shop.db", "FROM best"); got != "item\ntea\n" {
		t.Errorf("got %q", got)
	}
}

func TestOpen(t *testing.T) {
	const script = ".bail off\n.open a.db\nCREATE TABLE t(a INT);\n.open\n.tables\n.open -readonly a.db\n.open no/b.db\n.tables\nDROP TABLE t;"
	got := runIn(t, t.TempDir(), script)
	if mustContain(t, got.stderr, "no/b.db", "read-only"); got.stdout != "t\n" {
		t.Errorf("got %+v", got)
	}
}

func TestPlanIsPrintedAsDrawn(t *testing.T) {
	if got := succeed(t, "", "-c", "EXPLAIN SELECT 1; EXPLAIN ANALYZE SELECT 1"); strings.Contains(got, `\n`) || !strings.Contains(got, "Projection") {
		t.Error(got)
	}
}

func TestOutputToFiles(t *testing.T) {
	folder := t.TempDir()
	shown := succeed(t, folder, "-csv", "-noheader", "-c", ".output a\nSELECT 1; SELECT 2;\n.output\nSELECT 3;\n.once b\nSELECT 4; SELECT 5;")
	if a, b := read(t, folder, "a"), read(t, folder, "b"); a != "1\n2\n" || b != "4\n" || shown != "3\n5\n" {
		t.Errorf("the files hold %q and %q, and %q was shown", a, b, shown)
	}
	if _, err := os.Stat("/dev/full"); err == nil {
		if got := runIn(t, folder, ".output /dev/full\nSELECT 1;"); got.status != 1 {
			t.Errorf("a full disk gave %+v", got)
		}
	}
}

func TestHelp(t *testing.T) {
	mustContain(t, succeed(t, "", "-help"), "-readonly")
	mustContain(t, succeed(t, "", "--version"), "DuckDB v2.")
	mustContain(t, succeed(t, "", "-c", ".help"), ".timer on|off", "scg_select")
	mustContain(t, succeed(t, "", "-c", ".help scg_select"), "scg_select(source, k, ...)", "method := 'auto'", "Example:")
	mustContain(t, runIn(t, "", ".help scg_selct").stderr, "did you mean scg_select?")

	const disagreements = `
		WITH ours AS (SELECT name, [a.name FOR a IN arguments] FROM duckwolfe_functions()),
		defined AS (SELECT function_name, parameters FROM duckdb_functions()
			WHERE regexp_matches(function_name, '^(scg_|sfw_|duckwolfe_functions$|duckwolfe_read$|duckwolfe_notices$)'))
		(FROM ours EXCEPT FROM defined) UNION ALL (FROM defined EXCEPT FROM ours)`
	if got := succeed(t, "", "-jsonlines", "-c", disagreements); got != "" {
		t.Errorf("duckwolfe_functions() and DuckDB's catalog differ on %s", got)
	}
}

func TestErrorsSpeakOfTheCall(t *testing.T) {
	for call, want := range map[string]string{
		"scg_score(r)":                               "scg_score: selection is missing",
		"scg_select(r, k := 2, 3)":                   "argument 3 needs a name",
		"scg_select(r, 2, objective := concave)":     "single quotes, as in 'concave'",
		"scg_select((FROM r), 2)":                    "source must be the name of a table",
		"scg_select(read_csv('r.csv'), 2)":           "source must be the name of a table",
		"scg_score(r, [1, 2])":                       "selection must be the name of a table",
		"scg_select(r, 2, objective := lower(x))":    `"x" not found`,
		"SCG_SELECT(r, 2, sede := 1)":                `no argument "sede" (did you mean seed?)`,
		"scg_select(r, 2, rho := [1, 2], user => 1)": "did you mean user_col?",
		"scg_select(r, least(1, 2), k := 2)":         "k is given twice",
		"duckwolfe_functions(1)":                     "at most 0 arguments",
		"scg_select(r, 0)":                           "scg_select: k",
		"scg_select(nowhere, 2)":                     "nowhere",
		"scg_select(r, 2, value_col := 'stars')":     `"stars"`,
	} {
		got := runIn(t, "", "CREATE TABLE r AS SELECT 1 AS u, 2 AS i; FROM "+call)
		mustContain(t, got.stderr, want)
		message := strings.ReplaceAll(got.stderr, "duckwolfe_functions", "")
		if got.status != 1 || strings.Contains(message, "duckwolfe_") || strings.Contains(strings.ToLower(message), "macro") {
			t.Errorf("%s: got %+v", call, got)
		}
	}
}

func TestNoticesGoToStandardError(t *testing.T) {
	got := runIn(t, "", "WITH r AS (VALUES (1, 'a'), (2, NULL)) SELECT item FROM scg_select(r, 1)", "-csv")
	mustContain(t, got.stderr, "Notice: ", "skipped")
	if got.stdout != "item\na\n" || got.status != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestPlots(t *testing.T) {
	folder := t.TempDir()
	const runs = `.mode trash
		SELECT name, [{iteration: i, samples: 10 * i, value: i ** p} FOR i IN range(1, 101)] AS trace
		FROM (VALUES ('slow', 1), ('fast', 2)) t(name, p);
	`
	mustContain(t, succeed(t, folder, "-c", runs+".plot"), "iteration", "value", "10000 ┤", "* slow", "o fast")
	succeed(t, folder, "-json", "-c", runs+".plot samples value a.svg log=xy title='A = B'\n.plot b.PNG")
	mustContain(t, read(t, folder, "a.svg"), ">samples<", ">A = B<", ">fast<")
	mustContain(t, read(t, folder, "b.PNG")[:4], "\x89PNG")
	mustContain(t, succeed(t, folder, "-trash", "-c", "WITH r AS (VALUES (1, 1), (2, 2)) FROM scg_run(r, 1, method := 'scg');\n.plot"), "iteration")

	for script, want := range map[string]string{
		".plot":                      "run a query first",
		runs + ".plot y=nope c.svg":  `no column "nope"`,
		runs + ".plot y=name c.svg":  "must be numeric",
		runs + ".plot c.gif":         ".svg or .png",
		runs + ".plot log=z c.svg":   "x, y, xy",
		runs + ".plot colour=red":    `unknown option "colour"`,
		"FROM range(3e6::INT);\n.pl": "aggregate or sample",
	} {
		mustContain(t, runIn(t, folder, script, "-trash").stderr, want)
	}
	if _, err := os.Stat(filepath.Join(folder, "c.svg")); err == nil {
		t.Error("a refused plot left a file")
	}
}
