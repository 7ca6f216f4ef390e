package main

import (
	"errors"
	"fmt"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

func init() {
	for _, objective := range []string{"facility_location", "concave"} {
		register(benchmark{
			name: "select-ml1m-" + objective, work: "default `scg_select`, MovieLens 1M, k = 40, " + objective,
			prepare: prepareMovieLens,
			ours:    selectSide("ml1m", 40, fmt.Sprintf(", objective := '%s'", objective)),
			peer:    apricot("apricot `fit` on a ready matrix", "ml1m", objective, "40", "fit"),
			target:  target{speedup: 10, valueAtLeast: 1},
		})
	}
	register(benchmark{
		name: "select-ml1m-greedy", work: "`method := 'greedy'`, the solve alone", prepare: prepareMovieLens,
		ours:   timedSQL("duckwolfe", "SELECT value, seconds FROM scg_run('${DATA}/ml1m.parquet', 40, method := 'greedy')"),
		peer:   apricot("apricot's selection loop alone", "ml1m", "facility_location", "40", "loop"),
		target: target{speedup: 5, valueAtLeast: 1},
	}, benchmark{
		name: "select-20m", work: "default `scg_select`, 20M generated ratings, k = 100",
		prepare: func(w workspace) error { return errors.Join(generateRatings(w, 20), forApricot(w, "20m")) },
		ours:    selectSide("20m", 100, ""),
		peer:    apricot("apricot, with reading", "20m", "facility_location", "100", "all"),
		target:  target{speedup: 5, memoryRatio: 0.5, valueAtLeast: 1},
	}, benchmark{
		name: "select-200m-sample", work: "`sample := 50000` of 200M ratings, k = 100",
		prepare: func(w workspace) error { return generateRatings(w, 200) },
		ours:    selectSide("200m", 100, ", sample := 50000"),
		peer:    timedSQL("DuckDB's scan and sum", "SELECT 0 * (sum(person) + sum(item) + sum(rating))::DOUBLE FROM '${DATA}/200m.parquet'"),
		target:  target{speedup: 1 / 2.5, memoryMB: 500},
	}, benchmark{
		name: "select-200m-score", work: "the same, then `scg_score` over all the rows",
		prepare: func(w workspace) error { return generateRatings(w, 200) },
		ours: timedSQL("duckwolfe", `WITH picks AS (FROM scg_select('${DATA}/200m.parquet', 100, sample := 50000))
			FROM scg_score('${DATA}/200m.parquet', picks)`),
		peer:   timedSQL("greedy on all the rows", "SELECT CASE WHEN NOT sampled THEN value END FROM scg_run('${DATA}/200m.parquet', 100, method := 'greedy')"),
		target: target{valueAtLeast: 0.99},
	}, benchmark{
		name: "select-scaling", work: "default `scg_select`, 20M ratings, k = 100",
		prepare: func(w workspace) error { return errors.Join(generateRatings(w, 2), generateRatings(w, 20)) },
		ours:    selectSide("20m", 100, ""),
		peer:    relabel("2M ratings", selectSide("2m", 100, "")),
		target:  target{speedup: 1.0 / 12, memoryRatio: 12},
	}, benchmark{
		name: "select-groups", work: "10,000 `per_col` groups of 2M ratings, k = 5",
		prepare: func(w workspace) error {
			return errors.Join(generateRatings(w, 2), w.parquet("groups.parquet",
				"SELECT person * 10 + item % 10 AS person, item // 10 % 30 AS item, rating, person % 10000 AS shop FROM '${DATA}/2m.parquet'"))
		},
		ours:   timedSQL("duckwolfe", "SELECT avg(value) FROM scg_select('${DATA}/groups.parquet', 5, per_col := 'shop') WHERE rank = 5"),
		peer:   relabel("one solve", selectSide("groups", 5, "")),
		target: target{speedup: 1.0 / 3},
	})
}

func selectSide(data string, k int, options string) side {
	return timedSQL("duckwolfe", fmt.Sprintf("SELECT max(value) FROM scg_select('${DATA}/%s.parquet', %d%s)", data, k, options))
}

func relabel(label string, s side) side {
	s.label = label
	return s
}

func apricot(label string, arguments ...string) side {
	return side{label: label, python: append([]string{"apricot_ratings.py"}, arguments...)}
}

func prepareMovieLens(w workspace) error {
	path, found := reference.MovieLens1M()
	if !found {
		return skip("DUCKWOLFE_ML1M is not set")
	}
	return errors.Join(w.parquet("ml1m.parquet", "FROM read_csv('"+escape(path)+"', names = ['person', 'item', 'rating'])"), forApricot(w, "ml1m"))
}

// forApricot writes the ratings with their ids already numbered from 0.
func forApricot(w workspace, data string) error {
	return w.raw(data+".f32", fmt.Sprintf(`
		WITH ratings AS (FROM '${DATA}/%s.parquet'),
			people AS (SELECT person, row_number() OVER (ORDER BY person) - 1 AS u FROM ratings GROUP BY person),
			items AS (SELECT item, row_number() OVER (ORDER BY item) - 1 AS i FROM ratings GROUP BY item)
		SELECT u, i, max(rating)::DOUBLE FROM ratings JOIN people USING (person) JOIN items USING (item) GROUP BY u, i ORDER BY u`, data), 32)
}

// generateRatings makes synthetic ratings, 100 for each user, of 20,000 items.
// Popularity falls steeply with an item's rank. Half of a user's ratings follow
// the ranking of one of 50 tastes, and are a star higher.
func generateRatings(w workspace, millions int) error {
	return w.parquet(fmt.Sprintf("%dm.parquet", millions), fmt.Sprintf(`
		SELECT person, ((popular + CASE WHEN to_taste THEN 397 * (1 + hash(person) %% 50) ELSE 0 END) %% 20000)::INT AS item,
			(1 + hash(i, 'rating') %% 4 + to_taste::INT)::FLOAT AS rating
		FROM (
			SELECT i, (i // 100)::INT AS person, i %% 2 = 0 AS to_taste, floor(20000 * (hash(i) %% 1000000 / 1e6) ** 3)::INT AS popular
			FROM range(%d * 1000000) t(i)
		)`, millions))
}
