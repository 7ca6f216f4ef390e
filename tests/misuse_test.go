package tests

import (
	"strings"
	"testing"
)

// The internal functions are visible to users. Whatever they are given, they
// must answer or fail, and not crash or hit a bug.
func TestInternalFunctionsSurviveMisuse(t *testing.T) {
	db := open(t)
	mustQuery(t, db, makeRatings, 5000)
	try := func(query string) {
		if _, err := queryRows(db, query); err != nil && (strings.Contains(err.Error(), "hit a bug") || strings.Contains(err.Error(), "INTERNAL")) {
			t.Errorf("%s\n%v", query, err)
		}
	}

	functions, err := queryRows(db, `SELECT DISTINCT function_name, len(parameters) FROM duckdb_functions()
		WHERE function_name LIKE 'duckwolfe\_%' ESCAPE '\' AND function_type IN ('scalar', 'aggregate')`)
	if err != nil || len(functions) < 5 {
		t.Fatalf("found %v, %v", functions, err)
	}
	for _, function := range functions {
		name, count, _ := strings.Cut(function, " | ")
		for _, argument := range []string{"NULL", "0", "-1", "'select'", "film", "duckwolfe_query()", "{'a': 1}"} {
			try("SELECT " + name + "(" + strings.Repeat(", "+argument, int(count[0]-'0'))[min(2, 2*int(count[0]-'0')):] + ") FROM ratings")
		}
	}

	// With real handles, but in places where DuckDB treats an aggregate's states differently.
	const collect = "duckwolfe_collect(duckwolfe_call, '', {'u': person, 'i': film}"
	for _, use := range []string{
		collect + ") OVER ()",
		collect + ") OVER (PARTITION BY stars)",
		collect + ") OVER (ORDER BY film ROWS 300 PRECEDING)",
		collect + ") OVER (ORDER BY film ROWS BETWEEN 5 PRECEDING AND 5 FOLLOWING EXCLUDE TIES)",
		collect + " ORDER BY film)",
		strings.Replace(collect, "(", "(DISTINCT ", 1) + ")",
		"duckwolfe_collect(duckwolfe_call, '', film)",
		"duckwolfe_collect(duckwolfe_call, NULL, {'u': person})",
		"duckwolfe_collect(duckwolfe_call, '', {'u': [person], 'i': now()})",
		"duckwolfe_scg_select(duckwolfe_call, duckwolfe_call, NULL)",
	} {
		try("SELECT " + use + " FROM ratings, duckwolfe_call('scg_select', 'scan', NULL, {'seed': 1}, NULL)")
	}
	if got := mustQuery(t, db, "SELECT count(*) FROM scg_select(ratings, 3)"); got != "3" {
		t.Errorf("afterwards: got %s", got)
	}
}
