package embeddings

import (
	"context"
	"slices"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/solver/selection"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
	"github.com/duckwolfe/duckwolfe/udf/selecting"
)

var Exemplars = bridge.Briefly(bridge.Solver(call.Exemplars, call.ParseSelectCall, scanVectors, solveExemplars), selecting.Result.Picks)

func scanVectors(ctx context.Context, o *call.Options) (func(call.ColumnNames) (*exemplarsSink, error), error) {
	rows := selection.Vectors{Metric: selection.Metric(o.Text("metric")), Redundancy: o.Number("redundancy")}
	collect := arrowio.VectorsOptions{Sample: o.Int("sample"), Seed: o.Seed(), Always: slices.Clone(o.Texts("include"))}
	items, err := call.ParseCandidates(o)
	if err != nil {
		return nil, err
	}
	items.NoteJoinedTags(ctx)
	if len(items.IDs) <= collect.Sample { // a short list of candidates must not be sampled away
		collect.Always = append(collect.Always, items.IDs...)
	}
	slices.Sort(collect.Always)
	return func(names call.ColumnNames) (*exemplarsSink, error) {
		return &exemplarsSink{vectorsSink: newVectorsSink(collect, names, items), rows: rows}, nil
	}, nil
}

// exemplarsSink is a group's vectors, on their way to becoming a set function.
type exemplarsSink struct {
	vectorsSink
	rows   selection.Vectors
	ground bridge.Prepared[*comparedVectors]
}

func (s *exemplarsSink) Merge(other *exemplarsSink) error {
	s.read += other.read
	return s.collector.Merge(other.collector)
}

// comparedVectors is a set function with the ids of its rows.
type comparedVectors struct {
	*arrowio.Vectors
	function selection.Function
}

func (s *exemplarsSink) prepare(ctx context.Context) (*comparedVectors, error) {
	return s.ground.Get(func() (*comparedVectors, error) {
		// A long scan of lists leaves DuckDB with hundreds of megabytes, for as long as the search takes.
		const manyRows = 50_000
		if s.read > manyRows {
			capi.Purge()
		}
		held, err := s.finish(ctx)
		if err != nil || held.Held == 0 {
			return &comparedVectors{Vectors: held}, err
		}
		rows := s.rows
		rows.Rows, rows.Dimension, rows.Read, rows.Weights = held.Held, held.Dimension, held.Read, held.Weights
		rows.Reuse = held.Reuse
		function, err := selection.FromVectors(ctx, rows)
		held.DropCoordinates()
		held.Weights = nil // the function has its own
		return &comparedVectors{held, function}, err
	})
}

func solveExemplars(ctx context.Context, c *call.SelectCall, held *exemplarsSink) (selecting.Result, error) {
	ground, err := held.prepare(ctx)
	if err != nil {
		return selecting.Result{}, err
	}
	row := resultFor(c, ground.Vectors)
	if ground.Held == 0 { // every row had a NULL
		return row, nil
	}
	err = row.Solve(ctx, c, ground.function, held.candidates.Limits(c, ground.Held, ground.Find), ground.Held, ground.ID)
	return row, err
}
