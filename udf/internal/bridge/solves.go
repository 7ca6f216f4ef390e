package bridge

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// The C API cannot tell a callback of an interrupt, so no callback waits for a
// solve. The plan queues its solves, and then scans duckwolfe_wait, which runs them
// on goroutines and gives DuckDB a row every tick until they are done.

// tick is short because a host looks for Ctrl-C only after some 50 rows.
const tick = 2 * time.Millisecond

// ticket is one solve: a call on a group's rows.
type ticket struct {
	call   *opened
	held   any
	group  Text
	result any
	ended  atomic.Bool
	audit  *audit // nil unless the solve asks for one
}

// ticketKey finds a solve's ticket in its context.
type ticketKey struct{}

// solves is a statement's queue.
type solves struct {
	running sync.WaitGroup

	mu     sync.Mutex
	queued []*ticket
	done   chan struct{} // closed when all that have been started have ended
	err    error         // the first
}

// queueFunction is duckwolfe_queue(call, held, group), which gives the handle of a ticket.
var queueFunction = capi.Scalar[int64]{
	Name:       "duckwolfe_queue",
	Parameters: []capi.Parameter{capi.BigInt, capi.BigInt, capi.Varchar},
	Volatile:   true,
	Run: EachRow(func(arguments []arrow.Array, row int) (int64, error) {
		c, err := lookupAt[*opened](arguments[0], row)
		if err != nil || c.solve == nil {
			return 0, ErrInternal
		}
		t := &ticket{call: c, group: TextAt(arguments[2], row)}
		t.group.Text = strings.Clone(t.group.Text)
		if t.held, err = lookupAt[any](arguments[1], row); err != nil {
			return 0, err
		}
		q := &c.statement.solves
		q.mu.Lock()
		defer q.mu.Unlock()
		q.queued = append(q.queued, t)
		return c.statement.keep(t), nil
	}),
}

// start runs what is queued after what has been started, and returns a channel that closes when all has ended.
func (s *statement) start() <-chan struct{} {
	q := &s.solves
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.queued == nil && q.done != nil {
		return q.done
	}
	tickets, before, done := q.queued, q.done, make(chan struct{})
	q.queued, q.done = nil, done
	q.running.Go(func() {
		defer close(done)
		if before != nil {
			<-before
		}
		if q.failure() == nil {
			err := capi.Guard(func() error { return solveAll(s.ctx, tickets) })
			q.mu.Lock()
			defer q.mu.Unlock()
			q.err = err
		}
	})
	return done
}

func (q *solves) failure() error {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.err
}

func solveAll(ctx context.Context, tickets []*ticket) error {
	// Many solves keep the cores busy without splitting each one.
	workers := parallel.Workers(ctx) / max(1, len(tickets))
	return parallel.Do(ctx, len(tickets), func(_, i int) error {
		t := tickets[i]
		return t.end(t.call.solve(context.WithValue(parallel.WithWorkers(t.call.ctx, workers), ticketKey{}, t), t.call.value, t.held))
	})
}

func (t *ticket) end(answer any, err error) error {
	if err == nil {
		t.result = t.call.trim(answer)
		t.ended.Store(true)
	}
	return Blame(t.call.function, err)
}

// bindWait is duckwolfe_wait(”): rows of 0 while the queued solves run, and then one row of 1.
func (d *Database) bindWait(client *capi.Client, _ string) (capi.Source, error) {
	// The estimate makes this the probe side of its join, which runs after the queueing.
	// It takes every thread, since one that DuckDB has no task for spins.
	const estimate = 100_000
	return capi.Source{Columns: []capi.Parameter{capi.BigInt}, Rows: estimate, Threads: threadsOf(client), Start: func([]int) capi.Scan {
		s, leave := d.join(client)
		var given atomic.Bool
		return numberScan{leave, func() (int64, bool, error) {
			if given.Load() {
				return 0, false, nil
			}
			select {
			case <-s.start():
				err := s.solves.failure()
				return 1, err == nil && !given.Swap(true), err
			case <-time.After(tick):
				return 0, true, nil
			}
		}}
	}}, nil
}

// endedAt gives a ticket whose solve has ended. It waits only if DuckDB has joined in the other order.
func endedAt(handles arrow.Array, row int) (*ticket, error) {
	t, err := lookupAt[*ticket](handles, row)
	if err != nil || t.ended.Load() {
		return t, err
	}
	<-t.call.statement.start()
	return t, t.call.statement.solves.failure()
}

func resultOf[R any](arguments []arrow.Array, row int) (result R, _ error) {
	t, err := endedAt(arguments[0], row)
	if err != nil {
		return result, err
	}
	result, ok := t.result.(R)
	if !ok {
		return result, ErrInternal
	}
	return result, nil
}
