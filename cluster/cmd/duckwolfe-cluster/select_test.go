package main

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
)

// ratings has 3,000 users with 20 rows each, some of them repeats or NULL.
const ratings = `SELECT i // 20 AS person, (200 * (hash(i) % 1000 / 1000) ^ 2)::INTEGER AS film,
	CASE WHEN i % 997 > 0 THEN 1 + hash(i, 1) % 5 END::DOUBLE AS stars FROM range(60000) t(i)`

// matchesSQL compares out.parquet with scg_select on the sample, and scg_score
// and the best set found on all the rows. scoring has the options of scg_score.
func (f folder) matchesSQL(sampling, limits, scoring string) {
	f.Helper()
	f.holds(`CREATE TABLE whole AS FROM 'in/*.parquet'; CREATE TABLE got AS FROM 'out.parquet';
		CREATE TABLE want AS FROM scg_select(whole, %[2]s, %[1]s %[3]s);
		CREATE TABLE first_two AS FROM got WHERE rank <= 2;
		SELECT (SELECT list((rank, item) ORDER BY rank) FROM got) = (SELECT list((rank, item) ORDER BY rank) FROM want),
			(SELECT list((column_name, column_type)) FROM (DESCRIBE got)) = (SELECT list((column_name, column_type)) FROM (DESCRIBE want)),
			abs(max(value) / (FROM scg_score(whole, 'got' %[3]s)) - 1) < 1e-12,
			abs(sum(gain) FILTER (rank <= 2) / (FROM scg_score(whole, first_two %[3]s)) - 1) < 1e-12,
			min(bound) >= (SELECT max(value) FROM scg_select(whole, %[2]s %[3]s)),
			max(bound) <= 1.05 * (SELECT max(bound) FROM scg_select(whole, %[2]s %[3]s))
		FROM got`, sampling, limits, scoring)
}

func TestSelectOver64Shards(t *testing.T) {
	f := onPrism(t)
	f.shard(64, ratings)
	const line = "select --k 10 --sample 500 --seed 7 --tasks 40 --partitions 3"
	counters := f.job(line)
	f.matchesSQL("sample := 500, seed := 7", "10", "")

	// The formulas of docs/cluster.md.
	f.holds(`SELECT %d = 2 * (SELECT sum(total_compressed_size) FROM parquet_metadata('in/*.parquet')),
			%d = 3 * (SELECT sum(footer_size + 8) FROM parquet_file_metadata('in/*.parquet')),
			%d = sum(2 + (person >= 64)::INT + (film >= 64)::INT + 2 + (stars = 1)::INT - (stars = 2)::INT) FILTER (stars IS NOT NULL),
			%d = count(*), %d = count(*) - count(stars), %d = count(DISTINCT person) FROM 'in/*.parquet'`,
		counters["column_bytes_read"], counters["footer_bytes_read"], counters["scatter_bytes_sent"],
		counters["rows"], counters["rows_skipped"], counters["users"])
	const rowBytes, items, bounds = 6, 201, 4
	for name, most := range map[string]int64{"sample_merge2_bytes_sent": 500 * 20 * rowBytes, "sample_bytes_sent": 40 * 500 * 2 * rowBytes,
		"audit_bytes_sent": 3 * items * (4 + bounds*9)} {
		if got := counters[name]; got > most || got < most/3 {
			t.Errorf("%s is %d, want up to %d", name, got, most)
		}
	}

	first := f.read("out.parquet")
	if f.job(strings.Replace(line, "40", "3", 1)); !bytes.Equal(f.read("out.parquet"), first) {
		t.Error("other tasks gave another file")
	}
}

func TestSelectOptions(t *testing.T) {
	for name, c := range map[string]struct{ query, flags, limits, scoring string }{
		"concave": {ratings, "--k 5 --objective concave --power 0.3 --method scg --T 50 --batch 20 --rho 1,0,0.5",
			"5, method := 'scg', T := 50, batch := 20, rho := [1, 0, 0.5]", ", objective := 'concave', power := 0.3"},
		"coverage without values": {"SELECT person, film FROM (" + ratings + ")", "--k 5 --objective coverage --include 150 --exclude 0,1",
			"5, include := [150], exclude := [0, 1]", ", objective := 'coverage'"},
		"probabilistic by name": {"SELECT stars / 9 AS p, 'film ' || film AS title, person % 4 AS w, 'u' || person AS who FROM (" + ratings + ")",
			"--k 5 --objective probabilistic --user_col WHO --item_col title --weight_col w", "5",
			", objective := 'probabilistic', user_col := 'who', item_col := 'title', weight_col := 'w'"},
		"saturated within quotas": {ratings, "--k 6 --objective saturated --cap 7 --items items.parquet --category_col genre --quota 2",
			"6, items := 'items.parquet', category_col := 'genre', quota := 2", ", objective := 'saturated', cap := 7"},
		"lists of categories": {ratings, "--k 6 --items items.parquet --category_col tags --quota 2",
			"6, items := 'items.parquet', category_col := 'tags', quota := 2", ""},
		"budget": {ratings, "--items items.parquet --cost_col price --budget 9 --category_col genre --quota_col most",
			"items := 'items.parquet', cost_col := 'price', budget := 9, category_col := 'genre', quota_col := 'most'", ""},
	} {
		t.Run(name, func(t *testing.T) {
			f := onPrism(t)
			f.shard(5, c.query)
			f.sql("COPY (SELECT i AS film, i // 50 AS genre, 1.5 + i %% 3 AS price, 2 + genre AS most, " +
				"[i %% 4, 4 + i %% 5] AS tags FROM range(1, 250) t(i)) TO 'items.parquet'")
			f.job("select --sample 300 --tasks 5 --partitions 2 " + c.flags)
			f.matchesSQL("sample := 300", c.limits, c.scoring)
		})
	}
}

