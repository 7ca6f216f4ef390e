package udf

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

func init() {
	layouts["model"] = layout{"model", []role{{"columns", "", asText, manyOrRest}}}
	layouts["predict"] = layout{"source", nil}
	defineSQLWriter("duckwolfe_predict_sql", predictSQL)
	defineOpener("predict_call", parseSavedModels)
	// duckwolfe_predict(call, checked columns, group, row) → prediction
	define(capi.Scalar[*float64]{
		Name:       "duckwolfe_predict",
		Parameters: []capi.Parameter{capi.BigInt, capi.Varchar, capi.Varchar, capi.Any},
		Run:        predictBatch,
	})
}

func predictSQL(r request, source string) (string, error) {
	if source == "" {
		return "", errors.New("source must be a table, view, CTE or file path, not NULL or empty")
	}
	from, err := request{Function: r.Function}.sourceSQL(source) // its columns come back, whatever they are for
	if err != nil {
		return "", err
	}
	encoded, err := json.Marshal(r)
	group := "NULL"
	if names := r.Named[perOption]; len(names) > 0 {
		group = "duckwolfe_text(" + new(projection).take(names[0]) + ")"
	}
	return fmt.Sprintf("SELECT * EXCLUDE (duckwolfe_names, duckwolfe_row), "+
		"duckwolfe_predict((FROM duckwolfe_model), duckwolfe_names, %s, duckwolfe_row) AS prediction "+
		"FROM (SELECT *, duckwolfe_check(%s, cast_to_type(NULL, duckwolfe_source)) AS duckwolfe_names, duckwolfe_source AS duckwolfe_row "+
		"FROM %s AS duckwolfe_source)", group, statements.Quote(string(encoded)), from), err
}

type savedModels = byGroup[savedModel]

type savedModel struct {
	training.Model
	seen    map[string]bool
	matched prepared[*training.Predictor]
}

// parseSavedModels reads every column as text, which any way of saving keeps.
func parseSavedModels(_ context.Context, o *options) (*savedModels, error) {
	batch, names := o.Table("model")
	if batch == nil {
		return nil, errors.New("model must be a table, view, CTE or file path, not NULL")
	}
	if batch.NumRows() == 0 {
		return nil, errors.New("model has no rows: pass the rows of sfw_solve")
	}
	_, columns := structColumns(batch.Column(0))
	place := func(name string) int { return naming.Index(names.Many("columns"), name) }
	feature, weight, loss := place("feature"), place("weight"), place("loss")
	if feature < 0 || weight < 0 {
		return nil, fmt.Errorf("model needs the columns feature and weight, as sfw_solve gives them, and has %q", names.Many("columns"))
	}
	per, err := modelGroupColumn(o, names.Many("columns"), columns)
	if err != nil {
		return nil, err
	}
	cell := func(column, row int) groupKey {
		if column < 0 {
			return groupKey{}
		}
		key := groupAt(columns[column], row)
		key.text = strings.Clone(key.text)
		return key
	}
	models := new(savedModels)
	for row := range int(batch.NumRows()) {
		if err := models.at(cell(per, row)).add(cell(feature, row), cell(weight, row), fit.Loss(cell(loss, row).text)); err != nil {
			return nil, err
		}
	}
	return models, nil
}

func (m *savedModel) add(feature, weight groupKey, loss fit.Loss) error {
	if m.seen == nil {
		m.seen = map[string]bool{}
	}
	value, err := strconv.ParseFloat(weight.text, 64)
	switch {
	case !feature.valid:
		return errors.New("model has a row whose feature is NULL")
	case err != nil || value-value != 0:
		return fmt.Errorf("model has the weight %q for %q: it must be a finite number", weight.text, feature.text)
	case m.seen[feature.text]:
		return fmt.Errorf("model has the feature %q twice: pass the rows of one fit, or per_col if it has one for each group", feature.text)
	case m.Features != nil && loss != m.Loss:
		return fmt.Errorf("model has both the losses %q and %q: pass the rows of one fit", m.Loss, loss)
	}
	m.Loss, m.seen[feature.text] = loss, true
	m.Features, m.Weights = append(m.Features, feature.text), append(m.Weights, value)
	return fit.Problem{Loss: loss}.Validate()
}

func predictBatch(arguments []arrow.Array) ([]*float64, error) {
	var b training.Batch
	b.Fields, b.Columns = structColumns(arguments[3])
	reading, n := training.Read(&b), arguments[0].Len()
	values, null := make([]float64, n), slices.Repeat([]bool{true}, n)
	handles, groups := arguments[0].(*array.Int64).Values(), arguments[2]
	for from, to := 0, 0; from < n; from = to {
		group := groupAt(groups, from)
		for to = from + 1; to < n && handles[to] == handles[from] && groupAt(groups, to) == group; {
			to++
		}
		c, models, err := callAt[*savedModels](arguments[0], from)
		if err != nil {
			return nil, err
		}
		model := models.find(group)
		if model == nil { // a group that the fit never saw
			continue
		}
		predictor, err := model.matched.get(func() (*training.Predictor, error) { return model.Match(reading, capi.SQLType) })
		if err == nil {
			err = predictor.Predict(values[from:to], null[from:to], reading, from)
		}
		if err != nil {
			return nil, c.blame(err)
		}
	}
	predictions := make([]*float64, n)
	for row := range predictions {
		if !null[row] {
			predictions[row] = &values[row]
		}
	}
	return predictions, nil
}
