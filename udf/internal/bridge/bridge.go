// Package bridge carries a call from the macros of package sql to a family's Go
// code, and the answer back. A solve passes through these functions:
//
//	duckwolfe_rows_sql     writes the query that gives each column its role
//	duckwolfe_planned_sql  writes the query that reads the side tables
//	duckwolfe_statement    gives the handle of the statement, which owns all else
//	duckwolfe_open         checks a call's options and returns a handle to them
//	duckwolfe_collect      an aggregate that hands each group's rows to a sink
//	duckwolfe_queue        queues a solve of a call on a sink, and returns a ticket
//	duckwolfe_wait         runs the solves, and lets DuckDB see an interrupt meanwhile
//	duckwolfe_NAME         returns a ticket's answer as a STRUCT
package bridge

import (
	"context"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// Function is the code behind a declaration and its twin.
type Function struct {
	declared *call.Function
	// scan and solve are nil for a function that applies a model.
	parse, scan opener
	solve       solver
	side        sideScan
	// trim gives what is kept of an answer, and result makes the scalar that returns it.
	trim   func(answer any) any
	result func(name string) capi.Function
	twin   *Function // nil if the twin's code is the same
}

// An opener parses options. It need not check their Err, and must copy what it keeps of a table.
type opener func(ctx context.Context, o *call.Options) (any, error)

type solver func(ctx context.Context, call, held any) (any, error)

// Solver makes a function whose macro selects from /* solved */. parse reads the
// options that act once the rows are held, and solve runs for each call and group.
// The same call and the same sink may be in use by several solves at once.
// R gives duckwolfe_result its type, as in [capi.Scalar].
func Solver[C any, S Sink[S], R any](declared *call.Function, parse func(*call.Options) (C, error), scan Scan[S],
	solve func(ctx context.Context, call C, held S) (R, error)) Function {
	run := func(ctx context.Context, call, held any) (any, error) {
		options, isCall := call.(C)
		rows, isGroup := held.(*group[S])
		if !isCall || !isGroup {
			return nil, ErrInternal
		}
		sink, err := rows.filled()
		if err != nil {
			return nil, err
		}
		return solve(ctx, options, sink)
	}
	return Function{declared: declared, parse: func(_ context.Context, o *call.Options) (any, error) { return parse(o) },
		scan: scan.open, solve: run, result: answerOf[R], trim: func(result any) any { return result }}
}

func answerOf[R any](name string) capi.Function {
	return capi.Scalar[R]{Name: name, Parameters: []capi.Parameter{capi.BigInt}, Volatile: true, Run: EachRow(resultOf[R])}
}

// Briefly makes a solver's main function keep only a part of its twin's answer, since every group's waits in memory.
func Briefly[R, Part any](f Function, part func(R) Part) Function {
	f.twin = new(f)
	f.result, f.trim = answerOf[Part], func(result any) any { return part(result.(R)) }
	return f
}

// serving gives the code behind a declaration.
func (f Function) serving(declared *call.Function) Function {
	if declared.TwinOf != nil && f.twin != nil {
		return *f.twin
	}
	return f
}

// GroupOf is the value of per_col that a solve is for.
func GroupOf(ctx context.Context) Text { return ctx.Value(ticketKey{}).(*ticket).group }

// Applier makes a function whose macro selects from /* applied */. parse reads
// the model. apply gets each row's group as text, and the rows as a STRUCT of the
// layout's roles, with ids as text, or of all the columns if it has no roles.
func Applier[M, R any](declared *call.Function, parse func(context.Context, *call.Options) (M, error),
	apply func(ctx context.Context, model M, groups, rows arrow.Array) ([]R, error)) Function {
	run := func(arguments []arrow.Array) (results []R, err error) {
		handles := arguments[0].(*array.Int64).Values()
		for from, to := 0, 0; from < len(handles); from = to {
			for to = from + 1; to < len(handles) && handles[to] == handles[from]; {
				to++
			}
			c, model, err := openedAt[M](arguments[0], from)
			if err != nil {
				return nil, err
			}
			part := func(a arrow.Array) arrow.Array { return array.NewSlice(a, int64(from), int64(to)) }
			more, err := apply(c.ctx, model, part(arguments[2]), part(arguments[3]))
			if results = append(results, more...); err != nil {
				return nil, Blame(c.function, err)
			}
		}
		return results, nil
	}
	return Function{declared: declared, parse: func(ctx context.Context, o *call.Options) (any, error) { return parse(ctx, o) },
		result: func(name string) capi.Function {
			return capi.Scalar[R]{Name: name, Parameters: []capi.Parameter{capi.BigInt, capi.Varchar, capi.Varchar, capi.Any}, Run: run}
		}}
}

// options reads a function's name and STRUCTs of its arguments.
func (d *Database) options(name arrow.Array, stage call.Stage, structs []arrow.Array, row int) (Function, *call.Options, error) {
	declared := call.Find(name.ValueStr(row))
	if declared == nil || d.functions[declared].declared == nil {
		return Function{}, nil, ErrInternal
	}
	o := call.NewOptions(declared, stage)
	for _, arguments := range structs {
		o.SetFields(arguments, row)
	}
	return d.functions[declared], o, Blame(declared.Name, o.Err())
}

// Blame puts the user's function in front of an error.
func Blame(function string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", function, err)
}

// EachRow makes a function of one row into a function of a batch.
func EachRow[R any](run func(arguments []arrow.Array, row int) (R, error)) func([]arrow.Array) ([]R, error) {
	return func(arguments []arrow.Array) (results []R, err error) {
		results = make([]R, arguments[0].Len())
		for row := 0; row < len(results) && err == nil; row++ {
			results[row], err = run(arguments, row)
		}
		return results, err
	}
}
