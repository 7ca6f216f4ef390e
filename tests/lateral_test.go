package tests

import (
	"sync/atomic"
	"testing"

	"github.com/duckwolfe/duckwolfe/ext"
)

func TestLateralRadiiScanOnce(t *testing.T) {
	db := open(t)
	mustQuery(t, db, "CREATE TABLE points AS SELECT sin(i) AS x, i % 2 AS g, 9 * x AS y FROM range(300) t(i)")
	for _, options := range []string{"", ", per_col := 'g'", ", sample := 100"} {
		var scanned atomic.Int64
		ctx := ext.WithMonitor(t.Context(), ext.Monitor{Scanned: func(rows int) { scanned.Add(int64(rows)) }})
		var right bool
		err := db.QueryRowContext(ctx, "SELECT count(DISTINCT r) = 5 AND bool_and(abs(weights[1].weight - r) < 1e-9) "+
			"FROM range(1, 6) t(r), sfw_run('points', 'y', r, features := 'x'"+options+")").Scan(&right)
		if err != nil || !right || scanned.Load() != 300 {
			t.Errorf("%q: read %d rows of 300; right answers: %v (%v)", options, scanned.Load(), right, err)
		}
	}
}

func TestALateralKScansOnce(t *testing.T) {
	db := open(t)
	mustQuery(t, db, makeRatings, 300)
	var scanned atomic.Int64
	ctx := ext.WithMonitor(t.Context(), ext.Monitor{Scanned: func(rows int) { scanned.Add(int64(rows)) }})
	var picks int
	err := db.QueryRowContext(ctx, "SELECT count(*) FROM range(1, 4) t(k), scg_select('ratings', k)").Scan(&picks)
	if err != nil || picks != 6 || scanned.Load() != 300 {
		t.Errorf("read %d rows of 300, and picked %d of 6 (%v)", scanned.Load(), picks, err)
	}
}

// DuckDB 1.5 gives such sources one scan, so this is not in tests/sql.
func TestALateralSourceMayChangeItsShape(t *testing.T) {
	got := mustQuery(t, open(t), `SELECT n, len(weights) FROM range(1, 4) t(n),
		(WITH powers AS (SELECT [sin(i) ^ k FOR k IN range(1, n + 1)] AS v, cos(i) AS y FROM range(90) s(i)) FROM sfw_run('powers', 'y', n)) ORDER BY n`)
	if want := "1 | 2\n2 | 3\n3 | 4"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
