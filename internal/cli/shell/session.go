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
	"time"
	"unicode/utf8"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/cli/render"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
	"github.com/duckwolfe/duckwolfe/internal/files/xlsx"
)

// session is one run of the command.
type session struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	stdinIsScript  bool
	stdinCopy      string // a temporary file
	db             *database

	style                render.Style
	maxRows, maxWidth    int // 0 leaves it to the terminal
	timer, echo, bail    bool
	file                 *os.File     // takes the place of stdout
	once                 *awaited     // if the file is for one result only
	book                 *xlsx.Writer // if the file is a workbook
	stdoutUsed, fileUsed bool         // it has had a result

	last   *lastResult
	depth  int // of scripts within scripts
	failed bool
}

func newSession(stdin io.Reader, stdout, stderr io.Writer) *session {
	return &session{stdin: stdin, stdout: stdout, stderr: stderr, style: render.Style{Mode: "duckbox"}}
}

// quit ends the session with an exit status.
type quit int

func (quit) Error() string { return "quit" }

var errInterrupted = errors.New("interrupted")

func (s *session) report(err error) {
	s.failed = true
	fmt.Fprintln(s.stderr, render.EscapeLines(errorText(err)))
}

// settle returns the error of a statement or command if the script must stop, and reports it otherwise.
func (s *session) settle(err error) error {
	if _, quitting := errors.AsType[quit](err); err == nil || s.bail || quitting || errors.Is(err, errInterrupted) {
		return err
	}
	s.report(err)
	return nil
}

func (s *session) scriptFile(ctx context.Context, path string) error {
	const deepest = 32
	if s.depth == deepest {
		return fmt.Errorf("scripts are nested %d deep: does %s read itself?", deepest, path)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	s.depth++
	defer func() { s.depth-- }()
	return s.script(ctx, path, file)
}

// script runs each statement and dot command as soon as its last line has been read.
func (s *session) script(ctx context.Context, name string, text io.Reader) error {
	var splitter statements.Splitter
	lines := bufio.NewReader(utf8Text(text))
	for number := 1; ; number++ {
		line, readErr := lines.ReadString('\n')
		if readErr != nil && readErr != io.EOF {
			return readErr
		}
		if !utf8.ValidString(line) {
			var err error
			if line, err = tabular.DecodeScript([]byte(line)); err != nil {
				return locate(fmt.Errorf("the script %w", err), name, number)
			}
		}
		var steps []string
		if isCommand(line) && !splitter.Pending() {
			steps = []string{strings.TrimSpace(line)}
		} else if steps = splitter.Add(line); readErr == io.EOF {
			steps = append(steps, splitter.Flush()...)
		}
		for _, step := range steps {
			if err := s.settle(locate(s.step(ctx, step), name, number)); err != nil {
				return err
			}
		}
		if readErr == io.EOF {
			return nil
		}
	}
}

func isCommand(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), ".") }

// step runs a statement or a dot command.
func (s *session) step(ctx context.Context, text string) (err error) {
	defer func() {
		if _, quitting := errors.AsType[quit](err); err != nil && !quitting && s.once != nil {
			s.abandonOnce()
		}
	}()
	if s.echo && s.once != nil && s.book == nil {
		s.once.echoed += render.EscapeLines(text) + "\n"
	} else if s.echo {
		fmt.Fprintln(s.out(), render.EscapeLines(text))
	}
	if isCommand(text) {
		return s.command(ctx, text)
	}
	if text, err = s.spoolStdin(text); err != nil {
		return err
	}
	start := time.Now()
	err = s.statement(ctx, result.Request{SQL: text, NestedAsJSON: s.style.JSON()})
	if s.timer {
		fmt.Fprintf(s.stderr, "Run Time (s): real %.3f\n", time.Since(start).Seconds())
	}
	return err
}

// statement runs SQL under the progress bar and prints its result. Ctrl-C stops it.
func (s *session) statement(ctx context.Context, request result.Request) error {
	if strings.ContainsRune(request.SQL, 0) { // DuckDB would run only what comes before it
		return errors.New("the statement holds a NUL byte: save the script as UTF-8")
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends a script that the first has not

	watcher := watch(s.stderr, s.db.Progress)
	err := s.db.run(monitor.With(ctx, watcher), request, func(answer result.Result) error {
		watcher.hideBar()
		s.last = keep(&answer)
		return s.print(answer)
	})
	watcher.hideBar()
	switch {
	case err == nil:
		watcher.printNotices()
		return nil
	case ctx.Err() != nil:
		err = errInterrupted
	}
	s.last = nil // a plot of an older result would mislead
	return explain(err, request.SQL)
}
