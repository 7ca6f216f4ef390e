package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

// TestPaperScripts holds each script to the claims of docs/paper.md, given as a
// query that ranks the methods from best to worst.
func TestPaperScripts(t *testing.T) {
	if os.Getenv("DUCKWOLFE_LONG") == "" {
		t.Skip("set DUCKWOLFE_LONG=1 to rerun the paper's experiments")
	}
	ratings, haveRatings := reference.MovieLens1M()
	for name, c := range map[string]struct {
		ranking string
		want    []string
	}{
		"quadratic": {"SELECT label FROM runs WHERE steps = 12800 AND variance = 300 ORDER BY excess",
			[]string{"FW, exact gradient", "SFW, b = 1", "mini-batch FW, b = 50", "mini-batch FW, b = 10", "mini-batch FW, b = 1"}},
		"completion": {"SELECT label FROM runs WHERE iteration = 10000 AND label NOT IN ('power 1/3', 'power 1') ORDER BY error LIMIT 6",
			[]string{"growing-batch FW", "SFW, b = 1000", "SFW, b = 100", "power 1/2", "SFW, b = 10", "mini-batch FW, b = 1000"}},
		"movielens": {"SELECT label FROM by_k WHERE label NOT SIMILAR TO '(SGA|batch).*' GROUP BY label ORDER BY sum(value) DESC",
			[]string{"exact greedy", "SCG, b = 20", "FW, b = 100", "FW, b = 20"}},
	} {
		t.Run(name, func(t *testing.T) {
			if name == "movielens" && !haveRatings {
				t.Skip("DUCKWOLFE_ML1M is not set: see docs/development.md")
			}
			folder := checkout(t)
			succeed(t, folder, "-c", "SET VARIABLE ratings = '"+strings.ReplaceAll(ratings, "'", "''")+"'",
				"-f", "examples/paper/"+name+".sql", "-c", "COPY ("+c.ranking+") TO 'ranking.csv' (HEADER false, QUOTE '', DELIMITER '|')")
			if got := strings.Split(strings.TrimSpace(read(t, folder, "ranking.csv")), "\n"); !slices.Equal(got, c.want) {
				t.Errorf("the methods rank as %q, want %q", got, c.want)
			}
			shown, _ := filepath.Glob(filepath.Join(root, "docs/paper", name+"-*.svg"))
			drawn, _ := filepath.Glob(filepath.Join(folder, "*.svg"))
			if len(drawn) == 0 || len(drawn) != len(shown) {
				t.Errorf("the script drew %q, and the manual shows %q", drawn, shown)
			}
		})
	}
}
