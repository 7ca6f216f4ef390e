package udf

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

func init() {
	layouts["fill"] = layout{"source", pairRoles}
	defineSQLWriter("duckwolfe_fill_sql", fillSQL)
	// duckwolfe_fill(call, checked columns, group, row id, column id) → prediction
	define(capi.Scalar[*float64]{
		Name:       "duckwolfe_fill",
		Parameters: []capi.Parameter{capi.BigInt, capi.Varchar, capi.Varchar, capi.Varchar, capi.Varchar},
		Run:        fillBatch,
	})
}

// fillSQL picks the ids as rowsSQL does, and carries each whole row beside them.
func fillSQL(r request, source string) (string, error) {
	if source == "" {
		return "", errors.New("source must be a table, view, CTE or file path, not NULL or empty")
	}
	from, err := r.sourceSQL(source)
	if err != nil {
		return "", err
	}
	p := projection{front: []string{"duckwolfe_names", "duckwolfe_row"}, taken: []string{"'duckwolfe_names'", "'duckwolfe_row'"}}
	options, places := []string{perOption, pairRoles[0].option, pairRoles[1].option}, []string{"NULL", "", ""}
	for i, option := range options {
		if names := r.Named[option]; len(names) > 0 {
			places[i] = p.add(p.take(names[0]))
		}
	}
	last := len(p.front)
	for i := range places {
		if places[i] == "" {
			last++
			places[i] = fmt.Sprintf("#%d", last)
		}
		places[i] = "duckwolfe_text(" + places[i] + ")"
	}
	encoded, err := json.Marshal(r)
	filled := fmt.Sprintf("SELECT duckwolfe_row.*, duckwolfe_fill((FROM duckwolfe_model), duckwolfe_names, %s) AS prediction "+
		"FROM (SELECT %s, COLUMNS(lambda c: %s NOT IN (%s)) FROM (SELECT duckwolfe_check(%s, cast_to_type(NULL, duckwolfe_source)) "+
		"AS duckwolfe_names, duckwolfe_source AS duckwolfe_row, *, 1 AS %s FROM %s AS duckwolfe_source))",
		strings.Join(places, ", "), strings.Join(p.front, ", "), foldNameSQL, strings.Join(p.taken, ", "),
		statements.Quote(string(encoded)), filler, from)
	return fmt.Sprintf("SELECT COLUMNS(lambda c: c <> '%s') FROM (%s)", fileEnd, filled), err
}

func fillBatch(arguments []arrow.Array) ([]*float64, error) {
	values, predictions := make([]float64, arguments[0].Len()), make([]*float64, arguments[0].Len())
	handles := arguments[0].(*array.Int64).Values()
	var (
		c      *call
		models *savedMatrices
		err    error
	)
	for row := range predictions {
		if row == 0 || handles[row] != handles[row-1] {
			if c, models, err = callAt[*savedMatrices](arguments[0], row); err != nil {
				return nil, err
			}
		}
		model, rowID, columnID := models.find(groupAt(arguments[2], row)), groupAt(arguments[3], row), groupAt(arguments[4], row)
		if model == nil || !rowID.valid || !columnID.valid {
			continue
		}
		rowProfile, rowSeen := model.rows.find(rowID.text)
		columnProfile, columnSeen := model.columns.find(columnID.text)
		if !rowSeen || !columnSeen {
			models.noted.Do(func() {
				monitor.Noticef(c.query.ctx, "the model lacks some ids, first in the pair (%q, %q): each counts as the average id",
					rowID.text, columnID.text)
			})
		}
		values[row], predictions[row] = completion.Predict(rowProfile, columnProfile), &values[row]
	}
	return predictions, nil
}
