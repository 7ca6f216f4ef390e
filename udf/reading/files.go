package reading

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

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
		if reader == "read_json" && !tabular.IsRemote(paths[0]) {
			return r.jsonSQL(client, paths), nil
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
	home := client.Setting("home_directory")
	for _, pattern := range patterns {
		pattern = tabular.ExpandHome(pattern, home)
		found, err := tabular.Glob(client, pattern)
		if errors.Is(err, tabular.ErrNoFiles) && !filepath.IsAbs(pattern) {
			for folder := range strings.SplitSeq(client.Setting("file_search_path"), ",") {
				if more, moreErr := tabular.Glob(client, filepath.Join(tabular.ExpandHome(folder, home), pattern)); moreErr == nil {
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
	return bridge.NoticeSQL(r.Function, notice)
}

// scanSQL names and casts the columns of duckwolfe_file_scan, and gives the
// notices when the query runs, since it is planned more than once.
func (r request) scanSQL(table *tabular.Table) (string, error) {
	first, notices := r.assignColumns(table)
	plan, err := json.Marshal(scanPlan{Function: r.Function, Table: table})
	var columns []string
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
	text := fmt.Sprintf("SELECT %s FROM duckwolfe_file_scan(%s)", strings.Join(columns, ", "), statements.Quote(string(plan)))
	return text + r.noticesSQL(slices.Concat(table.Notices, notices)), err
}

// noticesSQL is a WHERE clause that gives the first few notices, or nothing.
func (r request) noticesSQL(notices []string) string {
	const most = 8
	if len(notices) == 0 {
		return ""
	}
	var conditions []string
	for _, notice := range notices[:min(most, len(notices))] {
		conditions = append(conditions, r.noticeSQL(notice))
	}
	return " WHERE (SELECT " + strings.Join(conditions, " AND ") + " FROM " + bridge.StatementSQL + ")"
}
