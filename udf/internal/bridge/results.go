package bridge

import (
	"context"
	"math"
	"sync"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

// NoRows is the status of a solve whose every row was skipped.
const NoRows = "no_rows"

func NoteSkipped(ctx context.Context, skipped, rows int) {
	if skipped > 0 {
		monitor.Noticef(ctx, "skipped %d of %d rows that have a NULL", skipped, rows)
	}
}

// Known makes NaN a NULL.
func Known(value float64) *float64 {
	if math.IsNaN(value) {
		return nil
	}
	return &value
}

// Prepared is a value that is made from a sink once, however many solves use it.
type Prepared[T any] struct {
	once  sync.Once
	value T
	err   error
}

func (p *Prepared[T]) Get(prepare func() (T, error)) (T, error) {
	p.once.Do(func() {
		p.err = ErrInternal // stays if prepare panics
		p.value, p.err = prepare()
	})
	return p.value, p.err
}
