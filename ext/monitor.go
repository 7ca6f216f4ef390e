package ext

import (
	"context"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

// Monitor hears from the statements that run under a context. Its functions may
// be nil. They are called from any goroutine, often, and must not use the
// statement's connection. It may gain fields.
type Monitor struct {
	// Notice receives what the user should know about an answer: that the source was
	// sampled, that rows were skipped, or that a fit stopped short. The same
	// notices are the rows of duckwolfe_notices() on that connection afterwards.
	Notice func(message string)
	// Scanned receives the number of source rows that have just arrived.
	Scanned func(rows int)
	// Progress receives the name of a stage of a solve, and how much of it is done, from 0 to 1.
	Progress func(stage string, done float64)
}

// WithMonitor returns a context whose statements report to m.
func WithMonitor(ctx context.Context, m Monitor) context.Context {
	return monitor.With(ctx, callbacks{m})
}

type callbacks struct{ to Monitor }

func (c callbacks) Notice(message string) {
	if c.to.Notice != nil {
		c.to.Notice(message)
	}
}

func (c callbacks) Scanned(rows int) {
	if c.to.Scanned != nil {
		c.to.Scanned(rows)
	}
}

func (c callbacks) Progress(stage string, done float64) {
	if c.to.Progress != nil {
		c.to.Progress(stage, done)
	}
}
