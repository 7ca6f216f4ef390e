// Package monitor carries a running query's progress and notices, through its
// context, to whoever started it. Without a monitor every call does nothing.
package monitor

import (
	"context"
	"fmt"
)

// Monitor hears from a query. Its methods may be called from any goroutine,
// and often.
type Monitor interface {
	// Scanned reports that more source rows have arrived.
	Scanned(rows int)
	// Progress reports how much of a named stage is done, from 0 to 1.
	Progress(stage string, done float64)
	// Notice reports something about the answer that the user should know.
	Notice(text string)
}

type key struct{}

// With returns a context whose queries report to m.
func With(ctx context.Context, m Monitor) context.Context {
	return context.WithValue(ctx, key{}, m)
}

// From returns the context's monitor, or one that ignores everything.
func From(ctx context.Context) Monitor {
	if m, ok := ctx.Value(key{}).(Monitor); ok {
		return m
	}
	return deaf{}
}

// Noticef sends a formatted notice to the context's monitor.
func Noticef(ctx context.Context, format string, args ...any) {
	From(ctx).Notice(fmt.Sprintf(format, args...))
}

type deaf struct{}

func (deaf) Scanned(int)              {}
func (deaf) Progress(string, float64) {}
func (deaf) Notice(string)            {}
