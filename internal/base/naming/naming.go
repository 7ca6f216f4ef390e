// Package naming is the one rule for comparing the names of columns.
package naming

import (
	"slices"
	"strings"
)

// Fold gives the form in which names are compared.
func Fold(name string) string { return strings.ToLower(strings.Trim(name, " ")) }

// Index finds a name in a list, or gives -1.
func Index(names []string, name string) int {
	name = Fold(name)
	return slices.IndexFunc(names, func(other string) bool { return Fold(other) == name })
}
