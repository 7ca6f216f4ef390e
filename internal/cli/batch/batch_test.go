package batch

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/ext"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workIn moves to a new folder that has the files, given as name, content, name, content.
func workIn(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	save(t, files...)
}

func save(t *testing.T, files ...string) {
	t.Helper()
	for i := 0; i < len(files); i += 2 {
		must(t, os.MkdirAll(filepath.Dir(files[i]), 0o777))
		must(t, os.WriteFile(files[i], []byte(files[i+1]), 0o666))
	}
}

// command runs a command line, split at spaces, and checks its status and its messages.
func command(t *testing.T, line string, status int, messages ...string) {
	t.Helper()
	var out strings.Builder
	if got := Main(context.Background(), strings.Fields(line), &out, &out); got != status {
		t.Errorf("%s: status %d, want %d\n%s", line, got, status, &out)
	}
	for _, message := range messages {
		if !strings.Contains(out.String(), message) {
			t.Errorf("%s: want %q in\n%s", line, message, &out)
		}
	}
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s: got %q, %v, want %q", path, got, err, want)
	}
}

// value runs statements, of which the last gives one value.
func value(t *testing.T, script string) (text string) {
	t.Helper()
	db, err := ext.Open("")
	must(t, err)
	defer db.Close()
	must(t, db.QueryRow(script).Scan(&text))
	return text
}

func TestOutputsForSpreadsheets(t *testing.T) {
	workIn(t, "job.sql", "FROM input", "in/a.csv", "item,n\n=1+1,-2\n007,3\n")
	command(t, "job.sql --input in/a.csv --output a.xlsx", 0, "2 rows")
	if got := value(t, "SELECT string_agg(item || ' ' || n + 1, ', ') FROM duckwolfe_read('a.xlsx')"); got != "=1+1 -1, 007 4" {
		t.Errorf("the workbook has %s", got)
	}
	const each = "job.sql --input in/*.csv --output out --each --format "
	command(t, each+"csv", 0, "1 written")
	wantFile(t, "out/a.csv", "item,n\n=1+1,-2\n007,3\n")
	command(t, each+"excel", 0, "1 written")
	wantFile(t, "out/a.csv", "\ufeffitem,n\r\n'=1+1,-2\r\n\"=\"\"007\"\"\",3\r\n")
}

func TestJobOverPartitions(t *testing.T) {
	workIn(t, "job.sql", `-- The best items; one more for each shop.
		CREATE TABLE chosen AS FROM scg_select(input, getvariable('k'), per_col := 'shop');
		SELECT per, item FROM chosen ORDER BY per DESC; -- the result
		DROP TABLE chosen;`)
	value(t, `COPY (FROM (VALUES ('007', 1, 'tea', 5), ('007', 2, 'jam', 1), ('7', 1, 'jam', 4)) t(shop, u, i, r))
		TO 'data' (FORMAT parquet, PARTITION_BY shop)`)
	const line = "job.sql --input data/**/*.parquet --set k=1 --output out/picks."
	command(t, line+"csv", 0, "2 rows from 2 files")
	wantFile(t, "out/picks.csv", "per,item\n7,jam\n007,tea\n")
	for _, format := range []string{"parquet", "json", "jsonl", "tsv"} {
		command(t, line+format, 0)
		if got := value(t, "SELECT string_agg(per || item) FROM duckwolfe_read('out/picks."+format+"')"); got != "7jam,007tea" {
			t.Errorf("%s: got %s", format, got)
		}
	}
}

func TestTextInputsAndNotices(t *testing.T) {
	workIn(t, "job.sql", "\ufeffSELECT item, value FROM scg_select(input, 1)\r\n",
		"a [1].csv", "Ratings\r\nuser;item;rating\r\n1;caf\xe9;1,250\r\n2;7;NA\r\n", "a 1.csv", "other\n")
	command(t, "job.sql --input a*].csv --output out.csv", 1, "line 3", "decimal :=", "--read")
	command(t, "job.sql --input a*].csv --output out.csv --read decimal:=',' --set x=1", 0, "Windows-1252", "skipped", "not mention x")
	wantFile(t, "out.csv", "item,value\ncafé,1.25\n")
}

