package tests

import (
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

func TestModelsTellWhatTheyMayHaveMisread(t *testing.T) {
	db := open(t)
	if _, err := db.Exec(`
		CREATE TABLE stars AS SELECT a AS person, 100 + b AS film, a + b AS stars FROM range(6) s(a), range(6) t(b);
		CREATE TABLE tastes AS FROM sfw_complete('stars');
		CREATE TABLE shops AS SELECT 'x' AS per, * FROM tastes;
		CREATE TABLE raw AS SELECT 'c' || i AS id, ['a', 'b'][1 + i % 2] AS kind, i % 7 AS x, x + i % 2 + sin(i) AS y FROM range(60) t(i);
		CREATE TABLE clean AS SELECT * EXCLUDE (id) FROM raw;
		CREATE TABLE plain AS FROM sfw_solve('raw', 'y', 2);
		CREATE TABLE encoded AS FROM sfw_solve('raw', 'y', 2, encode := true)`); err != nil {
		t.Fatal(err)
	}
	for query, want := range map[string][]string{
		`FROM sfw_complete('stars')`:                      nil,
		`FROM sfw_complete('stars', 20, 5, batch := 9)`:   nil,
		`FROM sfw_complete('stars', T := 5, batch := 9)`:  {"T, batch cannot act"},
		`FROM sfw_fill('stars', 'tastes')`:                nil,
		`FROM sfw_top('tastes', 2, 'stars')`:              nil,
		`FROM sfw_solve('clean', 'y', 2, encode := true)`: nil,
		`FROM sfw_predict('raw', 'encoded')`:              nil,
		`FROM sfw_solve('raw', 'y', 2)`:                   {"encode := true"},

		`WITH s AS (SELECT person % 2 AS g, person, film, 1 FROM stars) FROM sfw_complete('s', per_col := 'g')`:                           {"nothing to learn"},
		`WITH s AS (SELECT i, j, 100 ** j * (sin(i) + sin(i * i + i * j) / 3) FROM range(99) s(i), range(3) t(j)) FROM sfw_complete('s')`: {"standardize"},
		`WITH s AS (SELECT i, i % 5 AS alien, i % 3 AS brazil, i % 4 AS cars FROM range(20) t(i)) FROM sfw_complete('s')`:                 {"UNPIVOT"},
		`WITH s AS (SELECT film, person FROM stars) FROM sfw_fill('s', 'tastes')`:                                                         {"lacks some ids", "row_col and column_col"},
		`WITH s AS (SELECT 99, film FROM stars) FROM sfw_fill('s', 'tastes')`:                                                             {"lacks some ids"},
		`WITH s AS (SELECT NULL::INT, film FROM stars) FROM sfw_fill('s', 'tastes')`:                                                      {"NULL where an id is"},
		`WITH s AS (SELECT 'y' AS g, * FROM stars) FROM sfw_fill('s', 'shops', per_col := 'g')`:                                           {`groups that the model lacks, first "y"`},
		`WITH s AS (SELECT film, person FROM stars UNION ALL SELECT 1, 100) FROM sfw_top('tastes', 2, 's')`:                               {"row_col and column_col"},

		`WITH s AS (SELECT *, NULL AS void FROM raw) FROM sfw_solve('s', 'y', 2, encode := true, per_col := 'kind')`: {`["id"]`, `all NULL: ["void"]`},
		`WITH s AS (SELECT 'z' || i AS kind, NULL::INT AS x FROM range(5000) t(i)) FROM sfw_predict('s', 'encoded')`: {`"x" has NULLs`, `"kind" has values`},
		`WITH s AS (SELECT NULL::INT AS x FROM range(5000)) FROM sfw_predict('s', 'plain')`:                          {`NULL feature, such as "x"`},
		`WITH m AS (SELECT 'a' AS per, * FROM plain) FROM sfw_predict('raw', 'm', per_col := 'kind')`:                {`groups that the model lacks, first "b"`},
	} {
		notices := &fileNotices{Monitor: monitor.From(t.Context())}
		if _, err := db.ExecContext(monitor.With(t.Context(), notices), "CREATE OR REPLACE TABLE answer AS "+query); err != nil {
			t.Fatalf("%s: %v", query, err)
		}
		matches := len(notices.texts) == len(want)
		for i := 0; i < len(want) && matches; i++ {
			matches = strings.Contains(notices.texts[i], want[i])
		}
		if !matches {
			t.Errorf("%s: want notices with %q, got %q", query, want, notices.texts)
		}
	}
}
