// Package ext opens DuckDB databases that have duckwolfe's functions.
//
// Use [Open], or import the package and pass the driver name "duckwolfe" to
// [database/sql.Open]. A data source name is the DuckDB driver's: a file path,
// or "" for a database in memory, with settings after a question mark, as in
// "shop.db?access_mode=read_only&threads=2".
//
// The functions are temporary macros on each connection, so nothing is written
// to the database. Cancelling a query's context stops its solve.
package ext

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/udf/setup"
)

func init() { sql.Register("duckwolfe", duckwolfeDriver{}) }

// Open opens a database. Every connection in its pool has the functions.
func Open(dsn string) (*sql.DB, error) {
	connector, err := NewConnector(dsn, nil)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}

// NewConnector is the DuckDB driver's NewConnector with the functions added.
// initialize, if not nil, runs on each new connection and may use them.
// Pass the connector to [database/sql.OpenDB], or close it yourself.
func NewConnector(dsn string, initialize func(driver.ExecerContext) error) (*duckdb.Connector, error) {
	var definitions string
	connector, err := duckdb.NewConnector(dsn, func(conn driver.ExecerContext) error {
		if _, err := conn.ExecContext(context.Background(), definitions, nil); err != nil {
			return fmt.Errorf("defining duckwolfe's functions: %w", err)
		}
		if initialize == nil {
			return nil
		}
		return initialize(conn)
	})
	if err != nil {
		return nil, err
	}
	definitions = setup.Script(connector)
	return connector, nil
}

type duckwolfeDriver struct{}

func (duckwolfeDriver) OpenConnector(dsn string) (driver.Connector, error) {
	connector, err := NewConnector(dsn, nil)
	if err != nil {
		return nil, err
	}
	return connector, nil
}

// Open is never called by database/sql, which prefers OpenConnector.
func (d duckwolfeDriver) Open(dsn string) (driver.Conn, error) {
	connector, err := NewConnector(dsn, nil)
	if err != nil {
		return nil, err
	}
	// The connection keeps the database alive.
	defer connector.Close()
	return connector.Connect(context.Background())
}
