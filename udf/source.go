package udf

import (
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// sourceSQL is the FROM item that reads a table, view, CTE, file or glob. The
// request says what the columns of a text file are for.
func (r request) sourceSQL(source string) (string, error) {
	if !strings.ContainsAny(source, "./*") {
		return "query_table(" + statements.Quote(source) + ")", nil
	}
	encoded, err := json.Marshal(r)
	return fmt.Sprintf("query(duckwolfe_source_sql(%s, %s, current_database()))", statements.Quote(source), statements.Quote(string(encoded))), err
}

var quotedName = regexp.MustCompile(`^("[^"]*")+$`)

func init() {
	// duckwolfe_source_sql(source, request, database) → the query for a source that may be a path
	texts := []capi.Parameter{capi.Varchar, capi.Varchar, capi.Varchar}
	definePlanner("duckwolfe_source_sql", texts, func(client *capi.Client, arguments []arrow.Array, row int) (string, error) {
		var r request
		if json.Unmarshal([]byte(arguments[1].ValueStr(row)), &r) != nil {
			return "", errInternal
		}
		text, err := r.tableOrFileSQL(client, arguments[0].ValueStr(row), arguments[2].ValueStr(row))
		return text, blame(r.Function, err)
	})
}

func definePlanner(name string, parameters []capi.Parameter, plan func(*capi.Client, []arrow.Array, int) (string, error)) {
	run := func(client *capi.Client, arguments []arrow.Array) ([]string, error) {
		return eachRow(func(arguments []arrow.Array, row int) (string, error) { return plan(client, arguments, row) })(arguments)
	}
	define(capi.Planner{Name: name, Parameters: parameters, Run: run})
}

// tableOrFileSQL prefers a table to a file of the same name, as DuckDB does.
func (r request) tableOrFileSQL(client *capi.Client, source, database string) (string, error) {
	table := "FROM query_table(" + statements.Quote(source) + ")"
	name := source
	if quotedName.MatchString(source) {
		name = strings.ReplaceAll(source[1:len(source)-1], `""`, `"`)
	} else if isQualifiedTable(client, source, database) {
		return table, nil
	}
	if client.HasTable("temp", "main", name) || client.HasTable(database, "main", name) {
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
