package tests

import (
	"bytes"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

// TestPMedian solves Beasley's pmed1 to pmed20, whose optima are proven.
func TestPMedian(t *testing.T) {
	t.Parallel()
	data, found := reference.Data()
	if !found {
		t.Skip("no public data: see docs/development.md")
	}
	optima := readFile(t, filepath.Join(data, "pmedian", "pmedopt.txt"))
	db := open(t)
	for number := 1; number <= 20; number++ {
		name := fmt.Sprint("pmed", number)
		optimum, _ := strconv.ParseFloat(string(regexp.MustCompile(name + `\s+(\d+)`).FindSubmatch(optima)[1]), 64)
		distances, n, p := shortestPaths(t, readFile(t, filepath.Join(data, "pmedian", name+".txt")))
		var total, least float64
		err := db.QueryRow(`
			WITH near AS (SELECT i // $n, i % $n, $far - d FROM (SELECT unnest($all) AS d, unnest(range($n * $n)) AS i))
			SELECT round($n * ($far - max(value)), 6), round($n * ($far - max(bound)), 6) FROM scg_select(near, $p)`,
			sql.Named("all", distances), sql.Named("n", n), sql.Named("far", slices.Max(distances)), sql.Named("p", p)).Scan(&total, &least)
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%s: total distance %v, optimum %v, proved at least %v", name, total, optimum, least)
		if total != optimum || least > optimum {
			t.Errorf("%s: total distance %v and bound %v, but the optimum is %v", name, total, least, optimum)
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

// shortestPaths reads an instance and gives its n × n distances, row by row.
func shortestPaths(t *testing.T, instance []byte) (distances []int32, n, p int) {
	t.Helper()
	in := bytes.NewReader(instance)
	var edges int
	if _, err := fmt.Fscan(in, &n, &edges, &p); err != nil {
		t.Fatal(err)
	}
	distances = slices.Repeat([]int32{1 << 29}, n*n)
	for range edges {
		var a, b int
		var length int32
		if _, err := fmt.Fscan(in, &a, &b, &length); err != nil {
			t.Fatal(err)
		}
		distances[(a-1)*n+b-1], distances[(b-1)*n+a-1] = length, length
	}
	for via := range n {
		distances[via*n+via] = 0
		for a := range n {
			for b, onward := range distances[via*n : (via+1)*n] {
				distances[a*n+b] = min(distances[a*n+b], distances[a*n+via]+onward)
			}
		}
	}
	return distances, n, p
}
