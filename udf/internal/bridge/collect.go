package bridge

import (
	"context"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// Sink takes the rows of one group on one thread. S is the sink's own type.
type Sink[S any] interface {
	// Add takes rows [from, to) of a batch that dies when Add returns.
	Add(batch arrow.RecordBatch, from, to int) error
	// Merge takes over the rows of another sink of the same scan.
	Merge(other S) error
}

// Scan parses the options that act while the rows stream past, and returns the
// maker of sinks, which learns the user's name for each role. A solver receives the merged sink.
type Scan[S Sink[S]] func(context.Context, *call.Options) (func(call.ColumnNames) (S, error), error)

// starter is an opened scan: it makes a group for each state of duckwolfe_collect.
type starter func(c *opened, names string) (capi.Group, error)

func (scan Scan[S]) open(ctx context.Context, o *call.Options) (any, error) {
	newSink, err := scan(ctx, o)
	var (
		parse sync.Once
		names call.ColumnNames
	)
	return starter(func(c *opened, encoded string) (capi.Group, error) {
		parse.Do(func() { names = call.DecodeColumnNames(encoded) })
		made, err := newSink(names)
		return &group[S]{call: c, monitor: monitor.From(ctx), sink: made}, Blame(c.function, err)
	}), err
}

type group[S Sink[S]] struct {
	call    *opened
	monitor monitor.Monitor
	sink    S
}

func (g *group[S]) Add(batch arrow.RecordBatch, from, to int) error {
	if from == 0 {
		g.monitor.Scanned(int(batch.NumRows()))
		if err := g.call.statement.memory.check(); err != nil {
			return Blame(g.call.function, err)
		}
	}
	return Blame(g.call.function, g.sink.Add(batch, from, to))
}

func (g *group[S]) Merge(other capi.Group) error {
	same, ok := other.(*group[S])
	if !ok {
		return ErrInternal
	}
	return Blame(g.call.function, g.sink.Merge(same.sink))
}

func (g *group[S]) Finish() (int64, error) { return g.call.statement.keep(g.sink), nil }

var collector = capi.Collector{Name: "duckwolfe_collect", Start: func(handle int64, names string) (capi.Group, error) {
	c, err := lookup[*opened](handle)
	if err != nil {
		return nil, err
	}
	start, ok := c.value.(starter)
	if !ok {
		return nil, ErrInternal
	}
	return start(c, names)
}}
