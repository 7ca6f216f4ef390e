package shell

import (
	"fmt"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/catalog"
	"github.com/duckwolfe/duckwolfe/internal/statements"
)

// call is a call of one of our functions, as the user wrote it.
type call struct {
	function   catalog.Function
	positional int
	named      []string
	open       bool // the text ends inside its brackets, and in no inner ones
}

func findCalls(statement string) (calls []call) {
	var words []string
	for _, token := range statements.Tokens(statement) {
		if !token.Blank() {
			words = append(words, token.Text)
		}
	}
	functions := catalog.Functions()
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
func readCall(f catalog.Function, words []string) call {
	c, depth := call{function: f}, 0
	for i, word := range words {
		if depth == 0 && word != ")" && (i == 0 || words[i-1] == ",") {
			if next := strings.Join(words[i+1:min(i+3, len(words))], ""); next == ":=" || strings.HasPrefix(next, "=") {
				c.named = append(c.named, strings.Trim(word, `"`))
			} else {
				c.positional++
			}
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
	c.open = depth == 0
	return c
}

// check says what is wrong with the arguments, if anything.
func (c call) check() error {
	f := c.function
	var names []string
	for _, argument := range f.Arguments {
		names = append(names, argument.Name)
	}
	fail := func(format string, args ...any) error {
		return fmt.Errorf("%s: %s\n.help %[1]s describes its arguments", f.Name, fmt.Sprintf(format, args...))
	}
	if c.positional > len(names) {
		return fail("it takes at most %d arguments, and was given %d", len(names), c.positional)
	}
	for _, name := range c.named {
		if i := indexFold(names, name); i < 0 {
			return fail("there is no argument %q%s: choose one of %s", name, suggest(name, names), strings.Join(names, ", "))
		} else if i < c.positional {
			return fail("%s is given twice: as argument %d, and by name", names[i], i+1)
		}
	}
	for _, argument := range f.Arguments[c.positional:] {
		if argument.Default == "" && indexFold(c.named, argument.Name) < 0 {
			return fail("%s is missing (%s): call it as %s", argument.Name, argument.Description, f.Usage())
		}
	}
	return nil
}

func indexFold(list []string, word string) int {
	return slices.IndexFunc(list, func(each string) bool { return strings.EqualFold(each, word) })
}
