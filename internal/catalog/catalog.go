// Package catalog reads the macros of package sql: their definitions for
// DuckDB, and their documentation for people.
package catalog

import (
	"encoding/json"
	"slices"
	"strings"
	"sync"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/sql"
)

// Function is a macro's documentation.
type Function struct {
	Name        string     `json:"name"`
	Description string     `json:"description"`
	Arguments   []Argument `json:"arguments"`
	Returns     string     `json:"returns"`
	Example     string     `json:"example"`

	twinOf string // the function whose arguments these are
}

// Argument is required if it has no default.
type Argument struct {
	Name        string `json:"name"`
	Default     string `json:"default,omitempty"`
	Description string `json:"description"`
}

func (a Argument) String() string {
	if a.Default == "" {
		return a.Name
	}
	return a.Name + " := " + a.Default
}

var macros = sync.OnceValue(func() []Function { return parse(sql.Source()) })

// Functions lists the public macros, each family's in the order of its file.
func Functions() []Function {
	return slices.DeleteFunc(slices.Clone(macros()), func(f Function) bool {
		return strings.HasPrefix(f.Name, "duckwolfe_") && f.Example == ""
	})
}

// Find looks up a public macro, in any case.
func Find(name string) (Function, bool) { return find(Functions(), name) }

func find(functions []Function, name string) (Function, bool) {
	for _, f := range functions {
		if strings.EqualFold(f.Name, name) {
			return f, true
		}
	}
	return Function{}, false
}

// Definitions returns the statements that define every macro on one connection.
var Definitions = sync.OnceValue(func() string {
	var b strings.Builder
	for _, token := range statements.Tokens(sql.Source()) {
		if token.Blank() {
			b.WriteString(" " + fill(token.Text))
		} else {
			b.WriteString(token.Text)
		}
	}
	return b.String()
})

// fill gives the SQL that a comment stands for, if it is a mark.
func fill(comment string) string {
	if comment == "/* documentation */" {
		text, _ := json.Marshal(Functions()) // plain structs cannot fail
		return statements.Quote(string(text))
	}
	var list []string
	for _, argument := range marked(macros(), comment, argumentsMark).Arguments {
		list = append(list, argument.String())
	}
	for _, argument := range marked(macros(), comment, "/* pass on ").Arguments {
		list = append(list, argument.Name+" := "+argument.Name)
	}
	return strings.Join(list, ", ")
}

const argumentsMark = "/* arguments of "

// marked returns the function that a comment names after mark, or none.
func marked(functions []Function, comment, mark string) (f Function) {
	if name, ok := strings.CutPrefix(comment, mark); ok {
		f, _ = find(functions, strings.TrimSuffix(name, " */"))
	}
	return f
}
