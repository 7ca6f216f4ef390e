package catalog

import (
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

// parse finds each macro, with the comment lines just above it.
func parse(source string) []Function {
	parts := strings.Split("\n"+strings.ReplaceAll(source, "\r", ""), "\nCREATE TEMP MACRO ")
	functions, lists := make([]Function, len(parts)-1), make([]string, len(parts)-1)
	for i := range functions {
		functions[i].Name, lists[i], _ = strings.Cut(parts[i+1], "(")
		functions[i].describe(lastComment(parts[i]))
	}
	// The second pass fills in a mark that names a macro further down.
	for range 2 {
		for i := range functions {
			functions[i].readArguments(lists[i], functions)
		}
	}
	return functions
}

func lastComment(text string) []string {
	lines := strings.Split(text, "\n")
	first := len(lines)
	for first > 0 && strings.HasPrefix(lines[first-1], "--") {
		first--
		lines[first] = strings.TrimPrefix(lines[first][2:], " ")
	}
	return lines[first:]
}

func (f *Function) describe(comment []string) {
	rest, example, _ := strings.Cut("\n"+strings.Join(comment, "\n"), "\nExample:")
	description, returns, _ := strings.Cut(rest, "\nReturns:")
	f.Description, f.Returns, f.Example = oneLine(description), oneLine(returns), strings.TrimSpace(example)
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// readArguments reads up to the closing bracket. A comment belongs to the argument before it.
func (f *Function) readArguments(list string, functions []Function) {
	f.Arguments, f.twinOf = []Argument{}, ""
	expectName := true
	for _, token := range statements.Tokens(list) {
		last := len(f.Arguments) - 1
		switch {
		case token.Text == ")":
			return
		case token.Text == ",":
			expectName = true
		case strings.HasPrefix(token.Text, argumentsMark):
			twin := marked(functions, token.Text, argumentsMark)
			f.Arguments = append(f.Arguments, twin.Arguments...)
			if strings.HasPrefix(list, token.Text+")") {
				f.twinOf = twin.Name
			}
		case token.Kind == statements.Comment && last >= 0:
			f.Arguments[last].Description = oneLine(f.Arguments[last].Description + " " + strings.TrimPrefix(token.Text, "--"))
		case token.Blank() || token.Text == ":" || token.Text == "=":
		case expectName:
			f.Arguments, expectName = append(f.Arguments, Argument{Name: token.Text}), false
		default:
			f.Arguments[last].Default += token.Text
		}
	}
}
