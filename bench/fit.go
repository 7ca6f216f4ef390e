package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

// scikit-learn reports its penalised objective less penalty × radius, which at the
// optimum is our objective.
func init() {
	const a9aRadius, radius = "11.659511", "3"
	nearOptimum := func(speedup float64) target { return target{speedup: speedup, valueAtMost: 1.0001} }
	register(benchmark{
		name: "fit-a9a", work: "`sfw_solve`, l1 logistic, a9a", prepare: prepareA9A,
		ours:   fitSide("a9a", a9aRadius+", loss := 'logistic', intercept := false"),
		peer:   sklearn("a9a", "logistic", a9aRadius),
		target: nearOptimum(1),
	}, benchmark{
		name: "fit-logistic", work: "`sfw_solve`, l1 logistic, 1M × 100 dense",
		prepare: func(w workspace) error {
			return errors.Join(generateWide(w), w.parquet("classes.parquet", "SELECT * REPLACE (y > 0 AS y) FROM '${DATA}/numbers.parquet'"))
		},
		ours:   fitSide("classes", radius+", loss := 'logistic'"),
		peer:   sklearn("numbers", "logistic", radius),
		target: nearOptimum(3),
	}, benchmark{
		name: "fit-squared", work: "`sfw_solve`, l1 least squares, 1M × 100 dense, the solve alone",
		prepare: generateWide,
		ours:    timedSQL("duckwolfe", "SELECT objective, seconds FROM sfw_run('${DATA}/numbers.parquet', 'y', "+radius+")"),
		peer:    sklearn("numbers", "squared", radius),
		target:  nearOptimum(1),
	}, benchmark{
		name: "fit-scaling", work: "`sfw_solve`, l1 logistic, 2M × 20",
		prepare: func(w workspace) error {
			return errors.Join(generatePoints(w, "tall", 2_000_000, 20, "score > logit"), generatePoints(w, "short", 200_000, 20, "score > logit"))
		},
		ours:   fitSide("tall", radius+", loss := 'logistic'"),
		peer:   relabel("200,000 rows", fitSide("short", radius+", loss := 'logistic'")),
		target: target{speedup: 1.0 / 12, memoryRatio: 12},
	})
	const features = "features := ['x0', 'x1', 'x2', 'x3', 'x4', 'x5', 'x6', 'x7', 'x8', 'x9']"
	for _, c := range [][3]string{{"fit-groups", radius, "a given radius"}, {"fit-groups-choose", "NULL", "each choosing its radius"}} {
		register(benchmark{
			name: c[0], work: "10,000 interleaved `per_col` groups of 1M × 10, least squares, " + c[2],
			prepare: func(w workspace) error {
				return errors.Join(generatePoints(w, "narrow", 1_000_000, 10, "score + logit"),
					w.parquet("shops.parquet", "SELECT *, row_number() OVER () % 10000 AS shop FROM '${DATA}/narrow.parquet'"))
			},
			ours:   fitSide("shops", c[1]+", per_col := 'shop', "+features),
			peer:   relabel("one solve", fitSide("shops", c[1]+", "+features)),
			target: target{speedup: 1.0 / 3},
		})
	}
}

func fitSide(data, options string) side {
	return timedSQL("duckwolfe", fmt.Sprintf("SELECT avg(objective) FROM sfw_solve('${DATA}/%s.parquet', 'y', %s)", data, options))
}

func sklearn(arguments ...string) side {
	return side{label: "scikit-learn's fastest", python: append([]string{"sklearn_l1.py"}, arguments...)}
}

func prepareA9A(w workspace) error {
	data, found := reference.Data()
	if !found {
		return skip("the reference data is missing")
	}
	text, err := os.ReadFile(filepath.Join(data, "regression", "a9a"))
	if err != nil {
		return err
	}
	return errors.Join(os.WriteFile(w.path("a9a.svm"), text, 0o644), w.parquet("a9a.parquet", `
		SELECT cells[1]::INT AS y, map_from_entries([(split_part(c, ':', 1)::INT, split_part(c, ':', 2)::DOUBLE) FOR c IN cells[2:]]) AS x
		FROM (SELECT string_split(trim(line), ' ') AS cells FROM read_csv('${DATA}/a9a.svm', columns := {line: 'VARCHAR'}, header := false))`))
}

// generatePoints makes synthetic features that share one factor. The target is
// made of score, in which the first ten weigh 1, −1/2, 1/3, ..., and of logistic noise, logit.
func generatePoints(w workspace, name string, rows, features int, target string) error {
	uniform := func(stream int) string { return fmt.Sprintf("((hash(1000 * i + %d)::DOUBLE + 0.5) / 2 ^ 64)", stream) }
	var columns, terms []string
	for j := range features {
		columns = append(columns, fmt.Sprintf("3 * (%s - 0.5) + 1.5 * (%s - 0.5) AS x%d", uniform(j), uniform(998), j))
		if j < 10 {
			terms = append(terms, fmt.Sprintf("x%d / %d", j, (1-j%2*2)*(j+1)))
		}
	}
	return w.parquet(name+".parquet", fmt.Sprintf(`SELECT * EXCLUDE (score, logit), %s AS y
		FROM (SELECT %s, %s AS score, ln(1 / %s - 1) AS logit FROM range(%d) t(i))`,
		target, strings.Join(columns, ", "), strings.Join(terms, " + "), uniform(999), rows))
}

func generateWide(w workspace) error {
	if err := generatePoints(w, "numbers", 1_000_000, 100, "score + logit"); err != nil {
		return err
	}
	return w.raw("numbers.f64", "FROM '${DATA}/numbers.parquet'", 64)
}
