package main

import (
	"errors"
	"fmt"
)

func init() {
	register(benchmark{
		name: "complete-paper", work: "the paper's matrix completion, T = 10,000, batch 1000",
		prepare: preparePaperMatrix,
		ours: timedSQL("duckwolfe", `SELECT error FROM sfw_complete_run('${DATA}/paper.parquet', 2000, 10000, psd := true,
			method := 'sfw', batch := 1000, rho := [1, 1, 2 / 3], step := [1, 1, 1])`),
		peer: side{label: "the same loop in NumPy", python: []string{"numpy_completion.py", "paper.f64", "2000", "10000", "1000"}},
		// The two draw different entries, and either error has a standard deviation of 2% over seeds.
		target: target{speedup: 10, valueAtMost: 1},
	}, benchmark{
		name: "complete-scaling", work: "default `sfw_complete`, 2M generated entries",
		prepare: func(w workspace) error {
			return errors.Join(generateEntries(w, 200_000), generateEntries(w, 2_000_000))
		},
		ours:   completeSide("duckwolfe", 2_000_000),
		peer:   completeSide("200,000 entries", 200_000),
		target: target{speedup: 1.0 / 12, memoryRatio: 12},
	})
}

func completeSide(label string, entries int) side {
	return timedSQL(label, fmt.Sprintf("SELECT held_out_rmse FROM sfw_complete_run('${DATA}/entries-%d.parquet')", entries))
}

// gaussianOf is SQL for a standard normal number that the arguments fix.
func gaussianOf(arguments string) string {
	return fmt.Sprintf("sqrt(-2 * ln((hash(concat_ws(' ', %[1]s)) + 1.0) / 2 ** 64)) * cos(2 * pi() * hash(concat_ws('/', %[1]s)) / 2 ** 64)", arguments)
}

// preparePaperMatrix follows the paper, with W scaled so that the nuclear norm is its mean, 2000.
func preparePaperMatrix(w workspace) error {
	return errors.Join(w.parquet("paper.parquet", `
		WITH w AS (SELECT i, k, `+gaussianOf("'w', i, k")+` AS x FROM range(200) s(i), range(10) t(k)),
			l AS (SELECT i, j, `+gaussianOf("'l', i, j")+` AS x FROM range(200) s(i), range(200) t(j)),
			truth AS (SELECT a.i, b.i AS j, sum(a.x * b.x) * 2000 / (SELECT sum(x * x) FROM w) AS x FROM w a JOIN w b USING (k) GROUP BY ALL)
		SELECT t.i, t.j, t.x + (l.x + m.x) / 10 AS value
		FROM truth t JOIN l USING (i, j) JOIN l m ON m.i = t.j AND m.j = t.i
		WHERE hash(least(t.i, t.j) * 200 + greatest(t.i, t.j)) % 5 > 0`),
		w.raw("paper.f64", "FROM '${DATA}/paper.parquet'", 64))
}

// generateEntries makes a noisy matrix of rank 5 with 1000 columns, and 100 entries in each row.
func generateEntries(w workspace, entries int) error {
	return w.parquet(fmt.Sprintf("entries-%d.parquet", entries), fmt.Sprintf(`
		WITH u AS (SELECT i, list(%s ORDER BY k) AS x FROM range(%[4]d // 100) s(i), range(5) t(k) GROUP BY i),
			v AS (SELECT j, list(%[2]s ORDER BY k) AS x FROM range(1000) s(j), range(5) t(k) GROUP BY j)
		SELECT i, j, list_dot_product(u.x, v.x) + %[3]s AS value
		FROM range(%[4]d) t(n) JOIN u ON i = n // 100 JOIN v ON j = hash(n) %% 1000`,
		gaussianOf("'u', i, k"), gaussianOf("'v', j, k"), gaussianOf("'noise', n"), entries))
}
