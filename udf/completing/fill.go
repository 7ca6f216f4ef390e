package completing

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Fill = bridge.Applier(call.Fill, parseSavedMatrices, fillBatch)

// savedMatrices has one model for each group, or one under the zero key.
type savedMatrices struct {
	bridge.ByGroup[savedMatrix]
	noted struct{ group, null, lacking, swapped sync.Once }
}

func parseSavedMatrices(ctx context.Context, o *call.Options) (*savedMatrices, error) {
	batch, roles := o.Table("model")
	if batch == nil || batch.NumRows() == 0 {
		return nil, errors.New("model is NULL or has no rows: pass the rows of sfw_complete")
	}
	names := roles.Many("columns")
	_, columns := column.Fields(batch.Column(0))
	per, err := bridge.ModelGroupColumn(o, names, columns)
	models, saved, id := new(savedMatrices), findModelColumns(names, batch.Column(0)), columns[naming.Index(names, "id")]
	for row := 0; row < id.Len() && err == nil; row++ {
		var group bridge.Text
		if per >= 0 {
			group = bridge.TextAt(columns[per], row)
		}
		err = cmp.Or(ctx.Err(), models.At(group).add(saved, row, bridge.TextAt(id, row)))
	}
	for i := 0; i < len(models.All) && err == nil; i++ {
		err = models.All[i].finish()
	}
	return models, err
}

func fillBatch(ctx context.Context, models *savedMatrices, groups, rows arrow.Array) ([]*float64, error) {
	values, predictions := make([]float64, rows.Len()), make([]*float64, rows.Len())
	_, pair := column.Fields(rows)
	if len(pair) != 2 {
		return nil, bridge.ErrInternal
	}
	known, swapped := 0, 0
	for row := range predictions {
		group, rowID, columnID := bridge.TextAt(groups, row), bridge.TextAt(pair[0], row), bridge.TextAt(pair[1], row)
		model := models.Find(group)
		if model == nil {
			models.noted.group.Do(func() {
				monitor.Noticef(ctx, "the prediction is NULL for the groups that the model lacks, first %s", group)
			})
			continue
		}
		if !rowID.Valid || !columnID.Valid {
			models.noted.null.Do(func() {
				monitor.Noticef(ctx, "the prediction is NULL where an id is, first in the pair (%s, %s)", rowID, columnID)
			})
			continue
		}
		rowProfile, rowSeen := model.rows.find(rowID.Text)
		columnProfile, columnSeen := model.columns.find(columnID.Text)
		if rowSeen && columnSeen {
			known++
		} else {
			models.noted.lacking.Do(func() {
				monitor.Noticef(ctx, "the model lacks some ids, first in the pair (%s, %s): each counts as the average id", rowID, columnID)
			})
		}
		// Once a pair has failed, the rest of the batch is tried both ways.
		if (swapped > 0 || !rowSeen || !columnSeen) && model.knows(columnID.Text, rowID.Text) {
			swapped++
		}
		values[row], predictions[row] = completion.Predict(rowProfile, columnProfile), &values[row]
	}
	if swapped > known {
		models.noted.swapped.Do(func() { monitor.Noticef(ctx, swappedAdvice) })
	}
	return predictions, nil
}
