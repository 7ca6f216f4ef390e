package bridge

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// statement owns what one run of a statement has opened and collected. DuckDB
// keeps the state of a table function until the run ends, whether with an answer,
// an error or an interrupt, and the statement lasts as long as those states.
type statement struct {
	ctx     context.Context
	cancel  context.CancelFunc
	id      int64
	memory  *memoryGuard
	holders int // guarded by the database
	solves  solves
	notices notices

	mu      sync.RWMutex
	objects []any
}

var (
	runningStatements sync.Map // id → *statement
	lastStatement     atomic.Int64
)

// A handle is a statement's id followed by an index into its objects.
const objectBits = 28

func newStatement(ctx context.Context, client *capi.Client) *statement {
	s := &statement{id: lastStatement.Add(1) << objectBits, memory: newMemoryGuard(client.Setting("memory_limit"))}
	s.ctx, s.cancel = context.WithCancel(parallel.WithWorkers(ctx, threadsOf(client)))
	runningStatements.Store(s.id, s)
	s.keep(s)
	return s
}

func threadsOf(client *capi.Client) int {
	threads, _ := strconv.Atoi(client.Setting("threads"))
	return max(1, threads)
}

// end stops the solves, and calls ended once they have let go of their rows.
func (s *statement) end(ended func()) []notice {
	s.cancel()
	runningStatements.Delete(s.id)
	s.mu.Lock()
	s.objects = nil
	s.mu.Unlock()
	if ended != nil {
		go func() {
			s.solves.running.Wait()
			ended()
		}()
	}
	return s.notices.all()
}

// keep holds an object until the statement ends, and returns its handle.
func (s *statement) keep(object any) int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.objects = append(s.objects, object)
	return s.id + int64(len(s.objects)-1)
}

// bindStatement is duckwolfe_statement(”): one row, with the statement's handle.
func (d *Database) bindStatement(client *capi.Client, _ string) (capi.Source, error) {
	return capi.Source{Columns: []capi.Parameter{capi.BigInt}, Rows: 1, Start: func([]int) capi.Scan {
		s, leave := d.join(client)
		var given atomic.Bool
		return numberScan{leave, func() (int64, bool, error) { return s.id, !given.Swap(true), nil }}
	}}, nil
}

// numberScan is a scan of one BIGINT column, a row at a time.
type numberScan struct {
	close func()
	next  func() (value int64, more bool, err error)
}

func (n numberScan) Close() { n.close() }

func (n numberScan) Reader() func([]capi.ColumnWriter, int) (int, error) {
	return func(columns []capi.ColumnWriter, _ int) (int, error) {
		value, more, err := n.next()
		if !more {
			return 0, err
		}
		for i := range columns {
			columns[i].Integers()[0] = value
		}
		return 1, nil
	}
}

var ErrInternal = errors.New("this function is internal to duckwolfe: call one of the scg_ or sfw_ functions instead")

// lookup finds the object behind a handle.
func lookup[T any](handle int64) (T, error) {
	const indexMask = 1<<objectBits - 1
	var object any
	if found, ok := runningStatements.Load(handle &^ indexMask); ok {
		s := found.(*statement)
		s.mu.RLock()
		if index := int(handle & indexMask); index < len(s.objects) {
			object = s.objects[index]
		}
		s.mu.RUnlock()
	}
	found, ok := object.(T)
	if !ok {
		return found, ErrInternal
	}
	return found, nil
}

// lookupAt is lookup for a row of a BIGINT argument.
func lookupAt[T any](handles arrow.Array, row int) (T, error) {
	if handles.IsNull(row) {
		return lookup[T](0)
	}
	return lookup[T](handles.(*array.Int64).Value(row))
}
