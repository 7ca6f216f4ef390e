package shell

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/reeflective/readline"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

const prompt = "W "

// interact runs what is typed until the user leaves. An error only ends its own entry.
func (s *session) interact(ctx context.Context) error {
	// While this channel is registered, no Ctrl-C ends the process.
	ignored := make(chan os.Signal, 1)
	signal.Notify(ignored, os.Interrupt)
	defer signal.Stop(ignored)

	fmt.Fprintf(s.stdout, "%s\nEnter .help for the commands and functions, and .quit to leave.\n", version())
	read := plainReader(s.stdin, s.stdout)
	if isScreen(s.stdout) {
		read = s.newEditor(ctx).Readline
	}
	for {
		entry, err := read()
		switch {
		case errors.Is(err, readline.ErrInterrupt):
			continue
		case errors.Is(err, io.EOF):
			err = quit(0)
		case err != nil:
			return err
		default:
			err = s.script(ctx, "", strings.NewReader(entry))
		}
		if _, leaving := errors.AsType[quit](err); leaving {
			s.failed = false
			return err
		} else if err != nil {
			s.report(err)
		}
	}
}

// isComplete reports whether Enter should run the entry rather than start another line.
func isComplete(entry string) bool {
	var splitter statements.Splitter
	for line := range strings.Lines(entry + "\n") {
		if splitter.Pending() || !isCommand(line) {
			splitter.Add(line)
		}
	}
	return !splitter.Pending()
}

// plainReader reads entries on a terminal that cannot move its cursor.
func plainReader(stdin io.Reader, stdout io.Writer) func() (string, error) {
	lines := bufio.NewReader(stdin)
	return func() (entry string, err error) {
		for shown := prompt; ; shown = "  " {
			fmt.Fprint(stdout, shown)
			line, err := lines.ReadString('\n')
			if entry += line; err != nil || isComplete(entry) {
				return entry, err
			}
		}
	}
}
