package udf

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

func init() {
	layouts["exemplars"] = layout{"source", []role{
		{"id", "id_col", asID, byPosition},
		{"vector", "vector_col", asIs, byPosition},
		{"weight", "weight_col", asNumber, onlyIfNamed},
	}}
	defineScan("exemplars", func(_ context.Context, o *options) (func(columnNames) (*exemplarsSink, error), error) {
		rows := selection.Vectors{Metric: selection.Metric(o.Choice("metric", "cosine", "euclidean")), Redundancy: o.Number("redundancy", 0)}
		if rows.Redundancy < 0 {
			o.Failf("redundancy must be at least 0, got %v", rows.Redundancy)
		}
		collect := arrowio.VectorsOptions{Sample: o.Sample(), Seed: o.Seed(), Always: o.Texts("include")}
		items, err := params.ParseCandidates(o)
		if err == nil && len(items.IDs) <= collect.Sample { // a short list of candidates must not be sampled away
			collect.Always = append(collect.Always, items.IDs...)
		}
		slices.Sort(collect.Always)
		return func(names columnNames) (*exemplarsSink, error) {
			return &exemplarsSink{collector: arrowio.NewVectorsCollector(collect), column: names["vector"], rows: rows, candidates: items}, nil
		}, err
	})
	defineSolver("duckwolfe_exemplars", solveExemplars)
}

// exemplarsSink is a group's vectors, on their way to becoming a set function.
type exemplarsSink struct {
	collector  *arrowio.VectorsCollector
	column     string
	rows       selection.Vectors
	candidates *params.Candidates
	ground     prepared[*comparedVectors]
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
	return s.ground.get(func() (*comparedVectors, error) {
		held := s.collector.Finish()
		noteSkipped(ctx, held.Skipped, held.Rows)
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

func solveExemplars(ctx context.Context, c *params.SelectCall, held *exemplarsSink) (selectResult, error) {
	ground, err := held.prepare(ctx)
	if err != nil {
		return selectResult{}, err
	}
	row := selectResult{Method: string(c.Settings.Method), Users: ground.Rows - ground.Skipped, UsersHeld: ground.Held,
		Rows: ground.Rows, RowsSkipped: ground.Skipped, Sampled: ground.Sampled}
	if ground.Held == 0 { // every row had a NULL
		return row, nil
	}
	err = row.solve(ctx, c, ground.function, held.candidates.Limits(c, ground.Held, ground.Find), ground.Held, ground.ID)
	return row, err
}
