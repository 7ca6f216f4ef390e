package sql

import (
	"regexp"
	"strings"
	"sync"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

// Catalog is the database in which the loadable extension keeps the macros.
const Catalog = "duckwolfe"

// InCatalog returns the statements that define every macro in Catalog.
func InCatalog() string {
	return strings.ReplaceAll(Qualify(Temporary()), "CREATE TEMP MACRO", "CREATE MACRO")
}

var macroNames = sync.OnceValue(func() map[string]bool {
	names := map[string]bool{}
	for _, match := range regexp.MustCompile(`CREATE TEMP MACRO (\w+)`).FindAllStringSubmatch(Temporary(), -1) {
		names[match[1]] = true
	}
	return names
})

// Qualify puts Catalog before each call of a macro, since a macro's body is bound on the caller's search path.
func Qualify(sql string) string {
	var b strings.Builder
	for at, token := range statements.Tokens(sql) {
		if macroNames()[token.Text] && strings.HasPrefix(sql[at+len(token.Text):], "(") {
			b.WriteString(Catalog + ".")
		}
		b.WriteString(token.Text)
	}
	return b.String()
}
