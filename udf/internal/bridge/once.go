package bridge

import (
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// Within a lateral join, DuckDB repeats for each outer row whatever depends on a volatile function, and so would collect
// the rows again for each k or radius. A CTE needs that, since it may depend on the outer row itself. A table, view or file does not.

// scanSQL is the relation with the handle of a call's scan.
func scanSQL(o *call.Options) string {
	return "query_table(duckwolfe_scan_for(" + statements.Quote(o.TableName(o.Function.Arguments[0].Name)) + ", current_database()))"
}

// scanChoice is duckwolfe_scan_for(source, database), which names one of the CTEs of duckwolfe_solves.
var scanChoice = capi.Scalar[string]{
	Name:       "duckwolfe_scan_for",
	Parameters: []capi.Parameter{capi.Varchar, capi.Varchar},
	RunWith: func(client *capi.Client, arguments []arrow.Array) ([]string, error) {
		return EachRow(func(arguments []arrow.Array, row int) (string, error) {
			name, database := strings.Trim(TextAt(arguments[0], row).Text, `"`), TextAt(arguments[1], row).Text
			if mayBePath(name) || IsStored(client, database, name) {
				return "duckwolfe_once", nil
			}
			return "duckwolfe_scan", nil
		})(arguments)
	},
}

// mayBePath says that a source's name has to be looked for among the files too.
func mayBePath(name string) bool { return strings.ContainsAny(name, "./*") }

// IsStored says that a bare name is that of a table or view.
func IsStored(client *capi.Client, database, name string) bool {
	return client.HasTable("temp", "main", name) || client.HasTable(database, "main", name)
}

// openOnce is duckwolfe_open, but not volatile. Its last argument names the source, so that DuckDB does not merge the scans of two.
func (d *Database) openOnce() capi.Function {
	const text, anything = capi.Varchar, capi.Any
	return capi.Scalar[int64]{
		Name: "duckwolfe_open_once", Parameters: []capi.Parameter{capi.BigInt, text, text, anything, anything, anything, anything},
		Run: func(arguments []arrow.Array) ([]int64, error) { return EachRow(d.open)(arguments[:len(arguments)-1]) },
	}
}
