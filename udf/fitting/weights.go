package fitting

import (
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

type weightRow struct {
	Feature string  `sql:"feature"`
	Weight  float64 `sql:"weight"`
	Class   *string `sql:"class"` // the macros show it only with softmax
	// They show these only with encode.
	Encoding *string  `sql:"encoding"`
	Fill     *float64 `sql:"fill"`
}

func newWeightRow(summary *training.Summary, feature int, weight float64) weightRow {
	row := weightRow{Feature: summary.Features[feature], Weight: weight + 0} // −0 becomes 0
	if summary.Codings != nil {
		coding := &summary.Codings[feature]
		if row.Encoding = &coding.Encoding; coding.Fills() {
			row.Fill = &coding.Fill
		}
	}
	return row
}

// weightRows lists a model class by class, with the intercept last in each. at gives the place and value of each of its weights.
func weightRows(problem *fit.Problem, summary *training.Summary, weights int, at func(int) fit.Entry, intercepts []float64) []weightRow {
	rows, features, next := make([]weightRow, 0, weights+len(intercepts)), len(summary.Features), 0
	for class, intercept := range intercepts {
		first := len(rows)
		for ; next < weights && at(next).Feature/features == class; next++ {
			rows = append(rows, newWeightRow(summary, at(next).Feature%features, at(next).Value))
		}
		if !problem.NoIntercept {
			rows = append(rows, weightRow{Feature: training.Intercept, Weight: intercept + 0})
		}
		for i := first; i < len(rows) && problem.Loss == fit.Softmax; i++ {
			rows[i].Class = &summary.Classes[class]
		}
	}
	return rows
}
