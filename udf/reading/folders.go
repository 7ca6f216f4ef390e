package reading

import (
	"fmt"
	"maps"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
)

func (r request) readsByPosition() bool { return len(r.PositionalRoles()) > 0 }

// valuePlace is the position at which a source has its value. A file with fewer
// columns leaves it in doubt whether a folder was meant to fill a role.
const valuePlace = 3

// folderNotice is for a file with fewer than valuePlace columns. It may be empty.
func (r request) folderNotice(paths []string) string {
	named := slices.Concat(slices.Collect(maps.Values(r.Named))...)
	folders := slices.DeleteFunc(tabular.Partitions(paths), func(name string) bool { return naming.Index(named, name) >= 0 })
	switch {
	case len(folders) == 0:
	case r.Function == "duckwolfe_read":
		return fmt.Sprintf("the column %q comes from a folder's name, and stands where a function looks for its item or value: "+
			"unless that is meant, select the columns to pass, or name it with per_col", folders[0])
	case r.Table == "source" && len(r.PositionalRoles()) >= valuePlace:
		return fmt.Sprintf("the column %q comes from a folder's name, and was not used: to use it, name it with an option such as value_col", folders[0])
	}
	return ""
}

// nativeFoldersSQL reads files in hive folders. own reads them without the
// folders' columns, and whole with them.
func (r request) nativeFoldersSQL(own, whole string, paths []string) string {
	if r.readsByPosition() {
		whole = fmt.Sprintf("FROM ((SELECT *, 1 AS %s %s LIMIT 0) UNION ALL BY NAME SELECT *, 1 AS %[1]s %[3]s)", call.FileEnd, own, whole)
	}
	if notice := r.folderNotice(paths); notice != "" {
		whole += fmt.Sprintf(" WHERE (SELECT CASE WHEN n < %d THEN %s ELSE true END FROM (SELECT count(*) AS n FROM (DESCRIBE %s)), %s)",
			valuePlace, r.noticeSQL(notice), own, bridge.StatementSQL)
	}
	return whole
}
