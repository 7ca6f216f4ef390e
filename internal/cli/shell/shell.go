// Package shell is the duckwolfe command: its flags, scripts, dot commands and prompt.
package shell

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/duckdb/duckdb-go/v2/mapping"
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

func (s *session) run(ctx context.Context, o options) error {
	if err := s.use(ctx, o.database, o.readOnly, ""); err != nil {
		return err
	}
	defer s.close()
	s.stdinIsScript = !o.exit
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

// use opens a database and runs setup in it, and closes the one before only if that worked.
func (s *session) use(ctx context.Context, name string, readOnly bool, setup string) error {
	db, err := open(ctx, name, readOnly)
	if err != nil {
		return err
	}
	if isScreen(s.stderr) {
		// DuckDB estimates progress only if asked to. Without it the bar still shows the time.
		_, _, _ = db.All(ctx, "SET enable_progress_bar = true; SET enable_progress_bar_print = false")
	}
	if setup != "" {
		if _, _, err := db.All(ctx, setup); err != nil {
			return errors.Join(err, db.Close())
		}
	}
	if s.db != nil {
		err = s.db.Close()
	}
	s.db = db
	return err
}

func (s *session) close() {
	err := errors.Join(s.closeOutput(), s.db.Close())
	if s.stdinCopy != "" {
		err = errors.Join(err, os.Remove(s.stdinCopy))
	}
	if err != nil {
		s.report(err)
	}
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

func version() string {
	own := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		own = info.Main.Version
	}
	return fmt.Sprintf("duckwolfe %s, DuckDB %s", own, mapping.LibraryVersion())
}
