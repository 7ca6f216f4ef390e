package shell

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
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
	if cause.Type == duckdb.ErrorTypeBinder {
		for _, c := range findCalls(statement) {
			if problem := cmp.Or(c.checkSigns(), c.checkNames(), c.checkValues(cause.Msg)); problem != nil {
				return fmt.Errorf("%s: %w\n.help %[1]s describes its arguments", c.function.Name, problem)
			}
		}
	}
	return &duckdb.Error{Type: cause.Type, Msg: internalHint.ReplaceAllStringFunc(cause.Msg, keepIfPublic)}
}

func keepIfPublic(hint string) string {
	if slices.ContainsFunc(functionNames(), func(name string) bool { return strings.Contains(hint, `"`+name+`"`) }) {
		return hint
	}
	return ""
}

// internalHint is a line that offers only internal names.
var internalHint = regexp.MustCompile(`(?m)\n(Candidate bindings:|Did you mean)( "duckwolfe_\w+"[,?]?)+$`)
