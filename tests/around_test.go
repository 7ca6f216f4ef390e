package tests

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// The groups and the ids differ only in case or accent, and each group has an item and a class that the others lack.
const aroundTables = `
	CREATE MACRO pick(list, i) AS list[1 + (hash(i) % len(list))::INT];
	CREATE TABLE base AS SELECT i, pick(['a', 'A', 'b', 'B', 'á', NULL], i) AS shop, pick(['x', 'X', 'y', 'Z', 'é', 'e'], -i) AS id FROM range(240) t(i);
	CREATE TABLE ratings AS SELECT shop, i % 11 AS person, if(shop = 'a' AND i % 3 = 0, 'only', id) AS item, (1 + hash(i, 1) % 9) / 10 AS stars FROM base;
	CREATE TABLE vectors AS SELECT shop, id || i AS id, [cos(i), sin(i), i % 3] AS v FROM base;
	CREATE TABLE points AS SELECT shop, i % 7 AS "é", i % 5 AS e, if(shop = 'b' OR i % 7 > 3 - i % 2, 'yes', 'no') AS y FROM base;
	CREATE TABLE terms AS SELECT shop, id, if(i % 2 = 0, id, NULL) AS other, if(i % 2 = 0, 1, -1) AS c FROM base;
	CREATE TABLE sales AS SELECT shop, id, other, -c FROM terms;
	CREATE TABLE picks AS FROM scg_select('ratings', 2, per_col := 'shop');
	CREATE TABLE weights AS FROM sfw_solve('points', 'y', 2, loss := 'logistic', per_col := 'shop');
	CREATE TABLE factors AS FROM sfw_complete('ratings', 3, per_col := 'shop')`

// aroundArguments has each function's arguments but per_col. A twin takes those of its function.
var aroundArguments = map[string]string{
	"scg_select":    "'ratings', 3, exclude := ['only']",
	"scg_score":     "'ratings', 'picks'",
	"scg_exemplars": "'vectors', 3",
	"scg_allocate":  "'ratings', 2",
	"scg_quadratic": "'sales'",
	"sfw_quadratic": "'terms', lower := 0, upper := 1",
	"sfw_solve":     "'points', 'y', 2, loss := 'logistic', features := ['é']",
	"sfw_predict":   "'points', 'weights'",
	"sfw_complete":  "'ratings', 3",
	"sfw_fill":      "'ratings', 'factors'",
	"sfw_top":       "'factors', 2",
	"sfw_path":      "'points', 'y', loss := 'logistic', radii := [1, 2], folds := 0",
	"scg_cover":     "'ratings'",
	"scg_assign":    "'ratings', 'picks'",
	"scg_diversify": "'vectors', 3",
}

var aroundSettings = []string{
	"default_order = 'DESC'", "default_null_order = 'NULLS_FIRST'", "default_collation = 'nocase'", "default_collation = 'noaccent'",
	"threads = 1", "preserve_insertion_order = false", "integer_division = true", "disabled_optimizers = 'join_order,build_side_probe_side'",
}

// The query around a call must give what it gives around a table of the call's rows.
func TestTheQueryAroundACallChangesNothing(t *testing.T) {
	for _, f := range call.Public() {
		arguments, listed := aroundArguments[f.Main().Name]
		if !f.Has(call.PerOption) {
			continue
		} else if !listed {
			t.Errorf("aroundArguments lacks %s", f.Name)
			continue
		}
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			called := fmt.Sprintf("(SELECT COLUMNS(lambda c: c NOT IN ('seconds', 'trace')) FROM %s(%s, per_col := 'shop'))", f.Name, arguments)
			checkAround(t, called, rand.New(rand.NewPCG(1, uint64(len(called)))))
		})
	}
}

func checkAround(t *testing.T, called string, random *rand.Rand) {
	db := open(t)
	mustQuery(t, db, aroundTables+"; CREATE TABLE plain AS FROM "+called)
	plain := mustQuery(t, db, "FROM plain")
	columns := strings.Split(mustQuery(t, db, "SELECT column_name FROM (DESCRIBE plain)"), "\n")
	anyColumn := func() string { return statements.QuoteName(columns[random.IntN(len(columns))]) }
	group, key := statements.QuoteName(columns[0]), anyColumn()
	for _, around := range []string{
		"FROM @ WHERE " + group + " = 'b'",
		"FROM @ WHERE " + group + " IS NULL OR " + group + " > 'a'",
		"SELECT t.* FROM @ t JOIN (VALUES ('A'), ('b')) s(g) ON t." + group + " = g",
		"FROM @ WHERE " + group + " IN (SELECT shop FROM base WHERE i = 7)",
		fmt.Sprintf("FROM @ WHERE %s = (SELECT min(%[1]s) FROM plain)", key),
		"SELECT " + anyColumn() + " FROM @",
		"SELECT count(*) FROM @",
		fmt.Sprintf("FROM @ LIMIT %d OFFSET %d", 1+random.IntN(3), random.IntN(3)),
		"SELECT g, (SELECT count(*) FROM @ WHERE " + group + " = g) FROM (VALUES ('a'), ('b')) s(g)",
		"FROM @ WHERE " + group + " = 'a' UNION ALL FROM @ WHERE " + group + " = 'b'",
	} {
		got, want := mustQuery(t, db, strings.ReplaceAll(around, "@", called)), mustQuery(t, db, strings.ReplaceAll(around, "@", "plain"))
		if !slices.Equal(slices.Sorted(strings.SplitSeq(got, "\n")), slices.Sorted(strings.SplitSeq(want, "\n"))) {
			t.Errorf("%s gave\n%s\nwant\n%s", around, got, want)
		}
	}
	for _, setting := range aroundSettings {
		mustQuery(t, db, "SET "+setting)
		if got := mustQuery(t, db, "FROM "+called); got != plain {
			t.Errorf("under %s got\n%s\nwant\n%s", setting, got, plain)
		}
		mustQuery(t, db, "RESET "+strings.Fields(setting)[0])
	}
}

func TestMaxExecutionTimeStopsASolve(t *testing.T) {
	db := open(t)
	mustQuery(t, db, makeRatings, 2000)
	mustQuery(t, db, "SET max_execution_time = 200")
	for _, query := range []string{endless, strings.Replace(endless, ")", ", per_col := 'stars')", 1)} {
		if _, err := db.Exec(query); err == nil || !strings.Contains(err.Error(), "maximum execution time") {
			t.Errorf("%s: got %v", query, err)
		}
	}
}
