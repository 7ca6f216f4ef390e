package shell

import (
	"fmt"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// written is a call of one of our functions, as the user wrote it.
type written struct {
	function  *call.Function
	arguments []argument
	open      bool      // the text ends inside its brackets, and in no inner ones
	typing    *argument // the last, if the text ends inside the brackets
}

type argument struct {
	name     string // empty if it is given by position
	words    []string
	compared bool // its name is followed by =, where := was meant
}

func findCalls(statement string) (calls []written) {
	var words []string
	for _, token := range statements.Tokens(statement) {
		if !token.Blank() {
			words = append(words, token.Text)
		}
	}
	functions := call.Public()
	for i := 0; i+1 < len(words); i++ {
		for _, f := range functions {
			if words[i+1] == "(" && strings.EqualFold(strings.Trim(words[i], `"`), f.Name) {
				calls = append(calls, readCall(f, words[i+2:]))
			}
		}
	}
	return calls
}

// readCall reads the words after the opening bracket.
func readCall(f *call.Function, words []string) written {
	c, depth, start := written{function: f}, 0, 0
	for i, word := range words {
		if depth == 0 && (word == "," || word == ")") && i > start {
			c.arguments, start = append(c.arguments, newArgument(words[start:i])), i+1
		}
		switch word {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			if depth--; depth < 0 {
				return c
			}
		}
	}
	c.open, c.typing = depth == 0, new(newArgument(words[start:]))
	return c
}

func newArgument(words []string) argument {
	for _, sign := range [][]string{{":", "="}, {"=", ">"}, {"="}} {
		if end := 1 + len(sign); len(words) >= end && slices.Equal(words[1:end], sign) {
			return argument{strings.Trim(words[0], `"`), words[end:], len(sign) == 1}
		}
	}
	return argument{words: words}
}

// declared gives the declaration of the argument that is written at a position.
func (c written) declared(position int, a argument) (call.Argument, bool) {
	if a.name != "" {
		position = slices.IndexFunc(c.function.Arguments, func(declared call.Argument) bool { return strings.EqualFold(declared.Name, a.name) })
	}
	if position < 0 || position >= len(c.function.Arguments) {
		return call.Argument{}, false
	}
	return c.function.Arguments[position], true
}

// valueOf gives an argument as it is written, without the quotes of a text.
func (c written) valueOf(name string) string {
	for i, a := range c.arguments {
		if declared, _ := c.declared(i, a); declared.Name == name {
			value := strings.Join(a.words, "")
			if len(value) > 1 && value[0] == '\'' {
				return strings.ReplaceAll(value[1:len(value)-1], "''", "'")
			}
			return value
		}
	}
	return ""
}

// checkSigns finds an argument such as k = 3, which DuckDB takes for a comparison with a column k.
func (c written) checkSigns() error {
	for i, a := range c.arguments {
		if declared, known := c.declared(i, a); a.compared && known {
			return fmt.Errorf("an argument is named with := and not with =: write %s := %s", declared.Name, strings.Join(a.words, ""))
		}
	}
	return nil
}

// checkNames says why the arguments do not match the function's, if they do not.
func (c written) checkNames() error {
	var names []string
	for _, declared := range c.function.Arguments {
		names = append(names, declared.Name)
	}
	given, named := make([]bool, len(names)), ""
	for i, a := range c.arguments {
		if a.name != "" {
			i, named = indexFold(names, a.name), a.name
		} else if named != "" {
			return fmt.Errorf("argument %d needs a name, because it comes after the named argument %s", i+1, named)
		}
		switch {
		case i < 0:
			return fmt.Errorf("there is no argument %q%s: choose one of %s", a.name, suggest(a.name, names), strings.Join(names, ", "))
		case i >= len(names):
			return fmt.Errorf("it takes at most %d arguments, and was given %d", len(names), len(c.arguments))
		case given[i]:
			return fmt.Errorf("%s is given twice", names[i])
		}
		given[i] = true
	}
	for i, declared := range c.function.Arguments {
		if declared.IsRequired() && !given[i] {
			return fmt.Errorf("%s is missing (%s): call it as %s", declared.Name, declared.Description, c.function.Usage())
		}
	}
	return nil
}

func (c written) takesTable(name string) bool {
	return slices.ContainsFunc(c.function.Arguments, func(a call.Argument) bool { return a.Kind == call.TableName && strings.EqualFold(a.Name, name) })
}

// checkValues finds the argument that DuckDB's message is about, if there is one.
func (c written) checkValues(message string) error {
	says := func(part string) bool { return strings.Contains(message, part) }
	for i, a := range c.arguments {
		if a.name == "" && i < len(c.function.Arguments) {
			a.name = c.function.Arguments[i].Name
		}
		if len(a.words) == 0 {
			continue
		}
		word, isTable := strings.Trim(a.words[0], `"`), c.takesTable(a.name)
		isQuery := indexFold(a.words, "SELECT") >= 0 || indexFold(a.words, "FROM") >= 0 || indexFold(a.words, "VALUES") >= 0
		switch {
		case isTable && (isQuery && says("subquer") || says(`"`+word+`" is a table function`)):
			return fmt.Errorf("%s must be the name of a table, view or CTE, or a file path: "+
				"name the rows first, as in WITH t AS (SELECT ...) FROM %s(t, ...)", a.name, c.function.Name)
		case isQuery && says("cannot contain subqueries") && strings.HasSuffix(a.name, "_col"):
			return fmt.Errorf("%s cannot be a subquery: use SET VARIABLE and getvariable", a.name)
		case !isTable && len(a.words) == 1 && says(`Referenced column "`+word+`"`):
			return fmt.Errorf("%s is given as %s, which is no column here: text goes in single quotes, as in '%s'", a.name, a.words[0], word)
		}
	}
	return nil
}

func indexFold(list []string, word string) int {
	return slices.IndexFunc(list, func(each string) bool { return strings.EqualFold(each, word) })
}
