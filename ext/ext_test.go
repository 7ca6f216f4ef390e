package ext_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/ext"
)

const makeRatings = "CREATE TABLE ratings(person, film, stars) AS VALUES (1, 'Alien', 5), (2, 'Alien', 1), (2, 'Cars', 4)"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func bestFilm(t *testing.T, row *sql.Row, want string) {
	t.Helper()
	var film string
	if err := row.Scan(&film); err != nil || film != want {
		t.Errorf("got %q, %v; want %q", film, err, want)
	}
}

func TestEveryPooledConnectionHasTheFunctions(t *testing.T) {
	db := must(sql.Open("duckwolfe", ""))
	defer db.Close()
	must(db.Exec(makeRatings))
	for range 3 {
		conn := must(db.Conn(t.Context()))
		defer conn.Close()
		bestFilm(t, conn.QueryRowContext(t.Context(), "SELECT item FROM scg_select(ratings, 1)"), "Alien")
	}
}

func TestParametersBind(t *testing.T) {
	db := must(ext.Open(""))
	defer db.Close()
	must(db.Exec(makeRatings))
	bestFilm(t, db.QueryRow("SELECT item FROM scg_select(?, ?, ?, objective := ?, value_col := ?, rho := ?, exclude := ?, seed := ?)",
		"ratings", 1, 50, "concave", "STARS", []float64{1, 0, 0.5}, []string{"Alien"}, nil), "Cars")
	bestFilm(t, db.QueryRow("SELECT item FROM scg_select(ratings, $k, method := $how)", sql.Named("k", 1), sql.Named("how", "greedy")), "Alien")
}

func TestATransactionSeesItsOwnRows(t *testing.T) {
	db := must(ext.Open(""))
	defer db.Close()
	must(db.Exec(makeRatings))
	tx := must(db.Begin())
	defer tx.Rollback()
	must(tx.Exec("INSERT INTO ratings VALUES (1, 'Dune', 9)"))
	bestFilm(t, tx.QueryRow("SELECT item FROM scg_select(ratings, 1)"), "Dune")
	bestFilm(t, db.QueryRow("SELECT item FROM scg_select(ratings, 1)"), "Alien")
}

func TestAReadOnlyFileIsLeftAsItWas(t *testing.T) {
	path := filepath.Join(t.TempDir(), "shop.db")
	plain := must(sql.Open("duckdb", path))
	must(plain.Exec(makeRatings))
	plain.Close()
	before := must(os.ReadFile(path))

	for _, dsn := range []string{path + "?access_mode=read_only", path} {
		db := must(ext.Open(dsn))
		bestFilm(t, db.QueryRow("SELECT item FROM scg_select(ratings, 1)"), "Alien")
		if db.Close(); !slices.Equal(before, must(os.ReadFile(path))) {
			t.Errorf("%s: the file changed", dsn)
		}
	}
}

func TestConnectorRunsItsHookAndKeepsTheDriversAPI(t *testing.T) {
	db := sql.OpenDB(must(ext.NewConnector("", func(conn driver.ExecerContext) error {
		_, err := conn.ExecContext(context.Background(), makeRatings+"; CREATE TEMP VIEW best AS FROM scg_select(ratings, 1)", nil)
		return err
	})))
	defer db.Close()
	conn := must(db.Conn(t.Context()))
	defer conn.Close()
	err := conn.Raw(func(raw any) error {
		appender := must(duckdb.NewAppenderFromConn(raw.(driver.Conn), "", "ratings"))
		defer appender.Close()
		return appender.AppendRow(int32(1), "Dune", int32(9))
	})
	if err != nil {
		t.Fatal(err)
	}
	bestFilm(t, conn.QueryRowContext(t.Context(), "SELECT item FROM best"), "Dune")
}

func TestABadSettingIsAnError(t *testing.T) {
	if _, err := ext.Open("?threads=many"); err == nil {
		t.Error("want an error")
	}
}

func TestAMonitorHearsOnlyItsOwnStatement(t *testing.T) {
	db := must(ext.Open(""))
	defer db.Close()
	db.SetMaxOpenConns(1)
	must(db.Exec(makeRatings))
	statement := must(db.Prepare("FROM scg_select(ratings, 1, 5000, method := 'scg', sample := 1)"))
	var notices, rows, reports [2]atomic.Int64
	for i := range 2 {
		must(statement.ExecContext(ext.WithMonitor(t.Context(), ext.Monitor{
			Notice:   func(string) { notices[i].Add(1) },
			Scanned:  func(n int) { rows[i].Add(int64(n)) },
			Progress: func(string, float64) { reports[i].Add(1) },
		})))
	}
	must(statement.ExecContext(ext.WithMonitor(t.Context(), ext.Monitor{})))
	for i := range 2 {
		if notices[i].Load() != 1 || rows[i].Load() != 3 || reports[i].Load() == 0 {
			t.Errorf("run %d: %d notices, %d rows, %d reports", i, notices[i].Load(), rows[i].Load(), reports[i].Load())
		}
	}
}

func TestEachConnectionHasItsOwnNotices(t *testing.T) {
	db := must(ext.Open(""))
	defer db.Close()
	must(db.Exec(makeRatings))
	sampling, other := must(db.Conn(t.Context())), must(db.Conn(t.Context()))
	defer sampling.Close()
	defer other.Close()
	must(sampling.ExecContext(t.Context(), "FROM scg_select(ratings, 1, sample := 1)"))
	must(other.ExecContext(t.Context(), "FROM scg_select(ratings, 1)"))
	const count = "SELECT count(*) FROM duckwolfe_notices()"
	bestFilm(t, sampling.QueryRowContext(t.Context(), count), "1")
	bestFilm(t, other.QueryRowContext(t.Context(), count), "0")
}