func TestInputWithNoRowsOrAStrayWord(t *testing.T) {
	workIn(t, "job.sql", "WITH liked AS (FROM input WHERE item <> 'x') SELECT item FROM scg_select(liked, 1) WHERE gain > 0",
		"none.csv", "user,item,rating\n", "stray.csv", "user,item,rating\n1,a,4\n2,a,5\n3,b,five\n")
	command(t, "job.sql --input none.csv --output out.csv", 0, "0 rows", "the output is now empty")
	wantFile(t, "out.csv", "item\n")
	command(t, "job.sql --input stray.csv --output out.csv", exitFailed, `line 4: "five"`)
}

func TestSetValues(t *testing.T) {
	values := []string{"7", "0.50", "true", "007", "'7'", "it's;--", "", "a=b"}
	var line, columns string
	for i, v := range values {
		line += fmt.Sprintf(" --set V%d=%s", i, v)
		columns += fmt.Sprintf("getvariable('v%d') AS v%[1]d, ", i)
	}
	workIn(t, "job.sql", "SELECT "+columns+" WHERE getvariable('v0') < 10", "a.csv", "a\n1\n")
	command(t, "--input a.csv job.sql --output out.jsonl"+line, 0)
	wantFile(t, "out.jsonl", `{"v0":7,"v1":0.5,"v2":true,"v3":"007","v4":"7","v5":"it's;--","v6":"","v7":"a=b"}`+"\n")
}

func TestBadCommandsLeaveTheOutputAlone(t *testing.T) {
	workIn(t, "job.sql", "FROM input", "none.sql", "CREATE TABLE t (a INT)", "late.sql", "FROM input; CALL nothing()",
		"data/a.csv", "a\n1\n", "out.csv", "old")
	for line, message := range map[string]string{
		"":                         "SQL file",
		"job.sql --output out.csv": "--input is missing",
		"job.sql --input a.csv":    "--output is missing",
		"job.sql --input a.csv b.csv --output out.csv":        "in quotes",
		"job.sql --input a.csv --output out.pdf":              "must end in",
		"job.sql --input a.csv --output out.csv --set k":      "name=value",
		"job.sql --input a.csv --output out.csv --format csv": "is for --each",
		"job.sql --input a.csv --output out.csv --each":       "is a folder",
	} {
		command(t, line, exitUsage, message)
	}
	for line, message := range map[string]string{
		"lost.sql --input data/a.csv":   "cannot read the job",
		"none.sql --input data/a.csv":   "has no query",
		"late.sql --input data/a.csv":   "statement 2",
		"job.sql --input data/*.tsv":    "no file matches",
		"job.sql --input data":          "give a pattern",
		"job.sql --input data/\x1b.csv": `\x1b`,
	} {
		command(t, line+" --output out.csv", exitFailed, message)
	}
	wantFile(t, "out.csv", "old")
	command(t, "--help", 0, "Usage")
}

func TestOutputNeverOverwritesAnInput(t *testing.T) {
	const content = "a\n1\n"
	workIn(t, "job.sql", "FROM input, 'items.csv'", "data/x/a.csv", content, "items.csv", content, "far/b.csv", content)
	must(t, os.Symlink("data/x/a.csv", "soft.csv"))
	must(t, os.Link("data/x/a.csv", "hard.csv"))
	must(t, os.Symlink("data", "alias"))
	must(t, os.Symlink("../far", "data/linked"))
	must(t, os.Symlink("data/x/new.csv", "dangling.csv"))
	for _, output := range []string{"data/x/a.csv", "./data/x/../x/a.csv", "soft.csv", "hard.csv", "alias/x/a.csv", "items.csv"} {
		command(t, "job.sql --input data/*/*.csv --output "+output, exitFailed, "would overwrite the input")
	}
	for _, output := range []string{"data/x/new.csv", "alias/y/new.csv", "far/new.csv", "dangling.csv"} {
		command(t, "job.sql --input data/*/*.csv --output "+output, exitFailed, "the next run would read it")
	}
	command(t, "job.sql --input data/x/*.csv --output alias/x --each --format csv", exitFailed, "would overwrite the input")
	command(t, "job.sql --input data/**/*.csv --output data/out --each --format csv", exitFailed, "the next run would read it")
	command(t, "job.sql --input data/*/*.csv --output data/new.csv", 0)
	wantFile(t, "data/x/a.csv", content)
	wantFile(t, "items.csv", content)
}

