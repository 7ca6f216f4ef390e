package bridge

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// query owns what one run of a statement has opened and collected. Only the
// statement's plan refers to it strongly, so it is freed however the run ends:
// with an answer, an error or a cancellation.
type query struct {
	ctx    context.Context
	id     int64
	memory *memoryGuard

	mu      sync.RWMutex
	objects []any
}

var (
	queries   sync.Map // id → weak.Pointer[query]
	lastQuery atomic.Int64
)

// A handle is a query's id followed by an index into its objects.
const objectBits = 28

func newQuery(ctx context.Context, memoryLimit string) *query {
	q := &query{ctx: ctx, id: lastQuery.Add(1) << objectBits, memory: newMemoryGuard(memoryLimit)}
	queries.Store(q.id, weak.Make(q))
	runtime.AddCleanup(q, func(id int64) { queries.Delete(id) }, q.id)
	q.keep(q)
	return q
}

// keep holds an object until the query ends, and returns its handle.
func (q *query) keep(object any) int64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.objects = append(q.objects, object)
	return q.id + int64(len(q.objects)-1)
}

var ErrInternal = errors.New("this function is internal to duckwolfe: call one of the scg_ or sfw_ functions instead")

// lookup finds the object behind a handle.
func lookup[T any](handle int64) (T, error) {
	const indexMask = 1<<objectBits - 1
	var object any
	if pointer, ok := queries.Load(handle &^ indexMask); ok {
		if q := pointer.(weak.Pointer[query]).Value(); q != nil {
			q.mu.RLock()
			if index := int(handle & indexMask); index < len(q.objects) {
				object = q.objects[index]
			}
			q.mu.RUnlock()
		}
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

var connectors atomic.Int64

// Attach lets the functions see the contexts of the queries on the connector
// that conn came from. It returns a statement that each of that connector's
// connections must run.
func Attach(conn *sql.Conn) (string, error) {
	// Connectors to one file share a catalog, and each knows only its own contexts.
	name := fmt.Sprintf("duckwolfe_query_%d", connectors.Add(1))
	if err := duckdb.RegisterScalarUDF(conn, name, queryFunction{}); err != nil {
		return "", err
	}
	// now() makes DuckDB plan a prepared statement anew for each run, so that
	// each run has a context of its own and gives its rows up when it ends.
	return fmt.Sprintf("CREATE TEMP MACRO duckwolfe_query() AS %s(current_setting('threads'), current_setting('memory_limit'), now())", name), nil
}

// queryFunction returns the handle of the running query. It goes through the
// driver, which alone knows the caller's context.
type queryFunction struct{}

type queryKey struct{}

func (queryFunction) Config() duckdb.ScalarFuncConfig {
	// NewTypeInfo fails only for nested types.
	bigint, _ := duckdb.NewTypeInfo(duckdb.TYPE_BIGINT)
	text, _ := duckdb.NewTypeInfo(duckdb.TYPE_VARCHAR)
	instant, _ := duckdb.NewTypeInfo(duckdb.TYPE_TIMESTAMP_TZ)
	return duckdb.ScalarFuncConfig{
		InputTypeInfos: []duckdb.TypeInfo{bigint, text, instant},
		ResultTypeInfo: bigint,
		Volatile:       true,
	}
}

func (queryFunction) Executor() duckdb.ScalarFuncExecutor {
	return duckdb.ScalarFuncExecutor{
		ScalarBinder: func(ctx context.Context, arguments []duckdb.ScalarUDFArg) (context.Context, error) {
			if threads, ok := arguments[0].Value.(int64); ok {
				ctx = parallel.WithWorkers(ctx, int(threads))
			}
			memoryLimit, _ := arguments[1].Value.(string)
			return context.WithValue(ctx, queryKey{}, newQuery(ctx, memoryLimit)), nil
		},
		RowContextExecutor: func(ctx context.Context, _ []driver.Value) (any, error) {
			q, ok := ctx.Value(queryKey{}).(*query)
			if !ok {
				return nil, ErrInternal
			}
			return q.id, nil
		},
	}
}
