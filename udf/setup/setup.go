// Package setup gives the connections of a DuckDB connector duckwolfe's functions.
package setup

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/sql"
	"github.com/duckwolfe/duckwolfe/udf"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi/linked"
)

func init() {
	linked.Install(func(c capi.Connection) error { return c.Register(udf.Functions(bridge.Door{Contexts: contextsOf})) })
}

// Script returns the statements that each of a connector's connections must run.
func Script(connector *duckdb.Connector) string {
	store := contextStore(connector)
	if store == nil {
		return sql.Temporary()
	}
	token := strconv.FormatInt(lastToken.Add(1), 10)
	stores.Store(token, weak.Make(store))
	runtime.AddCleanup(store, func(token string) { stores.Delete(token) }, token)
	return fmt.Sprintf("SELECT duckwolfe_listen('%s');%s", token, sql.Temporary())
}

var (
	stores    sync.Map // token → weak.Pointer[sync.Map]
	lastToken atomic.Int64
)

// contextStore finds the driver's map from a connection's id to the context of its
// statement. The driver shows that context only to functions registered through it,
// and to those only the first that a plan has seen.
// If another version of the driver lacks the map, only monitors go deaf.
func contextStore(connector *duckdb.Connector) *sync.Map {
	store := reflect.ValueOf(connector).Elem().FieldByName("ctxStore")
	if store.Kind() != reflect.Pointer || store.Elem().Kind() != reflect.Struct {
		return nil
	}
	if m := store.Elem().FieldByName("m"); m.IsValid() && m.Type() == reflect.TypeFor[sync.Map]() {
		return (*sync.Map)(m.Addr().UnsafePointer())
	}
	return nil
}

func contextsOf(token string) bridge.ContextFinder {
	pointer, found := stores.Load(token)
	if !found {
		return nil
	}
	return func(connection uint64) (context.Context, bool) {
		store := pointer.(weak.Pointer[sync.Map]).Value()
		if store == nil {
			return nil, false
		}
		stored, _ := store.Load(connection)
		ctx, _ := stored.(context.Context)
		return ctx, true
	}
}
