package bridge

import (
	"cmp"
	"context"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// opened is a user's call with its options checked and parsed into value.
type opened struct {
	statement *statement
	ctx       context.Context // whose notices are the function's
	function  string          // as the user wrote it
	value     any
	solve     solver // nil for a scan or a model
	trim      func(answer any) any
}

// The stages of duckwolfe_call.
const scanStage, solveStage, wholeStage = "scan", "solve", "whole"

// open is duckwolfe_open(statement, function, stage, planned, scan, solve).
func (d *Database) open(arguments []arrow.Array, row int) (int64, error) {
	s, err := lookupAt[*statement](arguments[0], row)
	if err != nil {
		return 0, err
	}
	stage, sees := arguments[2].ValueStr(row), call.Solve
	if stage == scanStage {
		sees = call.Scan
	}
	f, o, err := d.options(arguments[1], sees, arguments[3:], row)
	if err != nil {
		return 0, err
	}
	c := &opened{statement: s, function: o.Function.Name, ctx: monitor.With(s.ctx, listener{statement: s, function: o.Function.Name})}
	parse := f.scan
	if stage == sideStage && f.side.open != nil {
		parse = f.side.open
	} else if stage == solveStage || parse == nil {
		parse, c.solve, c.trim = f.parse, f.solve, f.trim
	}
	c.value, err = parse(c.ctx, o)
	for _, notice := range o.Notices {
		monitor.From(c.ctx).Notice(notice)
	}
	return s.keep(c), Blame(c.function, cmp.Or(o.Err(), err))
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
