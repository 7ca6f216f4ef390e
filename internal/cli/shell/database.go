package shell

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
	"github.com/duckwolfe/duckwolfe/udf/setup"
)

// database is the session's connection. Defining the macros takes as long as
// starting DuckDB, so it waits while only plain queries are run.
type database struct {
	*result.Runner
	path      string
	undefined string // the statements that define the macros, until they have run
}

// open takes a path, which the driver's settings may follow after a question mark.
func open(ctx context.Context, name string, readOnly bool) (*database, error) {
	path, settings, _ := strings.Cut(name, "?")
	inMemory := path == "" || path == ":memory:"
	// The driver reads its argument as a URL, which not every path is.
	_, notURL := url.Parse(path)
	dsn, attach := path+"?"+settings, ""
	switch {
	case readOnly && inMemory:
		return nil, errors.New("-readonly needs a database file")
	case !inMemory && (notURL != nil || strings.Contains(path, "#")):
		dsn = "?" + settings
		attach = fmt.Sprintf("ATTACH %s AS db (READ_ONLY %t); USE db", statements.Quote(path), readOnly)
	case readOnly:
		dsn = path + "?access_mode=read_only&" + settings
	}
	db, err := connect(ctx, dsn)
	if err != nil {
		return nil, withoutDriverPrefix(err)
	}
	if db.path = path; attach != "" {
		if _, _, err := db.All(ctx, attach); err != nil {
			return nil, errors.Join(err, db.Close())
		}
	}
	return db, nil
}

func connect(ctx context.Context, dsn string) (*database, error) {
	connector, err := duckdb.NewConnector(dsn, nil)
	if err != nil {
		return nil, err
	}
	defer connector.Close() // the connection keeps the database alive
	runner, err := result.NewRunner(ctx, connector)
	return &database{Runner: runner, undefined: setup.Script(connector)}, err
}

var (
	// Any other statement may begin a transaction or change a setting, which would affect the definitions.
	plainQuery  = regexp.MustCompile(`(?i)^(select|from|with|values|describe|summarize)\b`)
	aboutMacros = regexp.MustCompile(`(?i)scg_|sfw_|duckwolfe_|duckdb_functions|pg_proc|sql_auto_complete`)
)

// run is Run, with the macros defined in time.
func (db *database) run(ctx context.Context, request result.Request, use func(result.Result) error) error {
	if db.undefined != "" && plainQuery.MatchString(request.SQL) && !aboutMacros.MatchString(request.SQL) {
		// A stored view may call a macro. The query then fails before it starts.
		err := db.Run(ctx, request, use)
		if cause, ok := errors.AsType[*duckdb.Error](err); !ok || cause.Type != duckdb.ErrorTypeCatalog || !aboutMacros.MatchString(cause.Msg) {
			return err
		}
	}
	if err := db.define(ctx); err != nil {
		return err
	}
	return db.Run(ctx, request, use)
}

func (db *database) define(ctx context.Context) error {
	if db.undefined == "" {
		return nil
	}
	// Stopping half way would leave macros that cannot be defined again.
	_, _, err := db.All(context.WithoutCancel(ctx), db.undefined)
	db.undefined = ""
	return err
}
