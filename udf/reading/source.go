// Package reading turns a path into a query, and scans the files that DuckDB would misread.
package reading

import (
	"encoding/json"
	"errors"
	"path"
	"regexp"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// Functions is what DuckDB must have to read files.
func Functions(d *bridge.Database) []capi.Function {
	planner := func(name string, plan func(*capi.Client, []arrow.Array, int) (string, error), parameters ...capi.Parameter) capi.Function {
		return capi.Scalar[string]{Name: name, Parameters: parameters, RunWith: func(client *capi.Client, arguments []arrow.Array) ([]string, error) {
			return bridge.EachRow(func(arguments []arrow.Array, row int) (string, error) {
				return d.Qualified(plan(client, arguments, row))
			})(arguments)
		}}
	}
	return []capi.Function{
		planner("duckwolfe_source_sql", sourceSQL, capi.Varchar, capi.Varchar, capi.Varchar),
		planner("duckwolfe_read_sql", readSQL, capi.Any),
		capi.Table{Name: "duckwolfe_file_scan", Bind: func(client *capi.Client, plan string) (capi.Source, error) { return bindScan(d, client, plan) }},
	}
}

// request says what the columns of a file are for.
type request struct{ call.Request }

// sourceSQL is duckwolfe_source_sql(source, request, database): the query for a source that may be a path.
func sourceSQL(client *capi.Client, arguments []arrow.Array, row int) (string, error) {
	var r request
	if json.Unmarshal([]byte(arguments[1].ValueStr(row)), &r) != nil {
		return "", bridge.ErrInternal
	}
	text, err := r.tableOrFileSQL(client, arguments[0].ValueStr(row), arguments[2].ValueStr(row))
	return replanned(text), bridge.Blame(r.Function, err)
}

// replanned makes DuckDB look at the files anew for each run of a prepared statement.
func replanned(query string) string { return "FROM (" + query + ") WHERE now() IS NOT NULL" }

// readSQL is duckwolfe_read_sql(arguments): the query behind duckwolfe_read.
func readSQL(client *capi.Client, arguments []arrow.Array, row int) (text string, err error) {
	r, o := request{call.Request{Function: call.Read.Name}}, call.NewOptions(call.Read, call.Solve)
	o.SetFields(arguments[0], row)
	patterns, options := o.Texts("path"), call.ParseFileOptions(o)
	if len(patterns) == 0 {
		o.Failf("path must be a file path, a glob or a list of them, not NULL or empty")
	}
	if err = o.Err(); err == nil {
		text, err = r.filesSQL(client, patterns, options)
	}
	return replanned(text), bridge.Blame(r.Function, err)
}

var quotedName = regexp.MustCompile(`^("[^"]*")+$`)

// tableOrFileSQL prefers a table to a file of the same name, as DuckDB does.
func (r request) tableOrFileSQL(client *capi.Client, source, database string) (string, error) {
	table := "FROM query_table(" + statements.Quote(source) + ")"
	name := source
	if quotedName.MatchString(source) {
		name = strings.ReplaceAll(source[1:len(source)-1], `""`, `"`)
	} else if isQualifiedTable(client, source, database) {
		return table, nil
	}
	if bridge.IsStored(client, database, name) {
		return "FROM " + statements.QuoteName(name), nil
	}
	text, err := r.filesSQL(client, []string{name}, nil)
	if _, unlisted := errors.AsType[listingError](err); unlisted && (name != source || !looksLikePath(name)) {
		return table, nil // a CTE, a table on the search path, or DuckDB's message that there is none
	}
	return text, err
}

func isQualifiedTable(client *capi.Client, source, database string) bool {
	switch parts := strings.Split(source, "."); len(parts) {
	case 2:
		return client.HasTable(database, parts[0], parts[1]) || client.HasTable("temp", parts[0], parts[1]) ||
			client.HasTable(parts[0], "main", parts[1])
	case 3:
		return client.HasTable(parts[0], parts[1], parts[2])
	}
	return false
}

func looksLikePath(source string) bool {
	if strings.HasPrefix(source, `"`) || strings.HasSuffix(source, `"`) { // as in "my schema".csv
		return false
	}
	switch extension(source) {
	case "csv", "tsv", "txt", "dat", "xlsx", "xlsm", "xls", "parquet", "json", "jsonl", "ndjson":
		return true
	}
	// A CTE may be named "profit/loss".
	return strings.Contains(source, "*") || strings.Contains(source, "/") && (strings.Contains(source, ".") || strings.HasSuffix(source, "/"))
}

// extension is in lower case, and looks past compression and a URL's query.
func extension(name string) string {
	if name = strings.ToLower(name); tabular.IsRemote(name) {
		name, _, _ = strings.Cut(name, "?")
	}
	return strings.TrimPrefix(path.Ext(strings.TrimSuffix(strings.TrimSuffix(name, ".gz"), ".zst")), ".")
}
