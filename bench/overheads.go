package main

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

const smallTables = `
	CREATE TABLE ratings AS SELECT i // 10 AS person, hash(i) % 40 AS item, 1 + hash(-i) % 5 AS rating FROM range(500) t(i);
	CREATE TABLE vectors AS SELECT i AS id, [(hash(i % 12, d) % 100 + hash(i, d, 1) % 100 - 99.0)::FLOAT FOR d IN range(384)] AS v FROM range(100) t(i)`

func init() {
	const pick = "SELECT max(value) FROM scg_select('ratings', 5)"
	groupBy := smallQuery("a GROUP BY on the 500 rows", false,
		"SELECT 0 * max(mean) FROM (SELECT item, avg(rating) AS mean FROM ratings GROUP BY item ORDER BY mean DESC LIMIT 5)")
	register(benchmark{
		name: "small-select", work: "`scg_select`, 500 rows, k = 5, in an open connection",
		ours: smallQuery("duckwolfe", false, pick), peer: groupBy, target: target{speedup: 1.0 / 3},
	}, benchmark{
		name: "small-select-prepared", work: "the same, prepared",
		ours: smallQuery("duckwolfe", true, pick), peer: groupBy, target: target{speedup: 1 / 1.5},
	}, benchmark{
		name: "small-exemplars", work: "`scg_exemplars`, 100 × 384, k = 5, in an open connection",
		ours: smallQuery("duckwolfe", false, "SELECT max(value) FROM scg_exemplars('vectors', 5)"), peer: groupBy, target: target{speedup: 1.0 / 4},
	}, benchmark{
		name: "wide-fit", work: "`sfw_solve`, 500 rows of 4,000 plain columns, a given radius",
		prepare: func(w workspace) error { return generateColumns(w, 4000) }, ours: wideFit("duckwolfe", 4000),
		peer:   timedSQL("loading them", "CREATE OR REPLACE TABLE wide AS FROM '${DATA}/wide4000.parquet'; SELECT 0"),
		target: target{speedup: 1.0 / 3},
	}, benchmark{
		name: "wide-fit-scaling", work: "the same",
		prepare: func(w workspace) error { return errors.Join(generateColumns(w, 4000), generateColumns(w, 1000)) },
		ours:    wideFit("duckwolfe", 4000), peer: wideFit("1,000 columns", 1000), target: target{speedup: 1 / 4.8},
	}, benchmark{
		name: "many-groups", work: "300,000 `per_col` groups of 10 ratings, k = 2",
		prepare: func(w workspace) error {
			return w.parquet("tiny.parquet", "SELECT i % 4 AS person, hash(i) % 5 AS item, (1 + hash(-i) % 5)::FLOAT AS rating, i // 10 AS shop FROM range(3000000) t(i)")
		},
		ours:   timedSQL("duckwolfe", "SELECT avg(value) FROM scg_select('${DATA}/tiny.parquet', 2, per_col := 'shop') WHERE rank = 1"),
		peer:   timedSQL("a GROUP BY", "SELECT 0 * avg(best) FROM (SELECT max(rating) AS best FROM '${DATA}/tiny.parquet' GROUP BY shop, item)"),
		target: target{memoryMB: 700},
	})
}

// smallQuery is a side that gives the mean time of many runs, since one is too short to time.
func smallQuery(label string, prepared bool, query string) side {
	const runs = 40
	return side{label: label, run: func(w workspace) (m measurement, err error) {
		db, err := w.open()
		if err != nil {
			return m, err
		}
		defer db.Close()
		if _, err := db.Exec(smallTables); err != nil {
			return m, err
		}
		statement, err := db.Prepare(query)
		if err != nil {
			return m, err
		}
		return repeat(func() (value, seconds float64, err error) {
			started := time.Now()
			for run := 0; run < runs && err == nil; run++ {
				if prepared {
					err = statement.QueryRow().Scan(&value)
				} else {
					err = db.QueryRow(query).Scan(&value)
				}
			}
			return value, time.Since(started).Seconds() / runs, err
		})
	}}
}

func generateColumns(w workspace, columns int) error {
	var list []string
	for j := range columns {
		list = append(list, fmt.Sprintf("v[%d] AS x%[1]d", j+1))
	}
	return w.parquet(fmt.Sprintf("wide%d.parquet", columns), fmt.Sprintf(
		"SELECT %s, 2 * v[1] - v[2] + hash(i) %% 100 / 100 AS y FROM (SELECT i, [hash(i * %d + j) %% 1000 / 500 - 1 FOR j IN range(%[2]d)] AS v FROM range(500) t(i))",
		strings.Join(list, ", "), columns))
}

func wideFit(label string, columns int) side {
	return timedSQL(label, fmt.Sprintf("SELECT objective FROM sfw_run('${DATA}/wide%d.parquet', 'y', 2.5)", columns))
}
