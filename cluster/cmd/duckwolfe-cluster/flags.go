package main

import (
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/duckwolfe/duckwolfe/cluster/internal/job"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

var commands = []string{job.Select, job.Solve}

// flagsOf leaves out the source, which is --input.
func flagsOf(command string) []call.Argument { return job.Commands[command].Arguments[1:] }

// setter takes an argument's flag into a spec.
type setter struct {
	call.Argument
	command string // the one that declares it
	spec    *job.Spec
}

func (s setter) String() string   { return "" }
func (s setter) IsBoolFlag() bool { return s.Kind == call.Boolean }

func (s setter) Set(text string) (err error) {
	values := []string{text}
	switch {
	case s.command != s.spec.Command:
		return fmt.Errorf("it is only for the command %s", s.command)
	case s.Local != "":
		return fmt.Errorf("it is not supported on a cluster: %s", s.Local)
	case text == "":
		return errors.New("it needs a value")
	case s.IsList:
		if values, err = splitList(text); err != nil {
			return err
		}
	case s.spec.Options[s.Name] != nil:
		return errors.New("it is given twice")
	}
	s.spec.Options[s.Name] = append(s.spec.Options[s.Name], values...)
	return nil
}

// splitList reads a line of CSV, which may stand in brackets as a list does in SQL.
func splitList(text string) ([]string, error) {
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		text = text[1 : len(text)-1]
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.TrimLeadingSpace = true
	lines, err := reader.ReadAll()
	if err == nil && len(lines) == 0 {
		err = errors.New("the list is empty")
	}
	return slices.Concat(lines...), err
}

// parse reads the command line. On a worker, which a runner starts with Beam's
// flags and no command, it does the work and never returns.
func parse(arguments []string) (spec job.Spec, err error) {
	spec.Options = map[string][]string{}
	if len(arguments) > 0 && !strings.HasPrefix(arguments[0], "-") {
		spec.Command, arguments = arguments[0], arguments[1:]
	}
	known := job.Commands[spec.Command] != nil
	beamHelp := beamFlags()
	for _, command := range append([]string{spec.Command}, commands...) {
		for i := 0; job.Commands[command] != nil && i < len(flagsOf(command)); i++ {
			if a := flagsOf(command)[i]; flag.Lookup(a.Name) == nil {
				flag.Var(setter{a, command, &spec}, a.Name, a.Description)
			}
		}
	}
	showBeam := flag.Bool("beam_help", false, "")
	flag.CommandLine.Init("duckwolfe-cluster", flag.ContinueOnError)
	flag.CommandLine.SetOutput(io.Discard)
	switch err = flag.CommandLine.Parse(arguments); {
	case *showBeam:
		fmt.Print(beamHelp)
		return spec, flag.ErrHelp
	case errors.Is(err, flag.ErrHelp) || spec.Command == "help":
		usage(os.Stdout)
		return spec, flag.ErrHelp
	case err != nil && known:
		return spec, fmt.Errorf("%w (see --help)", err)
	}
	beam.Init()
	switch {
	case !known:
		return spec, errors.New("begin with the command, select or solve (see --help)")
	case flag.NArg() > 0:
		return spec, fmt.Errorf("unexpected argument %q: put a pattern in quotes, so that the shell leaves it alone, and write --flag=false to turn a flag off", flag.Arg(0))
	case spec.Options["input"] == nil || spec.Options["output"] == nil:
		return spec, errors.New("both --input and --output are needed (see --help)")
	}
	spec.Input, spec.Output = spec.Options["input"][0], spec.Options["output"][0]
	return spec, nil
}

func beamFlags() string {
	var help strings.Builder
	flag.CommandLine.SetOutput(&help)
	flag.PrintDefaults()
	return help.String()
}

func usage(w io.Writer) {
	fmt.Fprint(w, `Usage: duckwolfe-cluster select --input GLOB --output FILE --runner NAME --k N [flags]
       duckwolfe-cluster solve  --input GLOB --output FILE --runner NAME --target COLUMN [flags]

Runs scg_select or sfw_solve over sharded Parquet on Apache Beam. The flags are their arguments. Lists have
commas between their values, tables are Parquet files, NULL is a flag left out, and sample is 250000 unless given.
`)
	for _, command := range commands {
		fmt.Fprintf(w, "\nFlags of %s:\n", command)
		for _, a := range flagsOf(command) {
			if a.Local == "" {
				fmt.Fprintf(w, "  --%-13s %s\n", a.Name, a.Description)
			}
		}
	}
	fmt.Fprintf(w, "\n--beam_help lists Beam's own flags. Always %s.\n", runnerHelp)
}
