package fitting

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver/fit"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Predict = bridge.Applier(call.Predict, parseSavedModels, predictBatch)

type savedModels struct {
	bridge.ByGroup[savedModel]
	noticed sync.Map // subjects, so that many batches give one notice
}

func (m *savedModels) noticeOnce(ctx context.Context, subject any, format string, args ...any) {
	if _, again := m.noticed.LoadOrStore(subject, true); !again {
		monitor.Noticef(ctx, format, args...)
	}
}

type savedModel struct {
	training.Model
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
	for row := range int(batch.NumRows()) {
		model := models.At(cell(per, row))
		if err := model.add(cell(feature, row), cell(weight, row), fit.Loss(cell(loss, row).Text)); err != nil {
			return nil, err
		}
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

func predictBatch(ctx context.Context, models *savedModels, groups, rows arrow.Array) ([]*float64, error) {
	var b training.Batch
	b.Fields, b.Columns = column.Fields(rows)
	reading, n := training.Read(&b), rows.Len()
	values, null := make([]float64, n), slices.Repeat([]bool{true}, n)
	for from, to := 0, 0; from < n; from = to {
		group := bridge.TextAt(groups, from)
		for to = from + 1; to < n && bridge.TextAt(groups, to) == group; {
			to++
		}
		model := models.Find(group)
		if model == nil {
			models.noticeOnce(ctx, "group", "the prediction is NULL for the groups that the model lacks, first %s", group)
			continue
		}
		predictor, err := model.matched.Get(func() (*training.Predictor, error) { return model.Match(reading, column.TypeName) })
		if err == nil {
			err = predictor.Predict(values[from:to], null[from:to], reading, from)
		}
		if err != nil {
			return nil, err
		}
		if row := slices.Index(null[from:to], true); row >= 0 {
			models.noticeOnce(ctx, "null", "the prediction is NULL for the rows with a NULL feature, such as %q: "+
				"fill it in, or fit with encode := true", predictor.NullColumn(reading, from+row))
		}
	}
	models.noticeUnseen(ctx, reading.Unseen)
	predictions := make([]*float64, n)
	for row := range predictions {
		if !null[row] {
			predictions[row] = &values[row]
		}
	}
	return predictions, nil
}

func (m *savedModels) noticeUnseen(ctx context.Context, unseen []training.Unseen) {
	for _, u := range unseen {
		if subject := (training.Unseen{Column: u.Column, IsNull: u.IsNull}); u.IsNull {
			m.noticeOnce(ctx, subject, "%q has NULLs, which the fit never saw: each counts as the fill, or as none of the known values", u.Column)
		} else {
			m.noticeOnce(ctx, subject, "%q has values that the fit never saw, such as %.40q: each counts as none of the known ones", u.Column, u.Value)
		}
	}
}
