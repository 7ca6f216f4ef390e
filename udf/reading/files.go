package reading

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// listingError says that a pattern led to no file that may be read.
type listingError struct{ error }

// filesSQL is the query that reads some patterns as one table. options is nil
// if the user gave none.
func (r request) filesSQL(client *capi.Client, patterns []string, options *tabular.Options) (string, error) {
	kind, paths := extension(patterns[0]), patterns
	if !tabular.IsRemote(patterns[0]) || nativeReaders[kind] == "" {
		var err error
		if paths, err = listFiles(client, patterns); err != nil {
			return "", listingError{err}
		}
		if kind = extension(paths[0]); tabular.IsParquet(client, paths[0]) {
			kind = "parquet"
		}
	}
	if reader := nativeReaders[kind]; reader != "" {
		if options != nil {
			return "", fmt.Errorf("the options are for text files and workbooks, and %q is %s: leave them out", paths[0], kind)
		}
		return r.nativeSQL(reader, paths), nil
	}
	if options == nil {
		options = &tabular.Options{}
	}
	table, err := tabular.Inspect(client, paths, *options)
	if err != nil {
		return "", err
	}
	return r.scanSQL(table)
}

func listFiles(client *capi.Client, patterns []string) (paths []string, err error) {
	for _, pattern := range patterns {
		found, err := tabular.Glob(client, pattern)
		if errors.Is(err, tabular.ErrNoFiles) && !filepath.IsAbs(pattern) {
			for folder := range strings.SplitSeq(client.Setting("file_search_path"), ",") {
				if more, moreErr := tabular.Glob(client, filepath.Join(folder, pattern)); moreErr == nil {
					found, err = append(found, more...), nil
				}
			}
		}
		if err != nil {
			return nil, err
		}
		paths = append(paths, found...)
	}
	return paths, nil
}

// nativeReaders are DuckDB's readers for the formats that have types of their own.
var nativeReaders = map[string]string{
	"parquet": "read_parquet", "json": "read_json", "jsonl": "read_json", "ndjson": "read_json",
	"db": "read_duckdb", "ddb": "read_duckdb", "duckdb": "read_duckdb",
}

func (r request) nativeSQL(reader string, paths []string) string {
	var list, asText []string
	for _, path := range paths {
		if !tabular.IsRemote(path) {
			path = tabular.EscapeWildcards(path)
		}
		list = append(list, statements.Quote(path))
	}
	arguments := "[" + strings.Join(list, ", ") + "]"
	if len(paths) > 1 {
		// Otherwise later files are cast to the first one's types, which may round.
		arguments += ", union_by_name := true"
	}
	own := "FROM " + reader + "(" + arguments + ", hive_partitioning := false)"
	for _, name := range tabular.CodedPartitions(paths) {
		asText = append(asText, statements.Quote(name)+": 'VARCHAR'")
	}
	if len(asText) > 0 {
		arguments += ", hive_types := {" + strings.Join(asText, ", ") + "}"
	}
	whole := "FROM " + reader + "(" + arguments + ")"
	if len(tabular.Partitions(paths)) > 0 {
		return r.nativeFoldersSQL(own, whole, paths)
	}
	return whole
}

func (r request) noticeSQL(notice string) string {
	return bridge.NoticeSQL(r.Function + ": " + notice)
}

// scanSQL names and casts the columns of duckwolfe_file_scan, and gives the
// notices when the query runs, since it is planned more than once.
func (r request) scanSQL(table *tabular.Table) (string, error) {
	first, notices := r.assignColumns(table)
	plan, err := json.Marshal(scanPlan{Function: r.Function, Table: table})
	var columns, conditions []string
	for i := first; i < len(table.Columns); i++ {
		column := &table.Columns[i]
		columns = append(columns, fmt.Sprintf("CAST(duckwolfe_%d AS %s) AS %s", i, column.SQLType(), statements.QuoteName(column.Name)))
	}
	if own := slices.IndexFunc(table.Columns[first:], func(c tabular.Column) bool { return c.Partition }); own >= 0 {
		if r.readsByPosition() {
			columns = slices.Insert(columns, own, "1 AS "+call.FileEnd)
		}
		if notice := r.folderNotice(table.Paths); notice != "" && own < valuePlace {
			notices = append(notices, notice)
		}
	}
	for _, notice := range slices.Concat(table.Notices, notices) {
		conditions = append(conditions, r.noticeSQL(notice))
	}
	text := fmt.Sprintf("SELECT %s FROM duckwolfe_file_scan(%s)", strings.Join(columns, ", "), statements.Quote(string(plan)))
	if len(conditions) > 0 {
		const most = 8
		text += " WHERE (SELECT " + strings.Join(conditions[:min(most, len(conditions))], " AND ") + ")"
	}
	return text, err
}

// assignColumns tells each column what it is for. It gives the first column to
// read, and the notices about the columns in use.
func (r request) assignColumns(table *tabular.Table) (first int, notices []string) {
	columns := table.Columns
	if _, err := r.Resolve(untyped(columns[1:])); err == nil && len(columns) > 1 && columns[0].IsRowNumber() {
		first, columns = 1, columns[1:]
		notices = append(notices, fmt.Sprintf("%q: the first column has no name and numbers the rows, so it was left out: "+
			"to keep it, read the file with duckwolfe_read(path, types := {'column0': 'BIGINT'})", table.Paths[0]))
	}
	names, err := r.Resolve(untyped(columns))
	if err != nil {
		return first, nil // duckwolfe_check gives the message
	}
	for i := range columns {
		column := &columns[i]
		role, used := r.roleOf(column.Name, names)
		switch {
		case r.Roles() == nil:
			column.UseAsAny(table.Whole)
		case !used:
			continue
		case role.Kind == call.AsText && role.Place == call.ManyOrRest:
			column.UseAsWritten()
		case role.Kind == call.AsText && role.Place == call.ByPosition:
			column.UseAsKey()
		case role.Kind == call.AsID || role.Kind == call.AsText:
			column.UseAsID()
		case role.Kind == call.AsNumber:
			column.UseAsNumber()
		default:
			column.UseAsData(role.TakesMany() && !table.Whole)
		}
		notices = append(notices, column.Notices()...)
	}
	return first, notices
}

// untyped gives fields that every role accepts.
func untyped(columns []tabular.Column) (fields []arrow.Field) {
	for i, column := range columns {
		if column.Partition && (i == 0 || !columns[i-1].Partition) {
			fields = append(fields, arrow.Field{Name: call.FileEnd})
		}
		fields = append(fields, arrow.Field{Name: column.Name, Type: arrow.PrimitiveTypes.Float64})
	}
	return fields
}

func (r request) roleOf(column string, names call.ColumnNames) (found call.Role, used bool) {
	isColumn := func(name string) bool { return naming.Fold(name) == naming.Fold(column) }
	if slices.ContainsFunc(r.Named[call.PerOption], isColumn) {
		return call.Role{Kind: call.AsID}, true
	}
	for _, role := range r.Roles() {
		if names[role.Name] == column || slices.ContainsFunc(r.Named[role.Option], isColumn) {
			return role, true
		}
		if role.Place == call.ManyOrRest && len(r.Named[role.Option]) == 0 {
			found, used = role, true
		}
	}
	return found, used
}
