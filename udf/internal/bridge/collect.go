package bridge

import (
	"context"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/ingest/backlog"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// Sink takes the rows of one group on one thread. S is the sink's own type.
type Sink[S any] interface {
	// Add takes rows [from, to) of a batch that dies when Add returns.
	Add(batch arrow.RecordBatch, from, to int) error
	// Merge takes over the rows of another sink of the same scan.
	Merge(other S) error
}

// Watcher is a Sink whose Add changes nothing that other groups share: See does that. So a small
// group's rows wait as bytes, and get a sink only for as long as a solve takes.
type Watcher interface {
	// See is shown all the rows of the scan, by several goroutines at once, on a sink that gets no rows.
	See(batch arrow.RecordBatch, from, to int)
}

// Scan parses the options that act while the rows stream past, and returns the
// maker of sinks, which learns the user's name for each role. A solver receives the merged sink.
type Scan[S Sink[S]] func(context.Context, *call.Options) (func(call.ColumnNames) (S, error), error)

// starter is an opened scan: it makes a group for each state of duckwolfe_collect.
type starter func(c *opened, names string, schema *arrow.Schema) (capi.Group, error)

// collection is what the groups of one scan share.
type collection[S Sink[S]] struct {
	call    *opened
	schema  *arrow.Schema
	newSink func() (S, error)
	watcher Watcher // nil unless S is one
}

func (scan Scan[S]) open(ctx context.Context, o *call.Options) (any, error) {
	newSink, err := scan(ctx, o)
	var shared Prepared[*collection[S]]
	return starter(func(c *opened, encoded string, schema *arrow.Schema) (capi.Group, error) {
		all, err := shared.Get(func() (all *collection[S], err error) {
			names := call.DecodeColumnNames(encoded)
			all = &collection[S]{call: c, schema: schema, newSink: func() (S, error) { return newSink(names) }}
			if _, watches := any(*new(S)).(Watcher); watches {
				var idle S
				idle, err = all.newSink()
				all.watcher = any(idle).(Watcher)
			}
			return all, Blame(c.function, err)
		})
		return &group[S]{collection: all}, err
	}), err
}

// group has its rows either waiting or in a sink.
type group[S Sink[S]] struct {
	*collection[S]
	waiting backlog.Rows
	sink    *S
}

func (g *group[S]) Add(batch arrow.RecordBatch, from, to int) error {
	if from == 0 {
		monitor.From(g.call.ctx).Scanned(int(batch.NumRows()))
		if err := g.call.statement.memory.check(); err != nil {
			return Blame(g.call.function, err)
		}
	}
	if g.watcher != nil {
		if g.watcher.See(batch, from, to); g.sink == nil && g.waiting.Add(batch, from, to) {
			return nil
		}
	}
	err := g.stopWaiting()
	if err == nil {
		err = (*g.sink).Add(batch, from, to)
	}
	return Blame(g.call.function, err)
}

func (g *group[S]) stopWaiting() error {
	if g.sink != nil {
		return nil
	}
	sink, err := g.filled()
	g.sink, g.waiting = &sink, nil
	return err
}

// filled gives a sink with the group's rows. One for waiting rows is the caller's own.
func (g *group[S]) filled() (S, error) {
	if g.sink != nil {
		return *g.sink, nil
	}
	sink, err := g.newSink()
	if err == nil && g.waiting != nil {
		err = g.waiting.Replay(g.schema, func(batch arrow.RecordBatch) error { return sink.Add(batch, 0, int(batch.NumRows())) })
	}
	return sink, err
}

func (g *group[S]) Merge(other capi.Group) error {
	same, ok := other.(*group[S])
	if !ok {
		return ErrInternal
	}
	if g.sink == nil && same.sink == nil && g.waiting.Merge(same.waiting) {
		return nil
	}
	more, err := same.filled()
	if err == nil {
		err = g.stopWaiting()
	}
	if err == nil {
		err = (*g.sink).Merge(more)
	}
	return Blame(g.call.function, err)
}

func (g *group[S]) Finish() (int64, error) { return g.call.statement.keep(g), nil }

var collector = capi.Collector{Name: "duckwolfe_collect", Start: func(handle int64, names string, schema *arrow.Schema) (capi.Group, error) {
	c, err := lookup[*opened](handle)
	if err != nil {
		return nil, err
	}
	start, ok := c.value.(starter)
	if !ok {
		return nil, ErrInternal
	}
	return start(c, names, schema)
}}
