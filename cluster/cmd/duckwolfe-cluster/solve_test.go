package main

import (
	"strings"
	"testing"
)

const points = `SELECT hash(i, 1) % 1000 / 500 - 1 AS a, hash(i, 2) % 1000 / 100 AS b, CASE WHEN i % 501 > 0 THEN i % 7 END AS c, 'row ' || i AS note,
	2 * a - 0.3 * b + 0.1 * (i % 7) + 2 * (hash(i, 3) % 1000 / 500) AS y FROM range(60000) t(i)`

// plainGap compares out.parquet with the mean loss and the Frank-Wolfe gap over
// the l1 ball of radius 2, given a row's loss and slope in terms of y and score.
const plainGap = `WITH m AS (SELECT map(list(feature), list(weight)) AS w, max(objective) AS objective, max(gap) AS gap FROM 'out.parquet'),
	scored AS (SELECT *, w['a'] * a + w['b'] * b + w['c'] * c + w['(intercept)'] AS score, %s AS loss, %s AS slope
		FROM 'in/*.parquet', m WHERE c IS NOT NULL),
	g AS (SELECT avg(loss) AS mean_loss, avg(slope * a) AS ga, avg(slope * b) AS gb, avg(slope * c) AS gc FROM scored)
	SELECT abs(objective / mean_loss - 1) < 1e-9, gap > 0,
		abs(gap / (w['a'] * ga + w['b'] * gb + w['c'] * gc + 2 * greatest(abs(ga), abs(gb), abs(gc))) - 1) < 1e-6 FROM m, g`

// fitsAsSQL compares out.parquet with sfw_solve on the sample and on all the rows.
func (f folder) fitsAsSQL(sampling, arguments string) {
	f.Helper()
	f.holds(`CREATE TABLE whole AS FROM 'in/*.parquet'; CREATE TABLE got AS FROM 'out.parquet';
		CREATE TABLE want AS FROM sfw_solve(whole, %[2]s, %[1]s);
		CREATE TABLE best AS SELECT max(objective) AS least FROM sfw_solve(whole, %[2]s);
		SELECT (SELECT list((feature, loss, negative_class, positive_class)::VARCHAR) FROM got)
				= (SELECT list((feature, loss, negative_class, positive_class)::VARCHAR) FROM want),
			(SELECT list((column_name, column_type)) FROM (DESCRIBE got)) = (SELECT list((column_name, column_type)) FROM (DESCRIBE want)),
			(SELECT max(abs(got.weight - want.weight)) < 1e-9 FROM got JOIN want USING (feature) WHERE feature <> '(intercept)'),
			max(objective) < 1.005 * max(least), max(objective - gap) <= max(least),
			(SELECT count(prediction) > 59000 FROM sfw_predict(whole, 'got'))
		FROM got, best`, sampling, arguments)
}

func TestSolveOver64Shards(t *testing.T) {
	for name, c := range map[string]struct {
		target, loss, slope string
		mostPasses          int64
	}{
		"squared":  {"y", "(score - y) ^ 2 / 2", "score - y", 3},
		"huber":    {"y", "if(abs(score - y) < 1, (score - y) ^ 2 / 2, abs(score - y) - 0.5)", "greatest(-1, least(1, score - y))", 5},
		"logistic": {"if(y > 1, 'yes', 'no')", "ln(1 + exp(if(y = 'yes', -score, score)))", "1 / (1 + exp(-score)) - (y = 'yes')::INT", 5},
	} {
		t.Run(name, func(t *testing.T) {
			f := onPrism(t)
			f.shard(64, "SELECT * REPLACE ("+c.target+" AS y) FROM ("+points+")")
			counters := f.job("solve --target y --radius 2 --sample 5000 --seed 3 --tasks 20 --loss " + name)
			f.holds(plainGap, c.loss, c.slope)
			f.fitsAsSQL("sample := 5000, seed := 3", "'y', 2, loss := '"+name+"'")
			f.holds("SELECT %d = %d * sum(total_compressed_size), %[2]d <= %d FROM parquet_metadata('in/*.parquet') WHERE path_in_schema <> 'note'",
				counters["column_bytes_read"], counters["passes"], c.mostPasses)
		})
	}
}

// Rows that are too many to hold are sampled by their position in the input.
func TestSolveSamplesALargeInputAsSQLDoes(t *testing.T) {
	f := onPrism(t)
	f.shard(5, strings.Replace(points, "60000", "600000", 1))
	counters := f.job("solve --target y --radius 2 --sample 5000 --tasks 5")
	f.fitsAsSQL("sample := 5000", "'y', 2")

	const tasks, features = 5, 3 // in the formulas of docs/cluster.md
	for name, most := range map[string]int64{"sample_bytes_sent": tasks * 5000 * (9*features + 40), "sum1_bytes_sent": tasks * (18*features + 250)} {
		if got := counters[name]; got > most || got < most/2 {
			t.Errorf("%s is %d, want up to %d", name, got, most)
		}
	}
}

func TestSolveOptions(t *testing.T) {
	for name, c := range map[string]struct{ query, flags, arguments string }{
		"vectors, maps and weights": {"SELECT [a, b] AS v, MAP {coalesce(c, 9): 1.0} AS m, y, 1 + b // 4 AS w FROM (" + points + ")",
			"--radius 3 --domain l2 --weight_col w", "3, domain := 'l2', weight_col := 'w'"},
		"box and constraints": {points, "--domain box --lower -1 --upper [2,1] --features b,a --constraints limits.parquet --intercept=false",
			"domain := 'box', lower := -1, upper := [2, 1], features := ['b', 'a'], constraints := 'limits.parquet', intercept := false"},
		"standardized classes": {"SELECT a, b, y > 1 AS y FROM (" + points + ")", "--radius 9 --standardize --loss squared_hinge --tol 1e-7",
			"9, standardize := true, loss := 'squared_hinge', tol := 1e-7"},
	} {
		t.Run(name, func(t *testing.T) {
			f := onPrism(t)
			f.shard(4, c.query)
			f.sql("COPY (FROM (VALUES ('sum', 'a', 1, '<=', 1.5), ('sum', 'b', 1, NULL, NULL))) TO 'limits.parquet'")
			f.job("solve --target y --sample 9000 --tasks 4 " + c.flags)
			f.fitsAsSQL("sample := 9000", "'y', "+c.arguments)
		})
	}
}

func TestChosenRadiusIsReported(t *testing.T) {
	f := onPrism(t)
	f.shard(2, points)
	radius := f.sql("SELECT radius FROM sfw_run('in/*.parquet', 'y', sample := 2000)")
	if _, stderr, err := f.command("solve --target y --sample 2000" + files); err != nil || !strings.Contains(stderr, "the radius "+radius) {
		t.Errorf("want the radius %s, got %v: %s", radius, err, stderr)
	}
}

func TestDecimalFeaturesAndClasses(t *testing.T) {
	f := onPrism(t)
	f.shard(2, "SELECT a::DECIMAL(9, 3) AS a, [b::DECIMAL(30, 20)] AS b, if(y > 1, 2.50, 1.00) AS y FROM ("+points+")")
	f.job("solve --target y --radius 2 --sample 5000 --loss logistic --positive 1")
	f.fitsAsSQL("sample := 5000", "'y', 2, loss := 'logistic', positive := 1")
}
