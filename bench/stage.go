package main

import (
	"context"
	"errors"

	"github.com/duckwolfe/duckwolfe/internal/base/ablation"
)

// Each row here runs the method auto beside itself without the paper's solver, which then stays at its starting point.
// Most convex problems skip that stage unless T is given, so their rows give it.
func init() {
	const (
		ks       = "FROM (VALUES (5), (10), (20), (40), (80)) t(k), "
		films    = "WITH films AS (SELECT DISTINCT item, hash(item) % 20 AS genre, 1 + hash(item, 1) % 9 AS price FROM '${DATA}/ml1m.parquet') "
		selected = "SELECT avg(value) FROM (SELECT max(value) AS value " + ks + "scg_select('${DATA}/ml1m.parquet', "
		graph    = `WITH edges AS (SELECT DISTINCT least(a, b) AS a, greatest(a, b) AS b
			FROM (SELECT hash(i) % 300 AS a, hash(i, 1) % 300 AS b FROM range(3000) t(i)) WHERE a <> b)`
	)
	dense := func(w workspace) error { return generatePoints(w, "short", 200_000, 20, "score > logit") }
	for _, row := range []struct {
		name, work, query string
		prepare           func(workspace) error
	}{
		{"select", "`scg_select`, MovieLens 1M, the mean over k = 5, 10, 20, 40, 80", selected + "k) GROUP BY k)", prepareMovieLens},
		{"select-quota", "the same under quotas", films + selected + "k, items := films, category_col := 'genre', quota := 1 + k // 20) GROUP BY k)", prepareMovieLens},
		{"select-budget", "the same under a budget", films + selected + "items := films, cost_col := 'price', budget := 3 * k) GROUP BY k)", prepareMovieLens},
		{"select-cut", "`scg_select`, a cut of 300 nodes", graph + " SELECT avg(value) " + ks + "scg_run(edges, k, objective := 'cut')", nil},
		{"exemplars", "`scg_exemplars`, 20,000 × 128, k = 100", "SELECT value FROM scg_exemplars_run('${DATA}/vectors20000.parquet', 100)",
			func(w workspace) error { return generateVectors(w, 20_000) }},
		{"allocate", "`scg_allocate`, 20,000 users and 300 items, with `T := 200`", `WITH sees AS (SELECT i // 8 AS person, i % 8 + 8 * floor(38 * (hash(i) % 1000 / 1000) ** 2)::INT,
			(1 + hash(i, 1) % 20) / 100 FROM range(160000) t(i)) SELECT value FROM scg_allocate_run(sees, 100, T := 200)`, nil},
		{"maximize", "`scg_quadratic`, 300 variables, not monotone", graph + `, terms AS (SELECT a, b, -2 FROM edges
			UNION ALL SELECT node, NULL, count(*) FROM (SELECT unnest([a, b]) AS node FROM edges) GROUP BY node) SELECT value FROM scg_quadratic_run(terms)`, nil},
		{"minimize", "`sfw_quadratic`, a portfolio of 300, with `T := 200`", `WITH risk AS (SELECT i, j, (i = j)::INT * (1 + i % 7) + (1 + sin(i) / 2) * (1 + sin(j) / 2)
			FROM range(300) s(i), range(300) t(j)) SELECT objective FROM sfw_quadratic_run(risk, T := 200, domain := 'simplex')`, nil},
		{"fit", "`sfw_solve`, l1 logistic, 200,000 × 20 and a9a, with `T := 100`", `SELECT (SELECT avg(objective) FROM sfw_solve('${DATA}/short.parquet', 'y', 3, T := 100, loss := 'logistic'))
			+ (SELECT avg(objective) FROM sfw_solve('${DATA}/a9a.parquet', 'y', 12, T := 100, loss := 'logistic'))`,
			func(w workspace) error { return errors.Join(prepareA9A(w), dense(w)) }},
		{"complete", "`sfw_complete`, the paper's matrix, radius 2000", "SELECT objective FROM sfw_complete_run('${DATA}/paper.parquet', 2000, psd := true)",
			preparePaperMatrix},
	} {
		register(benchmark{name: "stage-" + row.name, work: row.work, prepare: row.prepare,
			ours: stageSide(context.Background(), "duckwolfe", row.query),
			peer: stageSide(ablation.WithoutStage(context.Background()), "without the stage", row.query)})
	}
}

func stageSide(ctx context.Context, label, query string) side {
	return side{label: label, run: func(w workspace) (measurement, error) {
		db, err := w.open()
		if err != nil {
			return measurement{}, err
		}
		defer db.Close()
		return repeat(func() (value, _ float64, err error) {
			err = db.QueryRowContext(ctx, w.expand(query)).Scan(&value)
			return value, 0, err
		})
	}}
}
