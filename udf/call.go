package udf

import (
	"context"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// call is a user's call with its options checked and parsed into value.
type call struct {
	query    *query
	function string // as the user wrote it
	value    any
}

// blame puts the user's function in front of an error.
func (c *call) blame(err error) error { return blame(c.function, err) }

func blame(function string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", function, err)
}

// An opener parses options. It need not check options.err, and must copy what
// it keeps of an Arrow array.
type opener func(ctx context.Context, o *options) (any, error)

var openers = map[string]opener{}

func defineOpener[T any](name string, open func(context.Context, *options) (T, error)) {
	openers[name] = func(ctx context.Context, o *options) (any, error) { return open(ctx, o) }
}

func init() {
	// duckwolfe_open(query, function, opener, options) → handle of a call
	define(capi.Scalar[int64]{
		Name:       "duckwolfe_open",
		Parameters: []capi.Parameter{capi.BigInt, capi.Varchar, capi.Varchar, capi.Any},
		Volatile:   true,
		Run:        eachRow(open),
	})
}

func open(arguments []arrow.Array, row int) (int64, error) {
	q, err := lookupAt[*query](arguments[0], row)
	parse, known := openers[arguments[2].ValueStr(row)]
	fields, isStruct := arguments[3].(*array.Struct)
	if err != nil || !known || !isStruct {
		return 0, errInternal
	}
	c := &call{query: q, function: arguments[1].ValueStr(row)}
	o := newOptions(fields, row)
	if c.value, err = parse(q.ctx, o); o.Err() != nil {
		err = o.Err()
	}
	if err != nil {
		return 0, c.blame(err)
	}
	return q.keep(c), nil
}

// callAt finds the call behind a row of a handle argument, and its parsed options.
func callAt[T any](handles arrow.Array, row int) (c *call, value T, err error) {
	if c, err = lookupAt[*call](handles, row); err != nil {
		return nil, value, err
	}
	value, ok := c.value.(T)
	if !ok {
		return nil, value, errInternal
	}
	return c, value, nil
}

// defineSolver defines name(call, held), which solves once for each row.
// The same call and the same held rows may be in use by several solves at once.
func defineSolver[C, S, R any](name string, solve func(ctx context.Context, call C, held S) (R, error)) {
	run := func(arguments []arrow.Array) ([]R, error) {
		first, err := lookupAt[*call](arguments[0], 0)
		if err != nil {
			return nil, err
		}
		ctx, results := first.query.ctx, make([]R, arguments[0].Len())
		// Many solves keep the cores busy without splitting each one.
		each := parallel.WithWorkers(ctx, parallel.Workers(ctx)/len(results))
		err = parallel.Do(ctx, len(results), func(_, row int) error {
			_, options, err := callAt[C](arguments[0], row)
			if err != nil {
				return err
			}
			held, err := lookupAt[S](arguments[1], row)
			if err == nil {
				results[row], err = solve(each, options, held)
			}
			return err
		})
		return results, first.blame(err)
	}
	define(capi.Scalar[R]{Name: name, Parameters: []capi.Parameter{capi.BigInt, capi.BigInt}, Volatile: true, Run: run})
}

// eachRow makes a function of one row into a function of a batch.
func eachRow[R any](run func(arguments []arrow.Array, row int) (R, error)) func([]arrow.Array) ([]R, error) {
	return func(arguments []arrow.Array) (results []R, err error) {
		results = make([]R, arguments[0].Len())
		for row := 0; row < len(results) && err == nil; row++ {
			results[row], err = run(arguments, row)
		}
		return results, err
	}
}
