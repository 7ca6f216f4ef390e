package result

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/duckdb/duckdb-go/v2"
)

func newRunner(t *testing.T) *Runner {
	connector, err := duckdb.NewConnector("", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer connector.Close()
	runner, err := NewRunner(t.Context(), connector)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { runner.Close() })
	return runner
}

func all(t *testing.T, r *Runner, statement string) ([]Column, []Row) {
	t.Helper()
	columns, rows, err := r.All(t.Context(), statement)
	if err != nil {
		t.Fatalf("%s: %v", statement, err)
	}
	return columns, rows
}

func TestTextIsDuckDBs(t *testing.T) {
	r := newRunner(t)
	all(t, r, "SET TimeZone = 'Asia/Kathmandu'")
	queries := []string{
		"FROM test_all_types()",
		"SELECT NULL, 1::VARIANT, '{\"a\": 1}'::JSON",
		"SELECT (hash(i) % 1000)::DOUBLE / (1 + i % 7) * 10 ** (i % 60 - 30) FROM range(5000) t(i)",
		"SELECT unnest(['nan', '-nan', 'inf', '-inf', '-0.0', '1e15', '1e16', '1e-4', '1e-5', '5e-324'])::DOUBLE",
		fmt.Sprintf("SELECT DATE '2000-01-01' + i::INT FROM range(%d) t(i)", 2*chunksAtOnce*2048),
		"SELECT now() WHERE false",
	}
	columns, _ := all(t, r, "FROM test_all_types() LIMIT 0")
	for _, column := range columns {
		if column.Type == "" {
			t.Errorf("the type of %s has no name", column.Name)
		} else if isPlain(column.Type) {
			queries = append(queries, fmt.Sprintf("SELECT %q FROM test_all_types()", column.Name))
		}
	}
	for _, query := range queries {
		_, got := all(t, r, query)
		_, want := all(t, r, "SELECT COLUMNS(*)::VARCHAR FROM ("+query+")")
		if len(got) != len(want) {
			t.Fatalf("%s: %d rows, want %d", query, len(got), len(want))
		}
		for i := range want {
			if !reflect.DeepEqual(got[i], want[i]) {
				t.Fatalf("%s:\ngot  %v\nwant %v", query, got[i], want[i])
			}
		}
	}
}

func TestStatementRunsOnceAndAsWritten(t *testing.T) {
	r := newRunner(t)
	all(t, r, "CREATE SEQUENCE s; CREATE TABLE t(a INT[]); BEGIN")
	columns, rows := all(t, r, "INSERT INTO t VALUES ([nextval('s')]) RETURNING a, a")
	if columns[1].Name != "a" || rows[0][1].String != "[1]" {
		t.Errorf("got %v, %v", columns, rows)
	}
	if _, rows = all(t, r, "ROLLBACK; SELECT nextval('s'), count(*) FROM t"); rows[0][0].String != "2" || rows[0][1].String != "0" {
		t.Errorf("got %v", rows)
	}
}
