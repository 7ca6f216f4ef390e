package tests

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

// fitPoints has so many rows, in several row groups if they are many, and repeats some.
const fitPoints = `CREATE OR REPLACE TABLE points AS
	SELECT hash(i) %% 50 / 25 - 1 AS a, MAP {hash(i, 1) %% 20: 1} AS m, hash(i, 2) %% 3 AS shop,
		a + m.map_keys()[1] / 20 + hash(i, 3) %% 9 / 4 - 1.5 AS y, if(y > 0, 'yes', 'no') AS label
	FROM range(%d) t(i) ORDER BY %s`

func TestAFitIsTheSameOnAnyThreads(t *testing.T) {
	db := open(t)
	fit := func(options string) string {
		return mustQuery(t, db, "SELECT weights, objective, gap FROM sfw_run(points, features := ['a', 'm'], "+options+")")
	}
	for _, c := range []struct {
		rows    int
		order   string // of the second run
		options []string
	}{
		{130_000, "hash(i, 4)", []string{"target := 'label', radius := 3, loss := 'logistic'", "target := 'y', sample := 5000, per_col := 'shop'"}},
		// These outgrow what is held whole, so the sample follows the rows' positions.
		{450_000, "i", []string{"target := 'y', radius := 3, method := 'sfw', T := 99, sample := 5000"}},
	} {
		mustQuery(t, db, "SET threads = 1;"+fmt.Sprintf(fitPoints, c.rows, "i"))
		var want []string
		for _, options := range c.options {
			want = append(want, fit(options))
		}
		mustQuery(t, db, "SET threads = 4;"+fmt.Sprintf(fitPoints, c.rows, c.order))
		for i, options := range c.options {
			if got := fit(options); got != want[i] {
				t.Errorf("%s:\none thread gives %s\nand four give %s", options, want[i], got)
			}
		}
	}
}

// The first class to arrive is the negative one, which cannot be known until the other comes.
func TestAStreamSortedByClassSaysSo(t *testing.T) {
	db, notices := open(t), &fileNotices{Monitor: monitor.From(t.Context())}
	mustQuery(t, db, fmt.Sprintf(fitPoints, 400_000, "label"))
	const options = "points, 'label', 20, loss := 'logistic', features := ['a']"
	var (
		status string
		apart  float64
	)
	err := db.QueryRowContext(monitor.With(t.Context(), notices), `
		SELECT s.status, list_distance([x.weight FOR x IN s.weights], [x.weight FOR x IN h.weights])
		FROM sfw_run(`+options+`, stream := true) s, sfw_run(`+options+`) h`).Scan(&status, &apart)
	if err != nil || status != "ordered_stream" || apart > 0.05 || !strings.Contains(fmt.Sprint(notices.texts), "as if sorted") {
		t.Errorf("%s, %v from the best weights, with the notices %q (%v)", status, apart, notices.texts, err)
	}
}

func TestAFitCanBeCancelled(t *testing.T) {
	db := open(t)
	mustQuery(t, db, fmt.Sprintf(fitPoints, 1000, "i"))
	if err := cancelMidSolve(func(ctx context.Context) (sql.Result, error) {
		return db.ExecContext(ctx, "FROM sfw_solve(points, 'y', 1, 100000000, method := 'sfw')")
	}); err != nil {
		t.Error(err)
	}
}

func TestFitOptionsBindAsParameters(t *testing.T) {
	db := open(t)
	mustQuery(t, db, fmt.Sprintf(fitPoints, 1000, "i"))
	const query = "SELECT rows_held, radius, gap IS NULL FROM sfw_run($1, $2, $3, sample := $4, stream := $5)"
	got := mustQuery(t, db, query, "points", "y", 0.5, 100, false) + "; " + mustQuery(t, db, query, "points", "y", 2, nil, true)
	if want := "100 | 0.5 | false; 1000 | 2 | true"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
