package bridge

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// Door is what differs between the ways in.
type Door struct {
	// Qualify makes SQL find our macros. It is nil where their bare names do.
	Qualify func(sql string) string
	// Contexts finds the contexts of the connections that a token stands for. It may be nil.
	Contexts func(token string) ContextFinder
	// Ended, if set, is called when a statement has let go of its rows.
	Ended func()
}

// A ContextFinder gives the context of a connection's running statement, or nil.
// It reports false once it can never give one again.
type ContextFinder func(connection uint64) (ctx context.Context, alive bool)

// Database is what the functions of one database share.
type Database struct {
	door      Door
	functions map[*call.Function]Function

	mu       sync.Mutex
	finders  map[string]ContextFinder
	running  map[uint64]*statement // by connection
	finished []heard               // the newest last
}

// heard is the notices of a connection's last statement.
type heard struct {
	connection uint64
	notices    []notice
}

// DuckDB does not say when a connection closes, so only the newest are remembered.
const mostConnectionsHeard = 4096

func NewDatabase(door Door, list ...Function) *Database {
	d := &Database{door: door, functions: map[*call.Function]Function{}, finders: map[string]ContextFinder{}, running: map[uint64]*statement{}}
	for _, f := range list {
		for _, declared := range call.Functions {
			if declared.Main() == f.declared {
				d.functions[declared] = f.serving(declared)
			}
		}
	}
	return d
}

// Functions gives what DuckDB must have to run the database's functions.
func (d *Database) Functions() []capi.Function {
	const text, handle, anything = capi.Varchar, capi.BigInt, capi.Any
	all := []capi.Function{
		capi.Scalar[string]{Name: "duckwolfe_rows_sql", Run: EachRow(d.rowsSQL), Parameters: []capi.Parameter{text, anything}},
		capi.Scalar[string]{Name: "duckwolfe_planned_sql", Run: EachRow(d.plannedSQL), Parameters: []capi.Parameter{text, text, anything}},
		columnCheck,
		documentation,
		capi.Table{Name: "duckwolfe_statement", Bind: d.bindStatement},
		capi.Scalar[int64]{Name: "duckwolfe_open", Volatile: true, Run: EachRow(d.open),
			Parameters: []capi.Parameter{handle, text, text, anything, anything, anything}},
		d.openOnce(),
		scanChoice,
		collector,
		queueFunction,
		capi.Table{Name: "duckwolfe_wait", Bind: d.bindWait},
		capi.Scalar[string]{Name: "duckwolfe_audit_sql", Run: EachRow(d.auditSQL), Parameters: []capi.Parameter{text, anything}},
		rescanFunction,
		auditFunction,
		noticeFunction,
		capi.Table{Name: "duckwolfe_heard", Bind: d.bindHeard},
		capi.Scalar[bool]{Name: "duckwolfe_listen", Volatile: true, Run: EachRow(d.listen), Parameters: []capi.Parameter{text}},
	}
	for declared, f := range d.functions {
		all = append(all, f.result("duckwolfe_"+declared.Name))
	}
	return all
}

// Qualified makes SQL for query() find our macros.
func (d *Database) Qualified(sql string, err error) (string, error) {
	if d.door.Qualify != nil && err == nil {
		sql = d.door.Qualify(sql)
	}
	return sql, err
}

// listen is duckwolfe_listen(token), after which statements run under the contexts that the token finds.
func (d *Database) listen(arguments []arrow.Array, row int) (bool, error) {
	if d.door.Contexts == nil {
		return false, ErrInternal
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	token := strings.Clone(arguments[0].ValueStr(row))
	if finder := d.door.Contexts(token); finder != nil {
		d.finders[token] = finder
	}
	return true, nil
}

func (d *Database) contextOf(connection uint64) context.Context {
	for token, find := range d.finders {
		if ctx, alive := find(connection); ctx != nil {
			return ctx
		} else if !alive {
			delete(d.finders, token)
		}
	}
	return context.Background()
}

// Join ties a table function to its connection's statement, which begins with the
// first to join and ends when the last leaves. ctx takes the function's notices.
func (d *Database) Join(client *capi.Client, function string) (ctx context.Context, leave func()) {
	s, leave := d.join(client)
	return monitor.With(s.ctx, listener{s, function, function + ": "}), leave
}

func (d *Database) join(client *capi.Client) (s *statement, leave func()) {
	connection := client.ID()
	d.mu.Lock()
	defer d.mu.Unlock()
	if s = d.running[connection]; s == nil {
		s = newStatement(d.contextOf(connection), client)
		d.running[connection] = s
	}
	s.holders++
	return s, func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		if s.holders--; s.holders > 0 {
			return
		}
		delete(d.running, connection)
		d.finished = slices.DeleteFunc(d.finished, func(h heard) bool { return h.connection == connection })
		if notices := s.end(d.door.Ended); notices != nil {
			d.finished = append(d.finished[max(0, len(d.finished)+1-mostConnectionsHeard):], heard{connection, notices})
		}
	}
}
