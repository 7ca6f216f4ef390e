package shell

import (
	"errors"
	"fmt"
	"strings"

	"github.com/duckdb/duckdb-go/v2"
)

// errorText starts a message as DuckDB starts its own.
func errorText(err error) string {
	if _, ok := errors.AsType[*duckdb.Error](err); ok {
		return strings.TrimSpace(err.Error())
	}
	return "Error: " + err.Error()
}

func withoutDriverPrefix(err error) error {
	if cause, ok := errors.AsType[*duckdb.Error](err); ok {
		return cause
	}
	return err
}

// located is an error in a script file.
type located struct {
	error
	file string
	line int
}

func (l located) Error() string { return fmt.Sprintf("%v\n(%s, line %d)", l.error, l.file, l.line) }
func (l located) Unwrap() error { return l.error }

// locate adds the place where the failed statement ends, unless a script within has done so.
func locate(err error, file string, line int) error {
	if _, done := errors.AsType[located](err); done || err == nil || file == "" {
		return err
	}
	return located{err, file, line}
}

// explain rewrites what DuckDB says of a macro's insides in terms of the user's statement.
func explain(err error, statement string) error {
	cause, ok := errors.AsType[*duckdb.Error](err)
	if !ok {
		return err
	}
	if strings.Contains(cause.Msg, "does not support the supplied arguments") {
		for _, c := range findCalls(statement) {
			if problem := c.check(); problem != nil {
				return problem
			}
		}
	}
	return cause
}
