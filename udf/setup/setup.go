// Package setup gives the connections of a DuckDB connector duckwolfe's functions.
package setup

import (
	"context"
	"database/sql"
	"database/sql/driver"

	macros "github.com/duckwolfe/duckwolfe/sql"
	"github.com/duckwolfe/duckwolfe/udf"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

func init() { udf.Install() }

// Script returns the statements that each of a connector's connections must
// run. It makes one connection of its own.
func Script(connector driver.Connector) (string, error) {
	// Hiding Close keeps the database open when this pool closes.
	pool := sql.OpenDB(struct{ driver.Connector }{connector})
	defer pool.Close()
	conn, err := pool.Conn(context.Background())
	if err != nil {
		return "", err
	}
	defer conn.Close()
	first, err := bridge.Attach(conn)
	return first + ";" + macros.Definitions(), err
}
