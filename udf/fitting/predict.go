package fitting

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Predict = bridge.Applier(call.Predict, parseSavedModels, predictBatch)

type savedModels struct {
	// ByGroup has a model for each class of softmax, and otherwise one.
	bridge.ByGroup[bridge.ByGroup[savedModel]]
	hasClasses bool
	notices
}

type savedModel struct {
	training.Model
	class   string
	seen    map[string]bool
	matched bridge.Prepared[*training.Predictor]
}

// parseSavedModels reads every column as text, which any way of saving keeps.
func parseSavedModels(_ context.Context, o *call.Options) (*savedModels, error) {
	batch, names := o.Table("model")
	if batch == nil {
		return nil, errors.New("model must be a table, view, CTE or file path, not NULL")
	}
	if batch.NumRows() == 0 {
		return nil, errors.New("model has no rows: pass the rows of sfw_solve")
	}
	_, columns := column.Fields(batch.Column(0))
	place := func(name string) int { return naming.Index(names.Many("columns"), name) }
	feature, weight, loss := place("feature"), place("weight"), place("loss")
	if feature < 0 || weight < 0 {
		return nil, fmt.Errorf("model needs the columns feature and weight, as sfw_solve gives them, and has %q", names.Many("columns"))
	}
	per, err := bridge.ModelGroupColumn(o, names.Many("columns"), columns)
	if err != nil {
		return nil, err
	}
	cell := func(place, row int) bridge.Text {
		if place < 0 {
			return bridge.Text{}
		}
		key := bridge.TextAt(columns[place], row)
		key.Text = strings.Clone(key.Text)
		return key
	}
	// A model written by hand may have a column encoding of its own, but hardly both.
	models, encoding, fill := new(savedModels), place("encoding"), place("fill")
	class := classColumn(names.Many("columns"), o.Text(call.PerOption))
	models.hasClasses = class >= 0
	for row := range int(batch.NumRows()) {
		label := cell(class, row)
		kind, err := lossOf(fit.Loss(cell(loss, row).Text), class >= 0, label)
		if err != nil {
			return nil, err
		}
		model := models.At(cell(per, row)).At(label)
		if err := model.add(cell(feature, row), cell(weight, row), kind); err != nil {
			return nil, err
		}
		model.class = label.Text
		if encoding >= 0 && fill >= 0 {
			coding, err := training.ParseCoding(cell(feature, row).Text, cell(encoding, row).Text, cell(fill, row).Text)
			if model.Codings = append(model.Codings, coding); err != nil {
				return nil, err
			}
		}
	}
	return models, nil
}

func (m *savedModel) add(feature, weight bridge.Text, loss fit.Loss) error {
	if m.seen == nil {
		m.seen = map[string]bool{}
	}
	value, err := strconv.ParseFloat(weight.Text, 64)
	switch {
	case !feature.Valid:
		return errors.New("model has a row whose feature is NULL")
	case err != nil || value-value != 0:
		return fmt.Errorf("model has the weight %q for %q: it must be a finite number", weight.Text, feature.Text)
	case m.seen[feature.Text]:
		return fmt.Errorf("model has the feature %q twice: pass the rows of one fit, or per_col if it has one for each group", feature.Text)
	case m.Features != nil && loss != m.Loss:
		return fmt.Errorf("model has both the losses %q and %q: pass the rows of one fit", m.Loss, loss)
	}
	m.Loss, m.seen[feature.Text] = loss, true
	m.Features, m.Weights = append(m.Features, feature.Text), append(m.Weights, value)
	return fit.Problem{Loss: loss}.Validate()
}

// prediction is a number, or else probabilities and the place from 1 of the likeliest.
type prediction struct {
	Value         *float64      `sql:"value"`
	Probabilities []probability `sql:"probabilities"`
	Likeliest     int           `sql:"likeliest"`
}

func predictBatch(ctx context.Context, models *savedModels, groups, rows arrow.Array) ([]prediction, error) {
	var b training.Batch
	b.Fields, b.Columns = column.Fields(rows)
	if at := slices.IndexFunc(b.Fields, isProbabilities); at >= 0 && models.hasClasses {
		return nil, fmt.Errorf("source already has a column %q, which would hide the new one: leave it out, or rename it", b.Fields[at].Name)
	}
	reading, n := training.Read(&b), rows.Len()
	predictions := make([]prediction, n)
	for from, to := 0, 0; from < n; from = to {
		group := bridge.TextAt(groups, from)
		for to = from + 1; to < n && bridge.TextAt(groups, to) == group; {
			to++
		}
		classes := models.Find(group)
		if classes == nil {
			models.noticeOnce(ctx, "group", "the prediction is NULL for the groups that the model lacks, first %s", group)
		} else if err := models.predict(ctx, predictions[from:to], classes.All, reading, from); err != nil {
			return nil, err
		}
	}
	models.noticeUnseen(ctx, reading.Unseen)
	return predictions, nil
}

// predict fills in the rows from from on, which are of one group.
func (m *savedModels) predict(ctx context.Context, out []prediction, classes []*savedModel, reading *training.Reading, from int) error {
	n := len(out)
	values, null := make([]float64, len(classes)*n), make([]bool, len(classes)*n) // class by class
	for k, model := range classes {
		predictor, err := model.matched.Get(func() (*training.Predictor, error) { return model.Match(reading) })
		if err == nil {
			err = predictor.Predict(values[k*n:][:n], null[k*n:][:n], reading, from)
		}
		if err != nil {
			return err
		}
		if row := slices.Index(null[k*n:][:n], true); row >= 0 {
			m.noticeOnce(ctx, "null", "the prediction is NULL for the rows with a NULL feature, such as %q: "+
				"fill it in, or fit with encode := true", predictor.NullColumn(reading, from+row))
		}
	}
	if m.hasClasses {
		return classify(out, classes, values, null)
	}
	for row := range out {
		if !null[row] {
			out[row].Value = &values[row]
		}
	}
	return nil
}

func (m *savedModels) noticeUnseen(ctx context.Context, unseen []training.Unseen) {
	for _, u := range unseen {
		if subject := (training.Unseen{Column: u.Column, IsNull: u.IsNull}); u.IsNull {
			m.noticeOnce(ctx, subject, "%q has NULLs, which the model has no weight for: each counts as the fill, or as none of the known values", u.Column)
		} else {
			m.noticeOnce(ctx, subject, "%q has values that the model lacks, such as %.40q: each counts as none of the known ones", u.Column, u.Value)
		}
	}
}
