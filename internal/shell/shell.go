// Package shell is the duckwolfe command: its flags, scripts, dot commands and prompt.
package shell

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/url"
	"os"
	"runtime/debug"
	"strings"

	"github.com/duckdb/duckdb-go/v2/mapping"

	"github.com/duckwolfe/duckwolfe/ext"
	"github.com/duckwolfe/duckwolfe/internal/result"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Main runs the command and returns its exit status.
func Main(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	s := newSession(stdin, stdout, stderr)
	o, err := parseFlags(args, s)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(stdout, usage)
	case err != nil:
		s.report(fmt.Errorf("%w\nduckwolfe -help lists the flags", err))
		return exitUsage
	case o.version:
		fmt.Fprintln(stdout, version())
	default:
		return s.exitStatus(s.run(ctx, o))
	}
	return 0
}

func (s *session) run(ctx context.Context, o options) (err error) {
	if s.runner, err = open(ctx, o.database, o.readOnly); err != nil {
		return err
	}
	s.database, _, _ = strings.Cut(o.database, "?")
	defer func() {
		if failed := errors.Join(s.closeOutput(), s.runner.Close()); failed != nil {
			s.report(failed)
		}
	}()
	if isTerminal(s.stderr) {
		// DuckDB estimates progress only if asked to. It is of no matter if it will not.
		_, _, _ = s.runner.All(ctx, "SET enable_progress_bar = true; SET enable_progress_bar_print = false")
	}
	for _, step := range o.steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	switch {
	case o.exit:
		return nil
	case !o.batch && s.stdin == os.Stdin && isTerminal(s.stdin) && isTerminal(s.stdout):
		return s.interact(ctx)
	}
	return s.script(ctx, "", s.stdin)
}

func (s *session) exitStatus(err error) int {
	if status, ok := errors.AsType[quit](err); ok && status != 0 {
		return int(status)
	} else if err != nil && !ok {
		s.report(err)
	}
	switch {
	case errors.Is(err, errInterrupted):
		return exitInterrupted
	case s.failed:
		return exitFailed
	}
	return 0
}

// open takes a path, which the driver's settings may follow after a question mark.
func open(ctx context.Context, database string, readOnly bool) (*result.Runner, error) {
	path, settings, _ := strings.Cut(database, "?")
	inMemory := path == "" || path == ":memory:"
	// The driver reads its argument as a URL, which not every path is.
	_, notURL := url.Parse(path)
	attach := !inMemory && (notURL != nil || strings.Contains(path, "#"))
	dsn, setUp := path+"?"+settings, ""
	switch {
	case readOnly && inMemory:
		return nil, errors.New("-readonly needs a database file")
	case attach:
		dsn = "?" + settings
		setUp = fmt.Sprintf("ATTACH '%s' AS db (READ_ONLY %t); USE db", strings.ReplaceAll(path, "'", "''"), readOnly)
	case readOnly:
		dsn = path + "?access_mode=read_only&" + settings
	}
	connector, err := ext.NewConnector(dsn, nil)
	if err != nil {
		return nil, withoutDriverPrefix(err)
	}
	defer connector.Close() // the connection keeps the database alive
	runner, err := result.NewRunner(ctx, connector)
	if err == nil && attach {
		if _, _, err = runner.All(ctx, setUp); err != nil {
			runner.Close()
		}
	}
	return runner, err
}

func version() string {
	own := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		own = info.Main.Version
	}
	return fmt.Sprintf("duckwolfe %s, DuckDB %s", own, mapping.LibraryVersion())
}
