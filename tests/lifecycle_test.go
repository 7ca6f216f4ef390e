package tests

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/duckwolfe/duckwolfe/ext"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

const makeRatings = "CREATE TABLE ratings AS SELECT i // 20 AS person, i * i % 97 AS film, 1 + i % 5 AS stars FROM range(?) t(i)"

// endless would run for hours.
const endless = "FROM scg_select(ratings, 5, 100000000, batch := 10000, method := 'scg')"

// cancelOnProgress cancels a query once its solver is running.
type cancelOnProgress struct{ cancel func() }

func (c cancelOnProgress) Scanned(int)              {}
func (c cancelOnProgress) Notice(string)            {}
func (c cancelOnProgress) Progress(string, float64) { c.cancel() }

// cancelMidSolve reports whether a query ends because of its cancellation.
func cancelMidSolve(run func(ctx context.Context) (sql.Result, error)) error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if _, err := run(monitor.With(ctx, cancelOnProgress{cancel})); !errors.Is(err, context.Canceled) {
		return fmt.Errorf("want a cancellation, got %v", err)
	}
	return nil
}

func cancelEndless(db *sql.DB) error {
	return cancelMidSolve(func(ctx context.Context) (sql.Result, error) { return db.ExecContext(ctx, endless) })
}

func TestEachRunOfAPreparedStatementHasItsOwnContext(t *testing.T) {
	db := open(t)
	mustQuery(t, db, makeRatings, 2000)
	statement, err := db.Prepare("FROM scg_select(ratings, 5, $1, method := 'scg')")
	if err != nil {
		t.Fatal(err)
	}
	defer statement.Close()
	for range 2 {
		if _, err := statement.Exec(10); err != nil {
			t.Error(err)
		}
		if err := cancelMidSolve(func(ctx context.Context) (sql.Result, error) { return statement.ExecContext(ctx, 100000000) }); err != nil {
			t.Error(err)
		}
	}
}

func TestTwoPoolsOnOneFileCanBothCancel(t *testing.T) {
	path := filepath.Join(t.TempDir(), "shop.db")
	var pools []*sql.DB
	for range 2 {
		db, err := ext.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		pools = append(pools, db)
	}
	mustQuery(t, pools[0], makeRatings, 2000)
	for _, db := range pools {
		if err := cancelEndless(db); err != nil {
			t.Error(err)
		}
	}
}

// settledHeap is the Go heap once everything unreachable has been freed.
func settledHeap() uint64 {
	var stats runtime.MemStats
	for range 3 { // pools and cleanups each take a cycle
		runtime.GC()
		time.Sleep(time.Millisecond)
	}
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestRowsAreFreedHoweverAQueryEnds(t *testing.T) {
	db := open(t)
	mustQuery(t, db, makeRatings, 1_000_000) // 12 MB when held
	before := settledHeap()
	fails := func(query string) func() error {
		return func() error {
			if _, err := db.Exec(query); err == nil {
				return errors.New("want an error")
			}
			return nil
		}
	}
	kept, err := db.Prepare("FROM scg_select(ratings, 2, method := 'greedy')")
	if err != nil {
		t.Fatal(err)
	}
	defer kept.Close()
	for name, end := range map[string]func() error{
		"an answer":    func() error { _, err := kept.Exec(); return err },
		"cancellation": func() error { return cancelEndless(db) },
		"a bad row":    fails("WITH r AS (SELECT person, film, if(person < 49000, 1, -1) FROM ratings) FROM scg_select(r, 2)"),
		"a SQL error":  fails("WITH r AS (SELECT person, film, if(person < 49000, 1, error('x')) FROM ratings) FROM scg_select(r, 2)"),
		"bad limits":   fails("FROM scg_select(ratings, 1, include := [0, 1], per_col := 'stars')"),
		"a late error": fails("SELECT error(item::VARCHAR) FROM scg_select(ratings, 2, method := 'greedy')"),
	} {
		if err := end(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if after := settledHeap(); after > before+2<<20 {
			t.Errorf("after %s the heap grew from %d to %d bytes", name, before, after)
		}
	}
}

// mixQueries runs solves, errors and cancellations on 16 goroutines.
func mixQueries(t *testing.T, db *sql.DB, queries int) {
	const solve, goroutines = "SELECT list(item ORDER BY rank) FROM scg_select(ratings, 5, seed := 1)", 16
	want := mustQuery(t, db, solve)
	var group sync.WaitGroup
	for worker := range goroutines {
		group.Go(func() {
			for query := worker; query < queries; query += goroutines {
				switch (query + query/goroutines) % 4 {
				case 0:
					if got, err := queryRows(db, solve); err != nil || got[0] != want {
						t.Errorf("got %v, %v; want %v", got, err, want)
					}
				case 1:
					if _, err := db.Exec("FROM scg_select(ratings, 5, objective := 'probabilistic')"); err == nil {
						t.Error("want an error")
					}
				case 2:
					if err := cancelEndless(db); err != nil {
						t.Error(err)
					}
				case 3: // a cancellation at any stage
					ctx, cancel := context.WithTimeout(t.Context(), time.Duration(query%40)*time.Millisecond)
					if _, err := db.ExecContext(ctx, endless); err == nil {
						t.Error("want a timeout")
					}
					cancel()
				}
			}
		})
	}
	group.Wait()
}

func openPool(t *testing.T) *sql.DB {
	db := open(t)
	db.SetMaxOpenConns(16)
	db.SetMaxIdleConns(16)
	mustQuery(t, db, makeRatings, 4000)
	return db
}

func TestConcurrentQueries(t *testing.T) { mixQueries(t, openPool(t), 64) }
