package shell

import (
	"context"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

const usage = `Usage: duckwolfe [DATABASE [SQL]] [flags]
       duckwolfe batch JOB.sql --input GLOB --output PATH   (see duckwolfe batch -help)

Without DATABASE, the database is in memory. Without SQL, -c or -f, statements
come from standard input, or from a prompt on a terminal.

  -c SQL           run SQL and exit; -c and -f may be repeated
  -f FILE          run a script and exit
  -cmd SQL         run SQL, then go on to standard input or the prompt
  -init FILE       run a script, then go on likewise
  -readonly        open the database read-only
  -csv, -excel, -json, -jsonlines, -markdown, -line, -list, -tabs, -box, -table, -duckbox, -trash
                   set the output mode
  -noheader        leave out the column names; -header puts them back
  -nullvalue TEXT  print TEXT for NULL
  -separator TEXT  put TEXT between fields in the csv, tabs and list modes
  -echo            print each statement before it runs
  -bail=false      go on with a script after an error
  -batch           show no prompt, even on a terminal
  -version         print the version
  -help            print this text

Flags take one dash or two. In the shell, .help lists the commands and functions.
`

// options are the flags that do not set something in the session.
type options struct {
	database                 string
	readOnly, version, batch bool
	steps                    []func(context.Context) error
	exit                     bool // after the steps
}

func parseFlags(args []string, s *session) (o options, err error) {
	flags := flag.NewFlagSet("duckwolfe", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	o.define(flags)
	s.defineFlags(flags)
	runText := func(ctx context.Context, text string) error { return s.script(ctx, "", strings.NewReader(text)) }
	flags.Func("c", "", o.step(runText, true))
	flags.Func("s", "", o.step(runText, true))
	flags.Func("cmd", "", o.step(runText, false))
	flags.Func("f", "", o.step(s.scriptFile, true))
	flags.Func("init", "", o.step(s.scriptFile, false))

	// Parse stops at each argument that is not a flag.
	for position := 0; ; position++ {
		if err := flags.Parse(args); err != nil || flags.NArg() == 0 {
			return o, err
		}
		switch position {
		case 0:
			o.database = flags.Arg(0)
		case 1:
			_ = flags.Set("c", flags.Arg(0)) // which only notes it
		default:
			return o, fmt.Errorf("unexpected argument %q: put the SQL in quotes", flags.Arg(0))
		}
		args = flags.Args()[1:]
	}
}

func (o *options) define(flags *flag.FlagSet) {
	flags.BoolVar(&o.readOnly, "readonly", false, "")
	flags.BoolVar(&o.version, "version", false, "")
	flags.BoolVar(&o.batch, "batch", false, "")
}

// step makes a flag that adds a step each time it is given.
func (o *options) step(run func(context.Context, string) error, exit bool) func(string) error {
	return func(value string) error {
		o.steps = append(o.steps, func(ctx context.Context) error { return run(ctx, value) })
		o.exit = o.exit || exit
		return nil
	}
}

func (s *session) defineFlags(flags *flag.FlagSet) {
	for _, mode := range render.Modes() {
		flags.BoolFunc(mode, "", func(string) error { s.style.Mode = mode; return nil })
	}
	flags.BoolVar(&s.style.NoHeader, "noheader", false, "")
	flags.BoolFunc("header", "", func(value string) error { s.style.NoHeader = value != "true"; return nil })
	flags.Func("nullvalue", "", func(text string) error { s.style.Null = &text; return nil })
	flags.Func("separator", "", s.setSeparator)
	flags.BoolVar(&s.echo, "echo", false, "")
	flags.BoolVar(&s.bail, "bail", true, "")
}
