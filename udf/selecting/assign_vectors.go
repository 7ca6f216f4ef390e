package selecting

import (
	"context"
	"fmt"
	"math"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

// assignedVectors is scg_assign's source under a metric. It is held whole, since a pick's own row may come last.
type assignedVectors struct {
	*arrowio.VectorsCollector
	metric selection.Metric
	column string
}

func scanAssignedVectors(ctx context.Context, o *call.Options) (func(call.ColumnNames) (*assignSink, error), error) {
	o.Refuse(call.ForRatings, "cap", "users")
	if o.Text("objective") != string(selection.FacilityLocation) {
		o.Refuse(call.ForRatings, "objective")
	}
	chosen, metric := ParseSelection(ctx, o), selection.Metric(o.Text("metric"))
	return func(names call.ColumnNames) (*assignSink, error) {
		collector := arrowio.NewVectorsCollector(arrowio.VectorsOptions{MaxValues: math.MaxInt})
		return &assignSink{chosen: chosen, vectors: &assignedVectors{collector, metric, names["vector"]}}, nil
	}, nil
}

func (s *assignSink) See(batch arrow.RecordBatch, from, to int) {
	if s.vectors == nil {
		s.usersSink.See(batch, from, to)
	} else {
		s.chosen.Watch.See(batch.Column(0), from, to)
	}
}

func (s *assignSink) Add(batch arrow.RecordBatch, from, to int) error {
	if s.vectors == nil {
		return s.usersSink.Add(batch, from, to)
	}
	if err := s.vectors.Add(batch, from, to); err != nil {
		return fmt.Errorf("reading the vectors in %q: %w", s.vectors.column, err)
	}
	return nil
}

func (s *assignSink) assignVectors(ctx context.Context) ([]Assignment, error) {
	held := s.vectors.Finish()
	if bridge.NoteSkipped(ctx, held.Skipped, held.Rows); held.Held == 0 {
		return nil, nil
	}
	picks, _ := s.chosen.Picks(ctx)
	names := make(map[int]*string, len(picks))
	for i, id := range picks {
		row, found := held.Find(id)
		if !found {
			return nil, fmt.Errorf("selection names the item %q, which has no vector here: add its row to the source, or to its group", id)
		}
		names[row] = &picks[i]
	}
	source := selection.Vectors{Rows: held.Held, Dimension: held.Dimension, Read: held.Read, Reuse: held.Reuse, Metric: s.vectors.metric}
	served, err := selection.AssignVectors(ctx, source, s.byRank(ctx, held.Find))
	if err != nil {
		return nil, err
	}
	rows := make([]Assignment, len(served))
	for row, best := range served {
		rows[row] = Assignment{held.ID(row), names[best.Item], bridge.Known(best.Value)}
	}
	return rows, nil
}
