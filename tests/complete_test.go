package tests

import (
	"os"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

func TestCompletionPredictsMovieLens(t *testing.T) {
	path, found := reference.MovieLens1M()
	if !found || os.Getenv("DUCKWOLFE_LONG") == "" {
		t.Skip("needs DUCKWOLFE_ML1M and DUCKWOLFE_LONG: see docs/development.md")
	}
	got := mustQuery(t, open(t), `
		WITH ratings AS (SELECT *, hash(concat_ws(' ', person, film)) % 10 = 0 AS held FROM read_csv(?, names = ['person', 'film', 'stars'])),
			training AS (FROM ratings WHERE NOT held), test AS (FROM ratings WHERE held), model AS (FROM sfw_complete(training))
		SELECT sqrt(avg((prediction - stars) ** 2)) AS rmse, rmse <= 0.88, count(prediction) = count(*),
			(SELECT bool_and(gap <= 1e-4 * objective) FROM model)
		FROM sfw_fill(test, model)`, path)
	if t.Log(got); !strings.HasSuffix(got, "true | true | true") {
		t.Errorf("want an RMSE of at most 0.88, a prediction for each rating and a small gap, got %s", got)
	}
}
