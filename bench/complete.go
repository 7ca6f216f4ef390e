package main

import (
	"errors"
	"fmt"
	"time"
)

// The two sides draw different entries, and either error has a standard deviation of 2% over seeds.
const paperSeeds = 10

func init() {
	register(benchmark{
		name: "complete-paper", work: "the paper's matrix completion, T = 10,000, batch 1000; the mean error over " + fmt.Sprint(paperSeeds) + " seeds",
		prepare: preparePaperMatrix,
		ours: overSeeds("duckwolfe", `SELECT error FROM sfw_complete_run('${DATA}/paper.parquet', 2000, 10000, psd := true,
			method := 'sfw', batch := 1000, rho := [1, 1, 2 / 3], step := [1, 1, 1], seed := %d)`),
		peer:   side{label: "the same loop in NumPy", python: []string{"numpy_completion.py", "paper.f64", "2000", "10000", "1000", fmt.Sprint(paperSeeds)}},
		target: target{speedup: 10, valueAtMost: 1},
	}, benchmark{
		name: "complete-scaling", work: "default `sfw_complete`, 2M generated entries",
		prepare: func(w workspace) error {
			return errors.Join(generateEntries(w, 200_000), generateEntries(w, 2_000_000))
		},
		ours:   completeSide("duckwolfe", 2_000_000),
		peer:   completeSide("200,000 entries", 200_000),
		target: target{speedup: 1.0 / 12, memoryRatio: 12},
	}, benchmark{
		name: "complete-top", work: "`sfw_top`, each MovieLens 1M user's 10 best unseen films; the value is a checksum of the lists",
		prepare: prepareMovieLensModel,
		ours:    timedSQL("duckwolfe", topChecksum+"sfw_top('${DATA}/ml1m-model.parquet', 10, '${DATA}/ml1m.parquet')"),
		peer: timedSQL("plain SQL", topChecksum+`(
			WITH model AS (FROM '${DATA}/ml1m-model.parquet'), pairs AS (
				SELECT r.id AS row_id, c.id, r.bias + c.bias + list_dot_product(r.factors, c.factors) AS prediction
				FROM (FROM model WHERE side = 'row') r, (FROM model WHERE side = 'column') c
			), lists AS (
				SELECT row_id, max_by(id, prediction, 10) AS best
				FROM pairs ANTI JOIN '${DATA}/ml1m.parquet' ON person = row_id AND item = id GROUP BY row_id)
			SELECT row_id, generate_subscripts(best, 1) AS rank, unnest(best) AS column_id FROM lists)`),
		target: target{speedup: 10, valueAtLeast: 1, valueAtMost: 1},
	})
}

// topChecksum changes out of recognition if one pick or its place does.
const topChecksum = "SELECT (1 + bit_xor(hash(row_id::BIGINT, rank::BIGINT, column_id::BIGINT)) % 9999999)::DOUBLE FROM "

func prepareMovieLensModel(w workspace) error {
	if err := prepareMovieLens(w); err != nil {
		return err
	}
	return w.parquet("ml1m-model.parquet", "FROM sfw_complete('${DATA}/ml1m.parquet')")
}

// overSeeds is timedSQL for a query with a %d for its seed. The value is the mean over the seeds, and the time the median.
func overSeeds(label, query string) side {
	return side{label: label, run: func(w workspace) (m measurement, _ error) {
		db, err := w.open()
		if err != nil {
			return m, err
		}
		defer db.Close()
		var times []float64
		for seed := range paperSeeds {
			started := time.Now()
			numbers, err := w.numbers(db, fmt.Sprintf(query, seed))
			if err != nil {
				return m, err
			}
			m.Value, times = m.Value+numbers[0]/paperSeeds, append(times, time.Since(started).Seconds())
		}
		m.Seconds, m.PeakMB = median(times), peakMB()
		return m, nil
	}}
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
