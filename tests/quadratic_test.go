package tests

import (
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

func TestQuadraticNotices(t *testing.T) {
	db := open(t)
	if _, err := db.Exec(`CREATE TABLE q AS VALUES ('a', 'a', 1.0), ('b', 'b', 4.0), ('a', 'b', 3.6);
		CREATE TABLE flat AS VALUES ('a', 'a', 1), ('b', NULL, 0.3), ('c', NULL, -0.1);
		CREATE TABLE tie AS VALUES ('tie', 'b', 3, '=', 1), ('tie', 'c', -1, '=', 1);
		CREATE TABLE equals AS SELECT i, i AS j, 1 FROM range(60) t(i);
		CREATE TABLE points AS SELECT i % 7 AS a, i % 5 AS b, a - b AS y FROM range(35) t(i)`); err != nil {
		t.Fatal(err)
	}
	for call, want := range map[string]string{
		"sfw_quadratic(q, domain := 'simplex', lower := 0, upper := 1)":           "",
		"sfw_quadratic(q, domain := 'simplex', k := 1, least := 0.1)":             "",
		"sfw_quadratic(flat, constraints := tie)":                                 "",
		"sfw_quadratic(flat, constraints := tie, radius := 1e20)":                 "bounds so far from the answer",
		"sfw_quadratic(q, domain := 'simplex', lower := -1, upper := 2)":          "use domain := 'box' and a constraint",
		"sfw_solve(points, 'y', domain := 'simplex', lower := -1)":                "use domain := 'box' and a constraint",
		"sfw_quadratic(q, 50)":                                                    "no Frank-Wolfe step is taken",
		"sfw_quadratic(q, k := 2)":                                                "k does nothing",
		"sfw_quadratic(q, time_limit := 1)":                                       "time_limit does nothing",
		"sfw_quadratic(q, seed := 1)":                                             "seed does nothing",
		"sfw_quadratic(q, radius := 1, method := 'sfw', tol := 0.1)":              "tol changes only the status",
		"sfw_quadratic(equals, domain := 'simplex', k := 20, time_limit := 0.05)": "time_limit ended the search",
	} {
		notices := &fileNotices{Monitor: monitor.From(t.Context())}
		if _, err := db.ExecContext(monitor.With(t.Context(), notices), "FROM "+call); err != nil {
			t.Errorf("%s: %v", call, err)
		} else if got := strings.Join(notices.texts, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got the notices %q, want %q", call, got, want)
		}
	}
}
