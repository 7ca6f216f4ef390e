// Package bridge carries a call from the macros of package sql to a family's Go
// code, and the answer back. A solve passes through these functions:
//
//	duckwolfe_rows_sql     writes the query that gives each column its role
//	duckwolfe_planned_sql  writes the query that reads the side tables
//	duckwolfe_open         checks a call's options and returns a handle to them
//	duckwolfe_collect      an aggregate that hands each group's rows to a sink
//	duckwolfe_NAME         takes both handles and returns the answer as a STRUCT
package bridge

import (
	"context"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// Function is the code behind a declaration and its twin.
type Function struct {
	declared *call.Function
	// scan is nil for a function that applies a model.
	parse, scan opener
	scalar      capi.Function
}

// An opener parses options. It need not check their Err, and must copy what it keeps of a table.
type opener func(ctx context.Context, o *call.Options) (any, error)

// Solver makes a function whose macro selects from /* solved */. parse reads the
// options that act once the rows are held, and solve runs for each call and group.
// The same call and the same sink may be in use by several solves at once.
// R gives duckwolfe_result its type, as in [capi.Scalar].
func Solver[C any, S Sink[S], R any](declared *call.Function, parse func(*call.Options) (C, error), scan Scan[S],
	solve func(ctx context.Context, call C, held S) (R, error)) Function {
	run := func(arguments []arrow.Array) ([]R, error) {
		first, err := lookupAt[*opened](arguments[0], 0)
		if err != nil {
			return nil, err
		}
		ctx, results := first.query.ctx, make([]R, arguments[0].Len())
		// Many solves keep the cores busy without splitting each one.
		each := parallel.WithWorkers(ctx, parallel.Workers(ctx)/len(results))
		err = parallel.Do(ctx, len(results), func(_, row int) error {
			_, options, err := openedAt[C](arguments[0], row)
			if err != nil {
				return err
			}
			held, err := lookupAt[S](arguments[1], row)
			if err == nil {
				results[row], err = solve(context.WithValue(each, groupKey{}, TextAt(arguments[2], row)), options, held)
			}
			return err
		})
		return results, Blame(first.function, err)
	}
	return Function{declared, func(_ context.Context, o *call.Options) (any, error) { return parse(o) }, scan.open, capi.Scalar[R]{
		Name: "duckwolfe_" + declared.Name, Parameters: []capi.Parameter{capi.BigInt, capi.BigInt, capi.Varchar}, Volatile: true, Run: run}}
}

type groupKey struct{}

// GroupOf is the value of per_col that a solve is for.
func GroupOf(ctx context.Context) Text { return ctx.Value(groupKey{}).(Text) }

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
			more, err := apply(c.query.ctx, model, part(arguments[2]), part(arguments[3]))
			if results = append(results, more...); err != nil {
				return nil, Blame(c.function, err)
			}
		}
		return results, nil
	}
	return Function{declared, func(ctx context.Context, o *call.Options) (any, error) { return parse(ctx, o) }, nil, capi.Scalar[R]{
		Name: "duckwolfe_" + declared.Name, Parameters: []capi.Parameter{capi.BigInt, capi.Varchar, capi.Varchar, capi.Any}, Run: run}}
}

// catalog finds the code behind a declaration.
type catalog map[*call.Function]Function

// Functions gives what DuckDB must have to run the listed functions.
func Functions(list ...Function) []capi.Function {
	c := catalog{}
	all := []capi.Function{collector, columnCheck, noticeFunction,
		capi.Scalar[int64]{Name: "duckwolfe_open", Volatile: true, Run: EachRow(c.open),
			Parameters: []capi.Parameter{capi.BigInt, capi.Varchar, capi.Varchar, capi.Any, capi.Any, capi.Any}},
		capi.Scalar[string]{Name: "duckwolfe_rows_sql", Run: EachRow(c.rowsSQL), Parameters: []capi.Parameter{capi.Varchar, capi.Any}},
		capi.Scalar[string]{Name: "duckwolfe_planned_sql", Run: EachRow(c.plannedSQL), Parameters: []capi.Parameter{capi.Varchar, capi.Varchar, capi.Any}},
	}
	for _, f := range list {
		c[f.declared], all = f, append(all, f.scalar)
	}
	return all
}

// options reads a function's name and STRUCTs of its arguments.
func (c catalog) options(name arrow.Array, stage call.Stage, structs []arrow.Array, row int) (Function, *call.Options, error) {
	declared := call.Find(name.ValueStr(row))
	if declared == nil || c[declared.Main()].declared == nil {
		return Function{}, nil, ErrInternal
	}
	o := call.NewOptions(declared, stage)
	for _, arguments := range structs {
		o.SetFields(arguments, row)
	}
	return c[declared.Main()], o, Blame(declared.Name, o.Err())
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
