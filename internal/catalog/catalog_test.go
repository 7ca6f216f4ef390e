package catalog

import (
	"os"
	"reflect"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	functions := parse(`-- About the file.

CREATE TEMP MACRO twin(/* arguments of pick */) AS TABLE FROM pick(/* pass on pick */);

-- Picks things.
-- Quickly.
-- Returns: rank,
-- item
-- Example: WITH t AS (SELECT 1)
--   FROM pick(t);
CREATE TEMP MACRO pick(
    source,            -- the rows (any, really)
    how := 'a, b',     -- the way,
                       -- at length
    lower := -1.5      -- the limit
) AS TABLE SELECT f(1);`)
	arguments := []Argument{{"source", "", "the rows (any, really)"}, {"how", "'a, b'", "the way, at length"}, {"lower", "-1.5", "the limit"}}
	want := []Function{
		{Name: "twin", Arguments: arguments, twinOf: "pick"},
		{"pick", "Picks things. Quickly.", arguments, "rank, item", "WITH t AS (SELECT 1)\n  FROM pick(t);", ""},
	}
	if !reflect.DeepEqual(functions, want) {
		t.Errorf("got  %+v\nwant %+v", functions, want)
	}
}

func TestEveryFunctionIsDocumented(t *testing.T) {
	for _, f := range Functions() {
		if f.Description == "" || f.Returns == "" || !strings.Contains(f.Example, f.Name+"(") {
			t.Errorf("%s needs a description, a Returns line and an Example that calls it", f.Name)
		}
		for _, argument := range f.Arguments {
			if argument.Description == "" {
				t.Errorf("%s: %s needs a comment", f.Name, argument.Name)
			}
		}
	}
}

func TestReferenceIsCurrent(t *testing.T) {
	page, err := os.ReadFile("../../docs/reference.md")
	if err != nil || string(page) != Reference() {
		t.Errorf("docs/reference.md is out of date: run go generate ./sql (%v)", err)
	}
}
