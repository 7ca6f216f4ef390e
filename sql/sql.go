// Package sql holds the table macros that users call. Programs use package
// ext, which defines them on every connection.
//
// Each .sql file is one family. A macro's comment and the comments on its
// arguments are its documentation. Two marks save repeating an argument list:
//
//	/* arguments of f */  f's arguments with their defaults
//	/* pass on f */       the same names, as the arguments of a call
package sql

import (
	"embed"
	"io/fs"
	"regexp"
	"strings"
	"sync"
)

//go:embed *.sql
var files embed.FS

// Macros returns the statements that define every macro on one connection.
// It is for package ext.
func Macros() string { return macros() }

var (
	comment   = regexp.MustCompile(`(?m)--.*$`)
	signature = regexp.MustCompile(`(?s)CREATE TEMP MACRO (\w+)\(([^()]*)\) AS`)
	mark      = regexp.MustCompile(`/\* (arguments of|pass on) (\w+) \*/`)
)

var macros = sync.OnceValue(func() string {
	var all strings.Builder
	// The files are embedded, so reading them cannot fail.
	names, _ := fs.Glob(files, "*.sql")
	for _, name := range names {
		text, _ := files.ReadFile(name)
		all.Write(comment.ReplaceAll(text, nil))
	}
	return expandMarks(all.String())
})

func expandMarks(text string) string {
	arguments := map[string]string{}
	for _, match := range signature.FindAllStringSubmatch(text, -1) {
		arguments[match[1]] = match[2]
	}
	return mark.ReplaceAllStringFunc(text, func(found string) string {
		match := mark.FindStringSubmatch(found)
		list := arguments[match[2]]
		if match[1] == "arguments of" {
			return list
		}
		var passed []string
		for argument := range strings.SplitSeq(list, ",") {
			name := strings.Fields(argument)[0]
			passed = append(passed, name+" := "+name)
		}
		return strings.Join(passed, ", ")
	})
}
