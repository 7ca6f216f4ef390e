// Package embeddings is the functions that pick rows by their vectors.
package embeddings

import (
	"context"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/selecting"
)

// vectorsSink gathers a group's vectors, and looks out for the ids that the call names.
type vectorsSink struct {
	collector  *arrowio.VectorsCollector
	column     string
	candidates *call.Candidates
	read       int // rows
}

func newVectorsSink(collect arrowio.VectorsOptions, names call.ColumnNames, candidates *call.Candidates) vectorsSink {
	return vectorsSink{collector: arrowio.NewVectorsCollector(collect), column: names["vector"], candidates: candidates}
}

func (s *vectorsSink) See(batch arrow.RecordBatch, from, to int) {
	s.candidates.See(batch.Column(0), from, to)
}

func (s *vectorsSink) Add(batch arrow.RecordBatch, from, to int) error {
	s.read += to - from
	if err := s.collector.Add(batch, from, to); err != nil {
		return fmt.Errorf("reading the vectors in %q: %w", s.column, err)
	}
	return nil
}

// finish is for when the scan has ended, and may be called once.
func (s *vectorsSink) finish(ctx context.Context) (*arrowio.Vectors, error) {
	held := s.collector.Finish()
	bridge.NoteSkipped(ctx, held.Skipped, held.Rows)
	if held.Sampled {
		bridge.NoteCounts(ctx, "sampled %d of %d rows; the value and the bound speak of the sample", held.Held, held.Rows-held.Skipped)
	}
	if err := s.candidates.CheckSeen(); err != nil || held.Held == 0 {
		return held, err
	}
	for _, id := range s.candidates.Include {
		if _, found := held.Find(id); !found {
			return nil, fmt.Errorf("include names the item %q, which has no vector here: a pick must be one of its group's rows", id)
		}
	}
	return held, nil
}

// resultFor is a row of a _run function that says what was read.
func resultFor(c *call.SelectCall, held *arrowio.Vectors) selecting.Result {
	return selecting.Result{Method: string(c.Settings.Method), Users: held.Rows - held.Skipped, UsersHeld: held.Held,
		Rows: held.Rows, RowsSkipped: held.Skipped, Sampled: held.Sampled}
}
