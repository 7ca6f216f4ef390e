package main

import (
	"errors"
	"fmt"
)

func init() {
	exemplars := func(rows int, options string) side {
		return timedSQL("duckwolfe", fmt.Sprintf("SELECT max(value) FROM scg_exemplars('${DATA}/vectors%d.parquet', 100%s)", rows, options))
	}
	register(benchmark{
		name: "exemplars-20k", work: "`scg_exemplars`, 20,000 × 128, k = 100",
		prepare: func(w workspace) error {
			return errors.Join(generateVectors(w, 20_000), w.raw("vectors.f32", "SELECT unnest(v)::DOUBLE FROM '${DATA}/vectors20000.parquet'", 32))
		},
		ours:   exemplars(20_000, ""),
		peer:   side{label: "apricot, with the similarities", python: []string{"apricot_vectors.py", "vectors.f32", "128", "100"}},
		target: target{speedup: 10, memoryRatio: 0.1, valueAtLeast: 0.995},
	}, benchmark{
		name: "exemplars-scaling", work: "`scg_exemplars`, 100,000 × 128, k = 100",
		prepare: func(w workspace) error { return errors.Join(generateVectors(w, 20_000), generateVectors(w, 100_000)) },
		ours:    exemplars(100_000, ""),
		peer:    relabel("20,000 rows", exemplars(20_000, "")),
		target:  target{speedup: 1.0 / 5, memoryMB: 1000},
	})
}

// generateVectors makes synthetic vectors around 300 centres of uneven
// popularity, with noise as large as the centres.
func generateVectors(w workspace, rows int) error {
	return w.parquet(fmt.Sprintf("vectors%d.parquet", rows), fmt.Sprintf(`
		SELECT id, [(hash(centre * 128 + d) %% 2001)::FLOAT + (hash(id * 128 + d + (1 << 30)) %% 2001)::FLOAT - 2000 FOR d IN range(128)] AS v
		FROM (SELECT id, floor(300 * (hash(-id) %% 10000 / 1e4) ** 2)::BIGINT AS centre FROM range(%d) t(id))`, rows))
}
