package bridge

import (
	"cmp"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// opened is a user's call with its options checked and parsed into value.
type opened struct {
	query    *query
	function string // as the user wrote it
	value    any
}

// The stages of duckwolfe_call.
const scanStage, solveStage, wholeStage = "scan", "solve", "whole"

// open is duckwolfe_open(query, function, stage, planned, scan, solve).
func (c catalog) open(arguments []arrow.Array, row int) (int64, error) {
	q, err := lookupAt[*query](arguments[0], row)
	if err != nil {
		return 0, err
	}
	stage, sees := arguments[2].ValueStr(row), call.Solve
	if stage == scanStage {
		sees = call.Scan
	}
	f, o, err := c.options(arguments[1], sees, arguments[3:], row)
	if err != nil {
		return 0, err
	}
	parse := f.scan
	if stage == solveStage || parse == nil {
		parse = f.parse
	}
	value, err := parse(q.ctx, o)
	return q.keep(&opened{q, o.Function.Name, value}), Blame(o.Function.Name, cmp.Or(o.Err(), err))
}

// openedAt finds the call behind a row of a handle argument, and its parsed options.
func openedAt[T any](handles arrow.Array, row int) (c *opened, value T, err error) {
	if c, err = lookupAt[*opened](handles, row); err != nil {
		return nil, value, err
	}
	value, ok := c.value.(T)
	if !ok {
		return nil, value, ErrInternal
	}
	return c, value, nil
}

// noticeFunction is duckwolfe_notice(query, text), which is true.
var noticeFunction = capi.Scalar[bool]{
	Name:       "duckwolfe_notice",
	Parameters: []capi.Parameter{capi.BigInt, capi.Varchar},
	Volatile:   true,
	Run: EachRow(func(arguments []arrow.Array, row int) (bool, error) {
		q, err := lookupAt[*query](arguments[0], row)
		if err == nil {
			monitor.From(q.ctx).Notice(strings.Clone(arguments[1].ValueStr(row)))
		}
		return true, err
	}),
}

// NoticeSQL is a condition that is true, and gives a notice when the query runs.
func NoticeSQL(notice string) string {
	return "duckwolfe_notice(duckwolfe_query(), " + statements.Quote(notice) + ")"
}
