package bridge

import (
	"context"
	"math"
	"sync"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

// NoRows is the status of a solve whose every row was skipped.
const NoRows = "no_rows"

// NoteCounts gives a notice with counts of a solve's rows, and names its group.
func NoteCounts(ctx context.Context, format string, args ...any) {
	if t, solving := ctx.Value(ticketKey{}).(*ticket); solving && t.group.Valid {
		format, args = format+" (group %q)", append(args, t.group.Text)
	}
	monitor.Noticef(ctx, format, args...)
}

func NoteSkipped(ctx context.Context, skipped, rows int) {
	if skipped > 0 {
		NoteCounts(ctx, "skipped %d of %d rows that have a NULL", skipped, rows)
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
