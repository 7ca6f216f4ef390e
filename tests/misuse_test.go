package tests

import (
	"strings"
	"testing"
)

// The internal functions are visible to users. Whatever they are given, they
// must answer or fail, and not crash or hit a bug.
func TestInternalFunctionsSurviveMisuse(t *testing.T) { misuse(t, embedded(t)) }

func misuse(t *testing.T, run querier) {
	expect(t, run, "statement\n"+strings.Replace(makeRatings, "?", "5000", 1))
	try := func(query string) {
		if _, err := run(query); err != nil && (strings.Contains(err.Error(), "hit a bug") || strings.Contains(err.Error(), "INTERNAL")) {
			t.Errorf("%s\n%v", query, err)
		}
	}

	functions, err := run(`SELECT DISTINCT function_name, len(parameters) FROM duckdb_functions()
		WHERE function_name LIKE 'duckwolfe\_%' ESCAPE '\' AND function_type IN ('scalar', 'aggregate')`)
	if err != nil || len(functions) < 5 {
		t.Fatalf("found %v, %v", functions, err)
	}
	for _, function := range functions {
		name, count, _ := strings.Cut(function, " | ")
		for _, argument := range []string{"NULL", "0", "-1", "'select'", "film", "(FROM duckwolfe_statement(''))", "{'a': 1}"} {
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
		"duckwolfe_scg_select(duckwolfe_queue(duckwolfe_call, duckwolfe_call, NULL))",
	} {
		try("SELECT " + use + " FROM ratings, duckwolfe_call('scg_select', 'scan', NULL, {'seed': 1}, NULL)")
	}
	for _, table := range []string{"statement", "wait", "heard", "file_scan"} {
		for _, argument := range []string{"NULL", "''", `'{"Table": {"Columns": [{}]}}'`} {
			try("SELECT count(*), max(COLUMNS(*)) FROM duckwolfe_" + table + "(" + argument + ")")
		}
	}
	expect(t, run, "query\nSELECT count(*) FROM scg_select(ratings, 3)\n----\n3")
}
