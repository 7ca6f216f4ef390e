package bridge

import (
	"fmt"
	"strconv"

	"github.com/duckwolfe/duckwolfe/internal/call"
)

// A side table is usually small, and reaches its call as one list. One that may be
// as large as a source goes through a sink instead, on every thread and with no copy.

const sideStage = "side"

// sideScan is the scan of such a table.
type sideScan struct {
	table string
	open  opener
}

// Collecting makes a solver collect one of its side tables. The scan sees no options.
func Collecting[S Sink[S]](f Function, table string, scan Scan[S]) Function {
	f.side = sideScan{table, scan.open}
	return f
}

// Collected gives the sink of that table, which is given only if it has rows.
func Collected[S Sink[S]](o *call.Options, table string) (sink S, _ error) {
	handle, _ := strconv.ParseInt(o.TableName(table), 10, 64) // lookup refuses 0
	rows, err := lookup[*group[S]](handle)
	if err != nil {
		return sink, err
	}
	return rows.filled()
}

// collectedSQL gives the handle of the table's sink.
func collectedSQL(function string, p *projection) string {
	return fmt.Sprintf("(SELECT duckwolfe_collect(duckwolfe_call, %s, %s) FROM %s, "+
		"(SELECT duckwolfe_open(duckwolfe_0, '%s', '%s', NULL, NULL, NULL) AS duckwolfe_call FROM %s))",
		namesPlace, p.row, p.from, function, sideStage, StatementSQL)
}
