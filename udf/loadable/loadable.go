// Package loadable gives duckwolfe's functions to each database that loads the extension.
package loadable

import (
	"fmt"
	"runtime/debug"
	"runtime/metrics"

	"github.com/duckwolfe/duckwolfe/sql"
	"github.com/duckwolfe/duckwolfe/udf"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi/loaded"
)

func init() { loaded.OnLoad = load }

// load keeps the macros in a hidden database in memory, since the C API cannot put
// them in the system catalog and the user's database is not ours to write to.
func load(c capi.Connection) error {
	if err := c.Run("ATTACH ':memory:' AS " + sql.Catalog + " (READ_WRITE, HIDDEN true)"); err != nil {
		return fmt.Errorf("duckwolfe keeps its macros in a database named %s: if you have one of that name, "+
			"attach it under another, as in ATTACH 'duckwolfe.db' AS mine (%w)", sql.Catalog, err)
	}
	if err := c.Register(udf.Functions(bridge.Door{Qualify: sql.Qualify, Ended: returnMemory})); err != nil {
		return err
	}
	return c.Run("BEGIN;" + sql.InCatalog() + "COMMIT")
}

// returnMemory gives a large statement's rows back at once. Nothing else allocates
// from Go in a host, so they would otherwise stay for minutes.
func returnMemory() {
	const worthReturning = 64 << 20
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
	if metrics.Read(heap); heap[0].Value.Uint64()+heap[1].Value.Uint64() > worthReturning {
		debug.FreeOSMemory()
	}
}
