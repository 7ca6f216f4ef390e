// Package shell is the duckwolfe command.
package shell

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/ext"
	"github.com/duckwolfe/duckwolfe/internal/render"
	"github.com/duckwolfe/duckwolfe/internal/result"
	"github.com/duckwolfe/duckwolfe/internal/statements"
)

// Main runs the command and returns its exit status.
func Main(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if err := run(ctx, args, stdin, stdout); err != nil {
		fmt.Fprintln(stderr, render.EscapeLines(err.Error()))
		return 1
	}
	return 0
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout io.Writer) error {
	style := render.Style{Mode: "duckbox"}
	var database string
	var scripts []string
	for i := 0; i < len(args); i++ {
		switch name := strings.TrimLeft(args[i], "-"); {
		case name == args[i]:
			database = name
		case slices.Contains(render.Modes(), name):
			style.Mode = name
		case name == "c" && i+1 < len(args):
			i++
			scripts = append(scripts, args[i])
		case name == "f" && i+1 < len(args):
			i++
			text, err := os.ReadFile(args[i])
			if err != nil {
				return err
			}
			scripts = append(scripts, string(text))
		default:
			return fmt.Errorf("usage: duckwolfe [database] [-c SQL] [-f FILE] [-csv | -json]")
		}
	}
	if scripts == nil {
		text, err := io.ReadAll(stdin)
		if err != nil {
			return err
		}
		scripts = append(scripts, string(text))
	}
	db, err := ext.Open(database)
	if err != nil {
		return err
	}
	defer db.Close()
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	for _, script := range scripts {
		for _, statement := range statements.Split(script) {
			err := result.Run(ctx, conn, statement, style.JSON(), func(r result.Result) error { return render.Write(stdout, r, style) })
			if err != nil {
				return err
			}
		}
	}
	return nil
}
