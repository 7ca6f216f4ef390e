package training

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// ReadRecord decodes a record whose columns have the user's names, and passes
// add each of its pages. Its rows take the positions from first on.
func (s *Scan) ReadRecord(ctx context.Context, record arrow.RecordBatch, first int64, add func(*Page) error) error {
	const pageRows = 2048
	var positions []int64
	for from := int64(0); from < record.NumRows() && ctx.Err() == nil; from += pageRows {
		piece := record.NewSlice(from, min(from+pageRows, record.NumRows()))
		for i := range column.Resize(&positions, int(piece.NumRows())) {
			positions[i] = first + from + int64(i)
		}
		page, err := s.decodeRecord(piece, positions)
		if piece.Release(); err != nil {
			return err
		}
		if err := add(page); err != nil {
			return err
		}
		s.Release(page)
	}
	return ctx.Err()
}

func (s *Scan) decodeRecord(record arrow.RecordBatch, positions []int64) (*Page, error) {
	b := &Batch{Positions: positions}
	for i, field := range record.Schema().Fields() {
		name := naming.Fold(field.Name)
		isWeight := s.Weight != "" && name == naming.Fold(s.Weight)
		if isWeight {
			b.Weight = record.Column(i)
		}
		if name == naming.Fold(s.Target) {
			b.Target, b.TargetField = record.Column(i), field
		} else if !isWeight || slices.ContainsFunc(s.Features, func(f string) bool { return naming.Fold(f) == name }) {
			b.Fields, b.Columns = append(b.Fields, field), append(b.Columns, record.Column(i))
		}
	}
	switch {
	case b.Target == nil:
		return nil, fmt.Errorf("the source has no target column %q", s.Target)
	case s.Weight != "" && (b.Weight == nil || kindOf(b.Weight.DataType()) != number):
		return nil, fmt.Errorf("the source has no numeric weight column %q", s.Weight)
	}
	return s.Decode(b)
}
