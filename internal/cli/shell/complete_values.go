package shell

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
)

// valueCandidates lists what may stand as the value of the argument that is being typed, with the word that it replaces.
func (s *session) valueCandidates(ctx context.Context, before string) (word string, choices []string) {
	head, quoted := strings.TrimRightFunc(before, isWordRune), false
	for at, token := range statements.Tokens(before) {
		if token.Open && token.Text[0] == '\'' {
			head, quoted = before[:at], true
		}
	}
	word = before[len(head):]
	calls := slices.DeleteFunc(findCalls(head), func(c written) bool { return c.typing == nil })
	if len(calls) == 0 {
		return word, nil
	}
	c := calls[len(calls)-1]
	argument, known := c.declared(len(c.arguments), *c.typing)
	// Without a quote or a name before it, a word may as well be the next argument's name, or a table's.
	if !known || !c.typing.awaitsValue() || !quoted && (c.typing.name == "" || argument.Kind == call.TableName) {
		return word, nil
	}
	if argument.Kind == call.Boolean && !quoted {
		return word, []string{"true", "false"}
	}
	for _, value := range s.valuesOf(ctx, head, c, argument) {
		if quoted || word == "" {
			choices = append(choices, statements.Quote(value))
		}
	}
	return word, choices
}

// awaitsValue reports whether a value, or the next of a list of them, would follow the words.
func (a argument) awaitsValue() bool {
	return len(a.words) == 0 || a.words[0] == "[" && slices.Contains([]string{"[", ","}, a.words[len(a.words)-1])
}

func (s *session) valuesOf(ctx context.Context, head string, c written, argument call.Argument) []string {
	if argument.Kind != call.ColumnName {
		return argument.Choices
	}
	// A column is one of the table that has a role for it, or else of the source.
	table := c.function.Arguments[0].Name
	for _, other := range slices.Backward(c.function.Arguments) {
		if other.Layout != nil && c.valueOf(other.Name) != "" &&
			slices.ContainsFunc(other.Layout.Roles, func(role call.Role) bool { return role.Option == argument.Name }) {
			table = other.Name
		}
	}
	switch name := c.valueOf(table); {
	case tabular.IsRemote(name):
		return nil
	case strings.ContainsAny(name, "./"):
		if path, err := s.permit(ctx, name); err == nil && hasFiles(path) {
			return s.describe(ctx, "FROM duckwolfe_read("+statements.Quote(name)+")")
		}
		fallthrough
	default:
		return s.describe(ctx, withClause(head)+" FROM query_table("+statements.Quote(name)+")")
	}
}

func hasFiles(pattern string) bool {
	found, _ := filepath.Glob(pattern) // a bad pattern has none
	return len(found) > 0
}

// describe gives the names of a query's columns, or none if it cannot be planned.
func (s *session) describe(ctx context.Context, query string) (names []string) {
	_ = s.db.run(ctx, result.Request{SQL: "SELECT column_name FROM (DESCRIBE " + query + ")"}, func(answer result.Result) error {
		for row := range answer.Rows {
			names = append(names, row[0].String)
		}
		return nil
	})
	return names
}

// withClause gives the CTEs of the last statement of a text, whose own query may be unfinished.
func withClause(text string) string {
	start, depth := -1, 0
	clause := ""
	for at, token := range statements.Tokens(text) {
		switch word := strings.ToLower(token.Text); {
		case word == "(":
			depth++
		case word == ")":
			depth--
		case word == ";":
			start, depth, clause = -1, 0, ""
		case depth == 0 && word == "with" && clause == "":
			start = at
		case depth == 0 && start >= 0 && (word == "from" || word == "select"):
			start, clause = -1, text[start:at]
		}
	}
	return clause
}
