// Package sql holds the table macros that users call. Programs use package ext,
// which defines them on every connection.
//
// Each .sql file is one family. A macro that internal/call declares gives only
// the shape of its result, and these marks are filled in from its declaration:
//
//	/* arguments */      its arguments, with their defaults
//	/* solved */         a relation with a row for each solve: duckwolfe_per, duckwolfe_types and duckwolfe_result
//	/* applied */        a relation with a row for each of the source's: duckwolfe_source, a STRUCT, and duckwolfe_result
//	/* per if grouped */ selects from the relation that follows, less its column per unless the call has per_col
//	/* as a struct */    its arguments, as a STRUCT
//	/* in order */       an ORDER BY on the column per, which more keys may follow
//
// No setting may change a result, so each key of an ORDER BY says its direction, and
// one that may be text follows its duckwolfe_bytes.
package sql

import (
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

//go:generate go run ../internal/call/generate ../docs/reference.md

//go:embed *.sql
var files embed.FS

// Temporary returns the statements that define every macro on one connection.
var Temporary = sync.OnceValue(func() string {
	// The files are embedded, so reading them cannot fail.
	names, _ := fs.Glob(files, "*.sql")
	// A macro can use only those defined before it.
	const common = "common.sql"
	names = slices.Insert(slices.DeleteFunc(names, func(name string) bool { return name == common }), 0, common)
	var all strings.Builder
	for _, name := range names {
		text, _ := files.ReadFile(name)
		var declared *call.Function
		previous := ""
		for _, token := range statements.Tokens(string(text)) {
			if token.Blank() {
				all.WriteString(" " + fill(token.Text, declared))
				continue
			}
			if previous == "MACRO" {
				declared = call.Find(token.Text)
			}
			previous = token.Text
			all.WriteString(token.Text)
		}
	}
	return all.String()
})

// fill gives the SQL that a comment stands for, if it is a mark.
func fill(comment string, f *call.Function) string {
	switch comment {
	case "/* arguments */":
		return join(f.Arguments, func(a call.Argument) string {
			a.Name = statements.QuoteName(a.Name) // DuckDB 1.5 reserves some of the names
			return a.String()
		})
	case "/* per if grouped */":
		return "SELECT COLUMNS(lambda c: c <> 'per' OR per_col IS NOT NULL) FROM"
	case "/* as a struct */":
		return structOf(f, func(call.Argument) bool { return true })
	case "/* solved */":
		solves := "duckwolfe_solves"
		if f.Has("audit") {
			solves = "duckwolfe_audited"
		}
		return fmt.Sprintf("(SELECT duckwolfe_per, duckwolfe_types, duckwolfe_%s(duckwolfe_ticket) AS duckwolfe_result FROM %s(%s))",
			f.Name, solves, byStage(f))
	case "/* applied */":
		return "duckwolfe_applied(" + byStage(f) + ")"
	case "/* in order */":
		return "ORDER BY duckwolfe_bytes(per) ASC NULLS LAST, per ASC NULLS LAST"
	}
	return ""
}

// byStage gives the function's name, and then a STRUCT of the arguments of each stage.
func byStage(f *call.Function) string {
	parts := []string{statements.Quote(f.Name)}
	for stage := call.Plan; stage <= call.Solve; stage++ {
		parts = append(parts, structOf(f, func(a call.Argument) bool {
			if a.Kind == call.TableName { // its name is needed to plan
				return stage == call.Plan
			}
			return a.Stage == stage
		}))
	}
	return strings.Join(parts, ", ")
}

func structOf(f *call.Function, has func(call.Argument) bool) string {
	arguments := slices.DeleteFunc(slices.Clone(f.Arguments), func(a call.Argument) bool { return !has(a) })
	if len(arguments) == 0 {
		return "NULL"
	}
	return "{" + join(arguments, func(a call.Argument) string {
		value := statements.QuoteName(a.Name)
		if a.Kind == call.IDList {
			value = "duckwolfe_texts(" + value + ")"
		} else if a.Kind == call.TableName || a.Stage == call.Plan {
			// Under a field's name, DuckDB would not know the parameter of a user's macro as one.
			value = "coalesce(" + value + ")"
		}
		return statements.Quote(a.Name) + ": " + value
	}) + "}"
}

func join(arguments []call.Argument, write func(call.Argument) string) string {
	var list []string
	for _, a := range arguments {
		list = append(list, write(a))
	}
	return strings.Join(list, ", ")
}
