// Package embeddings is the functions that pick rows by their vectors.
package embeddings

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/selecting"
)

var Exemplars = bridge.Solver(call.Exemplars, call.ParseSelectCall, scanVectors, solveExemplars)

func scanVectors(_ context.Context, o *call.Options) (func(call.ColumnNames) (*exemplarsSink, error), error) {
	rows := selection.Vectors{Metric: selection.Metric(o.Text("metric")), Redundancy: o.Number("redundancy")}
	collect := arrowio.VectorsOptions{Sample: o.Int("sample"), Seed: o.Seed(), Always: slices.Clone(o.Texts("include"))}
	items, err := call.ParseCandidates(o)
	if err == nil && len(items.IDs) <= collect.Sample { // a short list of candidates must not be sampled away
		collect.Always = append(collect.Always, items.IDs...)
	}
	slices.Sort(collect.Always)
	return func(names call.ColumnNames) (*exemplarsSink, error) {
		return &exemplarsSink{collector: arrowio.NewVectorsCollector(collect), column: names["vector"], rows: rows, candidates: items}, nil
	}, err
}

// exemplarsSink is a group's vectors, on their way to becoming a set function.
type exemplarsSink struct {
	collector  *arrowio.VectorsCollector
	column     string
	rows       selection.Vectors
	candidates *call.Candidates
	ground     bridge.Prepared[*comparedVectors]
}

func (s *exemplarsSink) Add(batch arrow.RecordBatch, from, to int) error {
	s.candidates.See(batch.Column(0), from, to)
	if err := s.collector.Add(batch, from, to); err != nil {
		return fmt.Errorf("reading the vectors in %q: %w", s.column, err)
	}
	return nil
}

func (s *exemplarsSink) Merge(other *exemplarsSink) error { return s.collector.Merge(other.collector) }

// comparedVectors is a set function with the ids of its rows.
type comparedVectors struct {
	*arrowio.Vectors
	function selection.Function
}

func (s *exemplarsSink) prepare(ctx context.Context) (*comparedVectors, error) {
	return s.ground.Get(func() (*comparedVectors, error) {
		held := s.collector.Finish()
		bridge.NoteSkipped(ctx, held.Skipped, held.Rows)
		if held.Sampled {
			monitor.Noticef(ctx, "sampled %d of %d rows; the value and the bound speak of the sample", held.Held, held.Rows-held.Skipped)
		}
		if err := s.candidates.CheckSeen(); err != nil || held.Held == 0 {
			return &comparedVectors{Vectors: held}, err
		}
		for _, id := range s.candidates.Include {
			if _, found := held.Find(id); !found {
				return nil, fmt.Errorf("include names the item %q, which has no vector here: an exemplar must be one of its group's rows", id)
			}
		}
		rows := s.rows
		rows.Rows, rows.Dimension, rows.Read, rows.Weights = held.Held, held.Dimension, held.Read, held.Weights
		function, err := selection.FromVectors(ctx, rows)
		held.DropCoordinates()
		return &comparedVectors{held, function}, err
	})
}

func solveExemplars(ctx context.Context, c *call.SelectCall, held *exemplarsSink) (selecting.Result, error) {
	ground, err := held.prepare(ctx)
	if err != nil {
		return selecting.Result{}, err
	}
	row := selecting.Result{Method: string(c.Settings.Method), Users: ground.Rows - ground.Skipped, UsersHeld: ground.Held,
		Rows: ground.Rows, RowsSkipped: ground.Skipped, Sampled: ground.Sampled}
	if ground.Held == 0 { // every row had a NULL
		return row, nil
	}
	err = row.Solve(ctx, c, ground.function, held.candidates.Limits(c, ground.Held, ground.Find), ground.Held, ground.ID)
	return row, err
}
