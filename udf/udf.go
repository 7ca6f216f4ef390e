// Package udf holds the functions that the macros of package sql call inside
// DuckDB. Programs use package ext instead.
//
// A solve passes through three of them:
//
//	duckwolfe_open     checks a call's options and returns a handle to them
//	duckwolfe_collect  an aggregate that hands each group's rows to a sink
//	a solver           takes both handles and returns the answer as a STRUCT
//
// Each family of SQL functions defines its layouts, openers and solvers from
// init, in files of its own.
package udf

import (
	"database/sql"
	"fmt"
	"sync/atomic"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// functions is complete once every init has run, which Install must wait for.
var functions []capi.Function

func define(function capi.Function) { functions = append(functions, function) }

// Install adds the functions to every database opened from now on. It is for
// udf/setup, which calls it once, from init.
func Install() { capi.Install(functions) }

var connectors atomic.Int64

// Attach lets the functions see the contexts of the queries on the connector
// that conn came from. It returns a statement that each of that connector's
// connections must run. It is for udf/setup.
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
