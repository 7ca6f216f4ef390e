package main

import (
	"bytes"
	"slices"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/call"
)

// These jobs are refused before any runner starts, but a mistake here would start Prism.
func TestBadCommandLines(t *testing.T) {
	f := onPrism(t)
	f.shard(2, "SELECT i AS u, i % 3 AS film, 'x' AS note, [i] AS v FROM range(9) t(i)")
	const pick = "select --k 2 --value_col u --user_col u"
	for line, want := range map[string]string{
		"":                                                 "select or solve",
		"select --k 2":                                     "--input and --output",
		"select --nonsense 1":                              "nonsense",
		"select --input a b":                               "in quotes",
		"select --input a --output b":                      "duckwolfe batch",
		"select --per_col a":                               "per_col: it is not supported",
		"solve --stream":                                   "stream: it is not supported",
		"solve --k 2":                                      "only for the command select",
		"select --k 2 --k 3":                               "given twice",
		"select --k 2" + files:                             `the value column "note"`,
		"solve" + files:                                    "target must be",
		"solve --target z" + files:                         `target names the column "z"`,
		"solve --target u --delta 2" + files:               "delta is only for",
		pick + " --item_col v" + files:                     `the item column "v"`,
		pick + " --objective cut" + files:                  "cannot be sampled",
		pick + " --objective distance" + files:             "objective distance",
		pick + " --users u.parquet":                        "users: it is not supported",
		"solve --target u --loss softmax" + files:          "loss softmax",
		pick + " --power 0.5" + files:                      "power is only for",
		pick + " --sample 0" + files:                       "sample must be at least 1",
		pick + " --include x" + files:                      `the id "x"`,
		pick + " --cost_col c" + files:                     "pass that file too",
		pick + " --async" + files:                          "async would end Prism",
		pick + files + " --runner nowhere":                 "unknown runner",
		pick + " --runner prism --input none/* --output o": "no file matches",
		pick + " --runner prism --input in --output o":     "it is a folder",
		pick + " --runner prism --input in/*.parquet --output in/01.parquet": "one of the input files",
		pick + " --runner prism --input in/*.parquet --output in":            "name a file",
	} {
		f.refuses(line, want)
	}
}

func TestEverySQLArgumentIsTakenOrRefused(t *testing.T) {
	for command, f := range map[string]*call.Function{"select": call.Select, "solve": call.Fit} {
		for _, a := range f.Arguments[1:] { // the source is --input
			if !slices.ContainsFunc(flagsOf(command), func(flag call.Argument) bool { return flag.Name == a.Name }) {
				t.Errorf("%s has no flag for %s", command, a.Name)
			}
		}
	}
}

func TestBadInputFailsTheJobAndKeepsTheOutput(t *testing.T) {
	replace := func(query string) func(folder) {
		return func(f folder) { f.sql("COPY (%s) TO 'in/02.parquet'", query) }
	}
	for name, c := range map[string]struct {
		spoil       func(folder)
		flags, want string
	}{
		"cut short": {func(f folder) { f.write("in/02.parquet", f.read("in/02.parquet")[:900]) }, "", `02.parquet" as Parquet`},
		"damaged": {func(f folder) {
			data := f.read("in/02.parquet")
			copy(data[4:], bytes.Repeat([]byte{0xff}, 600))
			f.write("in/02.parquet", data)
		}, "", `02.parquet" as Parquet`},
		"another schema": {replace("SELECT 1::BIGINT AS person, 'x' AS film, 1::DOUBLE AS stars"), "", `02.parquet" differs`},
		"NaN":            {replace("SELECT 1::BIGINT AS person, 2 AS film, 'NaN'::DOUBLE AS stars"), "", `02.parquet": the value column "stars" holds NaN`},
		"two weights":    {func(folder) {}, " --weight_col stars", "has two weights"},
		"unknown item":   {func(folder) {}, " --exclude 999", `unknown item "999"`},
	} {
		t.Run(name, func(t *testing.T) {
			f := onPrism(t)
			f.shard(4, ratings)
			c.spoil(f)
			f.write("out.parquet", []byte("before"))
			if f.refuses("select --k 3 --sample 50 --tasks 4"+c.flags+files, c.want); string(f.read("out.parquet")) != "before" {
				t.Error("the output changed")
			}
		})
	}
}

func TestEmptyInputGivesNoRows(t *testing.T) {
	for name, query := range map[string]string{"no rows": "SELECT 1 AS a, 2 AS b, 3 AS c LIMIT 0", "NULL": "SELECT 1 AS a, 2 AS b, NULL::INT AS c"} {
		t.Run(name, func(t *testing.T) {
			f := onPrism(t)
			f.sql("COPY (%s) TO 'in.parquet'", query)
			for _, line := range []string{"select --k 2", "solve --target a"} {
				f.job(line + " --input in.parquet --output out.parquet --runner prism")
				f.holds("SELECT count(*) = 0 FROM 'out.parquet'")
			}
		})
	}
}
