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
)

// option is a flag that stands for an argument of a SQL function, or shapes the job.
type option struct {
	name string
	// command is the only one that takes it, or empty for both.
	command string
	kind    kind
	help    string
}

type kind int

const (
	single  kind = iota
	list         // values with commas between them
	boolean      // needs no value
	refused      // help says why
)

var options = []option{
	{"input", "", single, "the Parquet files: a path, gs:// or s3:// URL, with * ? and [...]"},
	{"output", "", single, "the Parquet file to write"},
	{"sample", "", single, "how many users or rows to solve on (250000)"},
	{"seed", "", single, "fixes the sample and the answer (0)"},
	{"method", "", single, "the algorithm, as in SQL (auto)"},
	{"T", "", single, "iterations"},
	{"batch", "", single, "samples in each iteration"},
	{"rho", "", list, "c,offset,power: the newest gradient weighs c/(t+offset)^power"},
	{"weight_col", "", single, "the column with each user's or row's weight"},
	{"tasks", "", single, "how many pieces the input is read in (one for 4 million rows, at most 4096)"},
	{"per_col", "", refused, "run one job for each group, or use duckwolfe batch"},

	{"k", job.Select, single, "the most items to pick"},
	{"objective", job.Select, single, "facility_location (the default), concave, coverage, probabilistic or saturated"},
	{"power", job.Select, single, "the exponent of concave (0.5)"},
	{"cap", job.Select, single, "the sum at which saturated stops counting"},
	{"user_col", job.Select, single, "the user column (the first that no flag names)"},
	{"item_col", job.Select, single, "the item column (the next)"},
	{"value_col", job.Select, single, "the value column (the next, if there is one)"},
	{"items", job.Select, single, "a Parquet file of the candidates, with the item first"},
	{"category_col", job.Select, list, "a column of items, or nested ones, coarsest first"},
	{"quota", job.Select, list, "the most picks in a category, for each category_col"},
	{"quota_col", job.Select, list, "instead of quota: the columns of items with the quotas"},
	{"cost_col", job.Select, single, "the column of items with the costs"},
	{"budget", job.Select, single, "the most that the picks may cost together"},
	{"include", job.Select, list, "items that must be picked"},
	{"exclude", job.Select, list, "items that must not be picked"},
	{"partitions", job.Select, single, "how many groups the users are scored in (one for 8 million rows)"},

	{"target", job.Solve, single, "the column to predict"},
	{"features", job.Solve, list, "the feature columns (every other numeric one)"},
	{"loss", job.Solve, single, "squared (the default), logistic, squared_hinge or huber"},
	{"delta", job.Solve, single, "where huber turns from quadratic to linear (1)"},
	{"domain", job.Solve, single, "l1 (the default), l2, box or simplex"},
	{"radius", job.Solve, single, "the size of the domain (chosen on held-out rows of the sample)"},
	{"lower", job.Solve, list, "the least weight, or one for each feature"},
	{"upper", job.Solve, list, "the greatest weight, or one for each feature"},
	{"constraints", job.Solve, single, "a Parquet file of name, variable, coefficient, sense and rhs"},
	{"intercept", job.Solve, boolean, "fit a constant term (true; turn it off with --intercept=false)"},
	{"standardize", job.Solve, boolean, "apply the domain to each weight times its feature's deviation in the sample"},
	{"tol", job.Solve, single, "the relative gap on the sample at which the fit stops (1e-5)"},
	{"step", job.Solve, list, "c,offset,power: the step size"},
	{"stream", job.Solve, refused, "a stream is one machine's single pass; the job fits on a sample"},
}

// setter takes an option's flag into a spec.
type setter struct {
	option
	spec *job.Spec
}

func (s setter) String() string   { return "" }
func (s setter) IsBoolFlag() bool { return s.kind == boolean || s.name == "stream" }

func (s setter) Set(text string) (err error) {
	values := []string{text}
	switch {
	case s.command != "" && s.command != s.spec.Command:
		return fmt.Errorf("it is only for the command %s", s.command)
	case s.kind == refused:
		return fmt.Errorf("it is not supported on a cluster: %s", s.help)
	case text == "":
		return errors.New("it needs a value")
	case s.kind == list:
		if values, err = splitList(text); err != nil {
			return err
		}
	case s.spec.Options[s.name] != nil:
		return errors.New("it is given twice")
	}
	s.spec.Options[s.name] = append(s.spec.Options[s.name], values...)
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
	known := spec.Command == job.Select || spec.Command == job.Solve
	beamHelp := beamFlags()
	for _, o := range options {
		flag.Var(setter{o, &spec}, o.name, o.help)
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

Runs scg_select or sfw_solve over sharded Parquet on Apache Beam. Lists have commas between their values.
`)
	for _, command := range []string{"", job.Select, job.Solve} {
		fmt.Fprintf(w, "\n%s:\n", strings.TrimSuffix("Flags of "+command, " of "))
		for _, o := range options {
			if o.command == command && o.kind != refused {
				fmt.Fprintf(w, "  --%-13s %s\n", o.name, o.help)
			}
		}
	}
	fmt.Fprintf(w, "\n--beam_help lists Beam's own flags. Always %s.\n", runnerHelp)
}
