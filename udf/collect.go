package udf

import (
	"context"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// sink takes the rows of one group on one thread. S is the sink's own type.
type sink[S any] interface {
	// Add takes rows [from, to) of a batch that dies when Add returns.
	Add(batch arrow.RecordBatch, from, to int) error
	// Merge takes over the rows of another sink of the same scan.
	Merge(other S) error
}

// scan is an opened duckwolfe_collect: it makes a group for each state.
type scan func(c *call, names string) (capi.Group, error)

// defineScan defines the opener that duckwolfe_held uses for a layout of the
// same name. open parses the options that act while the rows stream past, and
// returns the maker of sinks, which learns the user's name for each role.
// A solver receives the merged sink.
func defineScan[S sink[S]](name string, open func(context.Context, *options) (func(columnNames) (S, error), error)) {
	defineOpener(name, func(ctx context.Context, o *options) (scan, error) {
		newSink, err := open(ctx, o)
		var (
			parse sync.Once
			names columnNames
		)
		return func(c *call, encoded string) (capi.Group, error) {
			parse.Do(func() { names = params.DecodeColumnNames(encoded) })
			made, err := newSink(names)
			return &group[S]{call: c, monitor: monitor.From(ctx), sink: made}, c.blame(err)
		}, err
	})
}

type group[S sink[S]] struct {
	call    *call
	monitor monitor.Monitor
	sink    S
}

func (g *group[S]) Add(batch arrow.RecordBatch, from, to int) error {
	if from == 0 {
		g.monitor.Scanned(int(batch.NumRows()))
		if err := g.call.query.memory.check(); err != nil {
			return g.call.blame(err)
		}
	}
	return g.call.blame(g.sink.Add(batch, from, to))
}

func (g *group[S]) Merge(other capi.Group) error {
	same, ok := other.(*group[S])
	if !ok {
		return errInternal
	}
	return g.call.blame(g.sink.Merge(same.sink))
}

func (g *group[S]) Finish() (int64, error) { return g.call.query.keep(g.sink), nil }

func init() {
	define(capi.Collector{Name: "duckwolfe_collect", Start: func(handle int64, names string) (capi.Group, error) {
		c, err := lookup[*call](handle)
		if err != nil {
			return nil, err
		}
		start, ok := c.value.(scan)
		if !ok {
			return nil, errInternal
		}
		return start(c, names)
	}})
}
