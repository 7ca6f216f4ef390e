package batch

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

func (j *job) unusedVariables() []string {
	script := strings.ToLower(strings.Join(j.statements, "\n") + j.read)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(j.variables)), func(name string) bool {
		return strings.Contains(script, statements.Quote(name)) || strings.Contains(script, "$"+name)
	})
}

// checkVariables refuses a job that reads a variable which nothing sets. DuckDB
// would make it NULL, and the job could then succeed with an empty result.
func (j *job) checkVariables() error {
	set := slices.Collect(maps.Keys(j.variables))
	var read []string
	for _, statement := range append([]string{j.read}, j.statements...) {
		words := lowerWords(statement)
		if len(words) > 2 && words[0] == "set" && words[1] == "variable" {
			set = append(set, unquote(words[2]))
		}
		for i := 0; i+3 < len(words); i++ {
			if words[i] == "getvariable" && words[i+1] == "(" && words[i+2][0] == '\'' && words[i+3] == ")" {
				read = append(read, unquote(words[i+2]))
			}
		}
	}
	for _, name := range read {
		if !slices.Contains(set, name) {
			return fmt.Errorf("%s reads the variable %q, which nothing sets: give --set %[2]s=VALUE, or SET VARIABLE in the job", j.job, name)
		}
	}
	return nil
}

// lowerWords gives a statement's finished tokens, without spaces and comments.
func lowerWords(statement string) (words []string) {
	for _, token := range statements.Tokens(statement) {
		if !token.Blank() && !token.Open {
			words = append(words, strings.ToLower(token.Text))
		}
	}
	return words
}

// unquote gives the text inside a finished token's quotes, or the token if it has none.
func unquote(token string) string {
	if mark := token[:1]; mark == "'" || mark == `"` {
		return strings.ReplaceAll(token[1:len(token)-1], mark+mark, mark)
	}
	return token
}
