package main

import (
	"fmt"
	"strings"
	"time"
)

// Every value here is the log loss on clicks that the fit has not seen.
func init() {
	const work = "`sfw_solve`, streamed l1 logistic, 3M × 100,000 sparse, "
	streamed := clicksSide("duckwolfe", 1, "3000, stream := true")
	register(benchmark{
		name: "stream-sgd", work: work + "radius 3000, from Parquet", prepare: generateClicks, ours: streamed,
		peer:   side{label: "one pass of SGDClassifier, from memory", python: []string{"one_pass.py", "sgd"}},
		target: target{speedup: 1, valueAtMost: 1},
	}, benchmark{
		name: "stream-ftrl", work: work + "choosing its radius", prepare: generateClicks, ours: clicksSide("duckwolfe", 1, "stream := true"),
		peer:   side{label: "one pass of FTRL in Numba, from memory", python: []string{"one_pass.py", "ftrl"}},
		target: target{valueAtMost: 1.01},
	}, benchmark{
		name: "stream-held", work: "`sfw_solve`, the same clicks all held, radius 3000", prepare: generateClicks,
		ours: clicksSide("duckwolfe", 1, "3000"), peer: relabel("streamed", streamed),
		target: target{memoryMB: 1500, valueAtLeast: 1 / 1.02},
	}, benchmark{
		name: "stream-tenfold", work: work + "read ten times over", prepare: generateClicks,
		ours: clicksSide("duckwolfe", 10, "3000, stream := true"), peer: relabel("read once", streamed),
		target: target{speedup: 1.0 / 12, memoryMB: 600},
	})
}

// clicksSide times the fit alone. A long one is run only once.
func clicksSide(label string, copies int, options string) side {
	rows := func(copies int, test string) string {
		return fmt.Sprintf("SELECT y, m FROM read_parquet([%s], file_row_number := true) WHERE file_row_number %s 3000000",
			strings.Repeat("'${DATA}/clicks.parquet',", copies), test)
	}
	return side{label: label, run: func(w workspace) (m measurement, err error) {
		db, err := w.open()
		if err != nil {
			return m, err
		}
		defer db.Close()
		work := func() (value, seconds float64, err error) {
			started := time.Now()
			_, err = db.Exec(w.expand("CREATE OR REPLACE TABLE model AS WITH seen AS (" + rows(copies, "<") + ") " +
				"FROM sfw_solve(seen, 'y', " + options + ", loss := 'logistic')"))
			if seconds = time.Since(started).Seconds(); err != nil {
				return 0, 0, err
			}
			loss, err := w.numbers(db, "WITH unseen AS ("+rows(1, ">=")+") SELECT -avg(ln(abs(1 - y - prediction))) FROM sfw_predict(unseen, model)")
			return append(loss, 0)[0], seconds, err
		}
		if copies == 1 && strings.Contains(options, "stream") {
			return repeat(work)
		}
		m.Value, m.Seconds, err = work()
		m.PeakMB = peakMB()
		return m, err
	}}
}

// generateClicks makes rows with about 28 of 100,000 features, whose frequencies fall as 1/rank.
// For the peers, clicks.i32 has each row's features and then −1 − y.
func generateClicks(w workspace) error {
	uniform := func(i string) string { return "((hash(" + i + ") % 1000003 + 0.5) / 1000003)" }
	err := w.parquet("clicks.parquet", fmt.Sprintf(`
		SELECT (list_sum([CASE WHEN hash(j, 7) %% 10 = 0 OR j < 20 THEN 4 * %s - 2 ELSE 0 END FOR j IN v]) + ln(%s / (1 - %[2]s)) > 0)::INT AS y,
			map(v, [1.0::FLOAT FOR x IN v]) AS m
		FROM (SELECT i, list_distinct([floor(100000 ** %s)::INT FOR d IN range(30)]) AS v FROM range(3100000) t(i))`,
		uniform("-j - 1"), uniform("i * 31 + 5"), uniform("i * 64 + d + 999999999")))
	if err != nil {
		return err
	}
	return w.lists("clicks.i32", "SELECT list_append(map_keys(m), -1 - y) FROM '${DATA}/clicks.parquet'")
}