func TestEachResumes(t *testing.T) {
	workIn(t, "job.sql", "CREATE TABLE t AS FROM input; SELECT sum(a) * getvariable('k') + min(b) AS s FROM t, 'side.csv'",
		"side.csv", "b\n0\n", "in/x/a.csv", "a\n1\n", "in/x/bad.csv", "", "in/y/a.csv", "a\n2\n")
	const line = "job.sql --input in/*/*.csv --output out --each --format csv --set k="
	command(t, line+"1", exitFailed, "2 written, 0 skipped as unchanged, 1 failed", "in/x/bad.csv")
	wantFile(t, "out/y/a.csv", "s\n2\n")
	for _, step := range []struct {
		change  []string
		k, want string
	}{
		{[]string{"in/x/bad.csv", "a\n3\n"}, "1", "1 written, 2 skipped"},
		{[]string{"in/x/a.csv", "a\n1\n"}, "1", "0 written, 3 skipped"},
		{[]string{"in/x/a.csv", "a\n5\n"}, "1", "1 written, 2 skipped"},
		{[]string{"out/y/a.csv", "s\n9\n"}, "1", "1 written, 2 skipped"},
		{nil, "10", "3 written"},
		{[]string{"side.csv", "b\n1\n"}, "10", "3 written"},
	} {
		save(t, step.change...)
		command(t, line+step.k, 0, step.want)
	}
	wantFile(t, "out/x/a.csv", "s\n51\n")
	save(t, "in/x/a.tsv", "a\n1\n")
	command(t, "job.sql --input in/x/a.* --output out --each --set k=1", exitFailed, "would both be written")
}

// The record was written by the first release, and every later one must honour it.
func TestStateOfFormat1(t *testing.T) {
	const (
		path   = "out/.duckwolfe/5c3bc557b8c2d356395baaec4b8a92a9.state"
		record = `{"format":1,"name":"a.csv","job":"cf11c1c1941d68740acc131d7f057098","input":"88628656e70b863b619fa490c55d4bde","output":"88628656e70b863b619fa490c55d4bde"}`
		line   = "job.sql --input *.csv --output out --each --format csv --set k=1"
	)
	workIn(t, "job.sql", "FROM input LIMIT getvariable('k')", "a.csv", "a\n1\n", "out/a.csv", "a\n1\n", path, record)
	command(t, line, 0, "0 written, 1 skipped")
	save(t, path, record[:20])
	command(t, line, 0, "1 written")
	save(t, path, `{"format":99}`)
	command(t, line, exitFailed, "newer release")
}

func TestUnsetVariableKeepsTheOutput(t *testing.T) {
	workIn(t, "a.csv", "a\n1\n", "out.csv", "good", "job.sql", "FROM input WHERE a >= GetVariable( 'Least' ) -- getvariable('other')",
		"default.sql", "SET VARIABLE least = coalesce(getvariable('least'), 1); FROM input WHERE a >= getvariable('least')")
	command(t, "job.sql --input a.csv --output out.csv --set laest=1", exitFailed, "give --set least=VALUE")
	wantFile(t, "out.csv", "good")
	command(t, "default.sql --input a.csv --output out.csv", 0)
	wantFile(t, "out.csv", "a\n1\n")
}

func TestDoubtfulInputGivesANotice(t *testing.T) {
	workIn(t, "job.sql", "SELECT item FROM scg_select(input, 2)", "v.csv", "u,i,v\n1,1.1,1\n2,1.10,1\n3,1.10,1\n", "year=2024/a.csv", "u,i\n1,a\n")
	command(t, "job.sql --input v.csv --output out.csv", 0, `"1.1" and "1.10" in the column "i"`, "types := {'i': 'VARCHAR'}")
	command(t, "job.sql --input v.csv --output out.csv --read types:={'i':'VARCHAR'}", 0)
	wantFile(t, "out.csv", "item\n1.10\n1.1\n")
	value(t, "COPY (SELECT 1 AS u, 'a' AS i) TO 'year=2024/a.parquet'")
	for _, format := range []string{"csv", "parquet"} {
		command(t, "job.sql --output out.csv --input year=2024/a."+format, 0, `"year" comes from a folder's name`)
	}
}
