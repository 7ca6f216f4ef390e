package tests

import (
	"database/sql"
	"os"
	"slices"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

// TestPMedian solves Beasley's pmed1 to pmed20, whose optima are proven, with nearness as the value.
func TestPMedian(t *testing.T) {
	t.Parallel()
	data, found := reference.Data()
	if !found {
		t.Skip("no public data: see docs/development.md")
	}
	problems, err := reference.Sitings(data, "pmedian")
	if err != nil || len(problems) != 20 {
		t.Fatalf("%d problems: %v", len(problems), err)
	}
	db := open(t)
	for _, s := range problems {
		var total, least float64
		err := db.QueryRow(`
			WITH near AS (SELECT i // $n, i % $n, $far - d FROM (SELECT unnest($all) AS d, unnest(range($n * $n)) AS i))
			SELECT round($n * ($far - max(value)), 6), round($n * ($far - max(bound)), 6) FROM scg_select(near, $p)`,
			sql.Named("all", s.Value), sql.Named("n", s.Users), sql.Named("far", slices.Max(s.Value)), sql.Named("p", s.K)).Scan(&total, &least)
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%s: total distance %v, optimum %v, proved at least %v", s.Name, total, s.Optimum, least)
		if total != s.Optimum || least > s.Optimum {
			t.Errorf("%s: total distance %v and bound %v, but the optimum is %v", s.Name, total, least, s.Optimum)
		}
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}