func TestIDsHashAndReturnAsInSQL(t *testing.T) {
	for name, id := range map[string]string{
		"smallint": "(# - 50)::SMALLINT", "uinteger": "(4294967295 - #)::UINTEGER", "ubigint": "(9223372036854775800::UBIGINT + #::UBIGINT)",
		"decimal": "((# - 50) / 4)::DECIMAL(12, 3)", "double": "(# - 50) * 10.0 ^ (# % 30 - 10)", "float": "((# - 50) * 10.0 ^ (# % 30 - 10))::FLOAT",
		"date": "DATE '1969-12-01' + #::INT", "timestamp": "TIMESTAMP '1969-12-31 23:59:50' + to_milliseconds(250 * #)",
		"timestamptz": "TIMESTAMPTZ '2020-01-01 00:00:00+00' + to_milliseconds(250 * #)", "time": "TIME '10:00:00' + to_milliseconds(250 * #)",
		"fraction": "((# - 50.5) / 400)::DECIMAL(5, 5)", "json": "json_object('é', #)",
		"long decimal": "(123456789012345678901234.5678901234 + #)::DECIMAL(38, 10)", "uuid": "md5(#::VARCHAR)::UUID", "blob": "unhex(md5(#::VARCHAR))",
	} {
		t.Run(name, func(t *testing.T) {
			f := onPrism(t)
			f.shard(2, fmt.Sprintf("SELECT %s AS u, %s AS i, stars FROM (%s) WHERE person < 300",
				strings.ReplaceAll(id, "#", "person"), strings.ReplaceAll(id, "#", "film"), ratings))
			f.job("select --k 8 --sample 30 --seed -3 --tasks 2")
			f.matchesSQL("sample := 30, seed := -3", "8", "")
		})
	}
}

func TestDecimalValuesAreThoseOfSQL(t *testing.T) {
	f := onPrism(t)
	f.sql(`COPY (SELECT 1 AS u, i, (0.3 + 0.007 * i)::DECIMAL(9, 3) AS short, 1234567.123456789012345678901::DECIMAL(38, 25) + i AS long
		FROM range(40) t(i)) TO 'in.parquet'`)
	for _, column := range []string{"short", "long"} {
		f.job("select --k 40 --objective saturated --cap 1e12 --input in.parquet --output out.parquet --runner prism --value_col " + column)
		f.holds(`SELECT list(a.gain ORDER BY rank) = list(b.gain ORDER BY rank), count(*) = 40 FROM 'out.parquet' a
			JOIN scg_select('in.parquet', 40, objective := 'saturated', cap := 1e12, value_col := '%s') b USING (rank, item)`, column)
	}
}

func TestSideTablesMatchAsInSQL(t *testing.T) {
	for name, c := range map[string]struct{ film, listed string }{
		"integers": {"film", "i || '.0'"},
		"accents":  {"'café ' || film", "'cafe' || chr(769) || ' ' || i"},
		"numbers":  {"film || '.50'", "i + 0.5"},
	} {
		t.Run(name, func(t *testing.T) {
			f := onPrism(t)
			f.shard(3, "SELECT * REPLACE ("+c.film+" AS film) FROM ("+ratings+") WHERE person < 600")
			f.sql("COPY (SELECT %s FROM range(3, 250, 3) t(i)) TO 'items.parquet'; COPY (SELECT 999) TO 'others.parquet'", c.listed)
			f.job("select --k 4 --sample 300 --tasks 3 --items items.parquet")
			f.matchesSQL("sample := 300", "4, items := 'items.parquet'", "")
			f.refuses("select --k 4 --items others.parquet"+files, "items matches no id")
		})
	}
}

func TestNoticesAreLogged(t *testing.T) {
	f := onPrism(t)
	f.shard(1, "SELECT film AS item, person AS user FROM ("+ratings+") WHERE person < 30")
	_, stderr, err := f.command("select --k 2 --method greedy --T 5" + files)
	if err != nil || !strings.Contains(stderr, "does not use T") || !strings.Contains(stderr, "was taken as the user") {
		t.Errorf("%v: %s", err, stderr)
	}
}

func TestBucketsAndRowGroups(t *testing.T) {
	f := onPrism(t)
	f.shard(1, ratings)
	f.sql("COPY (FROM 'in/00.parquet') TO 'groups.parquet' (ROW_GROUP_SIZE 4096, COMPRESSION zstd)")
	f.job("select --k 4 --sample 100 --tasks 6 --runner PrismRunner --input file://./gro*.parquet --output file://./out.parquet")
	f.matchesSQL("sample := 100", "4", "")
}
