package render

import (
	"database/sql"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

const null = "\x00null"

var (
	text   = result.Column{Name: "name", Type: "VARCHAR"}
	number = result.Column{Name: "n", Type: "DOUBLE", Kind: result.Number}
)

func written(t *testing.T, s Style, columns []result.Column, cells ...string) string {
	t.Helper()
	var rows []result.Row
	for texts := range slices.Chunk(cells, len(columns)) {
		var row result.Row
		for _, cell := range texts {
			row = append(row, sql.NullString{String: cell, Valid: cell != null})
		}
		rows = append(rows, row)
	}
	var b strings.Builder
	if err := Write(&b, result.Result{Columns: columns, Rows: slices.Values(rows)}, s); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestModes(t *testing.T) {
	for mode, want := range map[string]string{
		"duckbox": `
┌─────────┬────────┐
│  name   │   n    │
│ varchar │ double │
├─────────┼────────┤
│ 日本|   │    1.5 │
│         │   NULL │
└─────────┴────────┘
`,
		"table": `
+-------+------+
| name  |  n   |
+-------+------+
| 日本| |  1.5 |
|       | NULL |
+-------+------+
`,
		"markdown": `
|  name  |  n   |
|--------|-----:|
| 日本\| |  1.5 |
|        | NULL |
`,
		"line":      "name = 日本|\n   n = 1.5\n\nname = \n   n = NULL\n",
		"csv":       "name,n\n日本|,1.5\n\"\",\n",
		"tabs":      "name\tn\n日本|\t1.5\n\"\"\t\n",
		"list":      "name|n\n日本||1.5\n|NULL\n",
		"json":      `[{"name":"日本|","n":1.5},` + "\n" + `{"name":"","n":null}]` + "\n",
		"jsonlines": `{"name":"日本|","n":1.5}` + "\n" + `{"name":"","n":null}` + "\n",
		"trash":     "",
	} {
		if got := written(t, Style{Mode: mode}, []result.Column{text, number}, "日本|", "1.5", "", null); got != strings.TrimPrefix(want, "\n") {
			t.Errorf("%s:\n%s\nwant:\n%s", mode, got, want)
		}
	}
}

var awkward = []string{`a,"b"`, "two\nlines", "\x1b[2J\a\x7f", "\u009b\u202e", `\`, "nan", "👩‍👩‍👧 é"}

func TestDataReadsBack(t *testing.T) {
	records, err := csv.NewReader(strings.NewReader(written(t, Style{Mode: "csv", NoHeader: true}, []result.Column{text}, awkward...))).ReadAll()
	if got := slices.Concat(records...); err != nil || !slices.Equal(got, awkward) {
		t.Errorf("CSV gave %q, %v", got, err)
	}
	var objects []struct{ Name string }
	if err := json.Unmarshal([]byte(written(t, Style{Mode: "json"}, []result.Column{text}, awkward...)), &objects); err != nil {
		t.Fatal(err)
	}
	for i, want := range awkward {
		if objects[i].Name != want {
			t.Errorf("JSON gave %q for %q", objects[i].Name, want)
		}
	}
}

func TestJSONIsValid(t *testing.T) {
	nested := result.Column{Name: "j", Kind: result.JSON}
	got := written(t, Style{Mode: "jsonlines"}, []result.Column{number, number, number, nested, nested},
		"-inf", ".5", "-.5", "{\"NaN\":\n[NaN, -Infinity]}", "[1,]")
	if want := `{"n":"-inf","n_1":0.5,"n_2":-0.5,"j":{"NaN":["nan","-inf"]},"j_1":"[1,]"}` + "\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := written(t, Style{Mode: "json"}, []result.Column{text}); got != "[]\n" {
		t.Errorf("no rows gave %q", got)
	}
}

func TestNoModeSendsEscapesToATerminal(t *testing.T) {
	for _, mode := range Modes() {
		column := result.Column{Name: "\x1b]0;title\a", Type: "STRUCT(\"\x1b\")"}
		if got := written(t, Style{Mode: mode, Terminal: true}, []result.Column{column}, awkward...); strings.ContainsAny(got, "\x1b\a\x7f\u009b\u202e") {
			t.Errorf("%s wrote %q", mode, got)
		}
	}
}

func TestDuckboxFitsAndAligns(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		style := Style{Mode: "duckbox", MaxWidth: 10 + random.IntN(120), MaxRows: 1 + random.IntN(6)}
		columns, rows := slices.Repeat([]result.Column{text}, 1+random.IntN(12)), random.IntN(9)
		var cells []string
		for range rows * len(columns) {
			cells = append(cells, strings.Repeat([]string{"a", "日", "e\u0301", "🦆", "\t"}[random.IntN(5)], random.IntN(30)))
		}
		got := written(t, style, columns, cells...)
		lines := slices.DeleteFunc(strings.Split(got, "\n"), func(line string) bool { return line == "" || line[0] == ' ' })
		for _, line := range lines {
			if Width(line) != Width(lines[0]) || Width(line) > style.MaxWidth {
				t.Fatalf("at width %d:\n%s", style.MaxWidth, got)
			}
		}
		if note := fmt.Sprintf("%d rows (%d shown)", rows, style.MaxRows); strings.Contains(got, note) != (rows > style.MaxRows) {
			t.Fatalf("with %d rows, at most %d shown:\n%s", rows, style.MaxRows, got)
		}
	}
}

func TestDuckboxCutsTextBeforeNumbers(t *testing.T) {
	got := written(t, Style{Mode: "duckbox", MaxWidth: 46}, []result.Column{text, number}, strings.Repeat("x", 99), "1.2345678901234567e-10")
	if !strings.Contains(got, "x… │ 1.2345678901234567e-10 │") {
		t.Error(got)
	}
}
