package completing

import (
	"context"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/solver/completion"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

var Fill = bridge.Applier(call.Fill, parseSavedMatrices, fillBatch)

func fillBatch(ctx context.Context, models *savedMatrices, groups, rows arrow.Array) ([]*float64, error) {
	values, predictions := make([]float64, rows.Len()), make([]*float64, rows.Len())
	_, pair := column.Fields(rows)
	if len(pair) != 2 {
		return nil, bridge.ErrInternal
	}
	for row := range predictions {
		model, rowID, columnID := models.Find(bridge.TextAt(groups, row)), bridge.TextAt(pair[0], row), bridge.TextAt(pair[1], row)
		if model == nil || !rowID.Valid || !columnID.Valid {
			continue
		}
		rowProfile, rowSeen := model.rows.find(rowID.Text)
		columnProfile, columnSeen := model.columns.find(columnID.Text)
		if !rowSeen || !columnSeen {
			models.noted.Do(func() {
				monitor.Noticef(ctx, "the model lacks some ids, first in the pair (%q, %q): each counts as the average id",
					rowID.Text, columnID.Text)
			})
		}
		values[row], predictions[row] = completion.Predict(rowProfile, columnProfile), &values[row]
	}
	return predictions, nil
}
