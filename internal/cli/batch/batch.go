// Package batch is the command "duckwolfe batch". See docs/batch.md.
package batch

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

const usage = `Usage: duckwolfe batch JOB.sql --input GLOB --output PATH [options]

Runs the SQL in JOB.sql, which reads the view "input", and writes the result of
its last query. An output appears whole or not at all.

  --input GLOB      Parquet, text, .xlsx or JSON files; quote the pattern; may be repeated
  --output PATH     a .parquet, .csv, .tsv, .json, .jsonl or .xlsx file; with --each, a folder
  --set NAME=VALUE  a value for getvariable('NAME'); may be repeated
  --read OPTIONS    options of duckwolfe_read for the input, as in "decimal := ','"
  --each            run once for each file, and skip those that are finished and unchanged
  --format NAME     with --each: parquet (the default), csv, tsv, json, jsonl or xlsx;
                    or excel, with or without --each, for CSV that a spreadsheet opens safely
`

// Exit statuses.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Main runs the command, given the arguments after "batch", and returns its exit status.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	log := &logger{out: stderr}
	o, err := parseOptions(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stdout, usage)
		return 0
	}
	if err != nil {
		log.printf("Error: %v\nRun duckwolfe batch --help for the options.", err)
		return exitUsage
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	ignoreFileSizeSignal()
	switch err := run(ctx, o, log); {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		log.printf("Interrupted: the outputs that were finished are intact.")
		return exitInterrupted
	default:
		log.printf("Error: %v", err)
		return exitFailed
	}
}

func run(ctx context.Context, o *options, log *logger) error {
	j, err := loadJob(o)
	if err != nil {
		return err
	}
	for _, name := range j.unusedVariables() {
		log.printf("Notice: the job does not mention %s, which --set gives", name)
	}
	if err := j.checkVariables(); err != nil {
		return err
	}
	in, err := findInputs(o.inputs, j)
	if err != nil {
		return err
	}
	if o.each {
		return runEach(ctx, j, in, o.output, log)
	}
	if err := in.protect(o.output); err != nil {
		return err
	}
	rows, err := j.run(ctx, in.paths, o.output, &notices{log: log})
	if err == nil {
		log.printf("Wrote %s from %s to %s", counted(rows, "row"), counted(int64(len(in.paths)), "file"), o.output)
	}
	return err
}

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// logger writes lines that a terminal will show and not act on.
type logger struct {
	mu  sync.Mutex
	out io.Writer
}

func (l *logger) printf(format string, args ...any) {
	text := render.EscapeLines(fmt.Sprintf(format, args...))
	if strings.Contains(text, "duckwolfe_read(path, ") {
		text += "\n(For a job's input, give such options with --read.)"
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	fmt.Fprintln(l.out, text)
}

// notices is a monitor that logs each notice once.
type notices struct {
	log    *logger
	prefix string
	seen   sync.Map
}

func (*notices) Scanned(int)              {}
func (*notices) Progress(string, float64) {}

func (n *notices) Notice(text string) {
	if _, again := n.seen.LoadOrStore(text, true); !again {
		n.log.printf("%sNotice: %s", n.prefix, text)
	}
}
