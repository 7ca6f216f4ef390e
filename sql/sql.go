// Package sql holds the table macros that users call. Programs use package
// ext, which defines them on every connection.
//
// Each .sql file is one family. A macro's comment and the comments on its
// arguments are its documentation: after changing them, run go generate here.
// Three marks are filled in:
//
//	/* arguments of f */  f's arguments with their defaults
//	/* pass on f */       the same names, as the arguments of a call
//	/* documentation */   that of every public macro, as a JSON string
package sql

import (
	"embed"
	"io/fs"
	"slices"
	"strings"
)

//go:generate go run ../internal/catalog/generate ../docs/reference.md

//go:embed *.sql
var files embed.FS

// Source returns the text of all the files, with the marks as written.
func Source() string {
	var all strings.Builder
	// The files are embedded, so reading them cannot fail.
	names, _ := fs.Glob(files, "*.sql")
	// A macro can use only those defined before it.
	const common = "common.sql"
	names = slices.Insert(slices.DeleteFunc(names, func(name string) bool { return name == common }), 0, common)
	for _, name := range names {
		text, _ := files.ReadFile(name)
		all.Write(text)
		all.WriteString("\n")
	}
	return all.String()
}
