package batch

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

type options struct {
	job, output, read, format string
	inputs                    []string
	variables                 map[string]string
	each                      bool
}

// The formats for spreadsheets are written by us. excelFormat is CSV, with the extension of that.
const excelFormat, workbookFormat = "excel", "xlsx"

func isExtension(name string) bool { return copyOptions[name] != "" || name == workbookFormat }

func (o *options) extension() string {
	if o.format == excelFormat {
		return "csv"
	}
	return o.format
}

// copyOptions has the other formats, by extension.
var copyOptions = map[string]string{
	"parquet": "FORMAT parquet",
	"csv":     "FORMAT csv, HEADER",
	"tsv":     "FORMAT csv, HEADER, DELIMITER '\t'",
	"json":    "FORMAT json, ARRAY true",
	"jsonl":   "FORMAT json",
	"ndjson":  "FORMAT json",
}

func parseOptions(args []string) (*options, error) {
	o := &options{variables: map[string]string{}}
	flags := flag.NewFlagSet("batch", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Func("input", "", func(pattern string) error {
		o.inputs = append(o.inputs, pattern)
		return nil
	})
	flags.Func("set", "", func(pair string) error {
		name, value, found := strings.Cut(pair, "=")
		if !found || name == "" {
			return errors.New("write it as name=value")
		}
		o.variables[strings.ToLower(name)] = value
		return nil
	})
	flags.StringVar(&o.output, "output", "", "")
	flags.StringVar(&o.read, "read", "", "")
	flags.StringVar(&o.format, "format", "", "")
	flags.BoolVar(&o.each, "each", false, "")
	for {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if flags.NArg() == 0 {
			return o, o.check()
		}
		if o.job != "" {
			return nil, fmt.Errorf("%q is one argument too many: put the --input pattern in quotes, so that the shell does not expand it", flags.Arg(0))
		}
		o.job, args = flags.Arg(0), flags.Args()[1:]
	}
}

func (o *options) check() error {
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(o.output), "."))
	switch {
	case o.job == "":
		return errors.New("name the job's SQL file")
	case len(o.inputs) == 0:
		return errors.New("--input is missing: give a file or a pattern")
	case o.output == "":
		return errors.New("--output is missing: give a file, or with --each a folder")
	case strings.Contains(o.output+strings.Join(o.inputs, " "), "://"):
		return errors.New("--input and --output must be local paths: a job's SQL may read a URL itself")
	case o.each && isExtension(extension):
		return fmt.Errorf("with --each, --output is a folder: name one, and give --format %s", extension)
	case o.each && o.format == "":
		o.format = "parquet"
	case o.each && !isExtension(o.extension()):
		return fmt.Errorf("unknown --format %q: choose parquet, csv, tsv, json, jsonl, xlsx or excel", o.format)
	case o.each || o.format == excelFormat && extension == "csv":
	case o.format == excelFormat && extension == workbookFormat:
		o.format = workbookFormat
	case o.format != "":
		return errors.New("--format is for --each, or is excel with a .csv file: leave it out, since the extension of --output sets the format")
	case !isExtension(extension):
		return fmt.Errorf("--output %q must end in .parquet, .csv, .tsv, .json, .jsonl or .xlsx, or be a folder with --each", o.output)
	default:
		o.format = extension
	}
	return nil
}

var plainNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`)

// valueSQL gives a --set value as a constant: a number or a truth value if it
// is plainly one, and otherwise text. Single quotes around it make it text.
func valueSQL(value string) string {
	if len(value) >= 2 && value[0] == '\'' && value[len(value)-1] == '\'' {
		return statements.Quote(value[1 : len(value)-1])
	}
	const mostDigits = 38 // of a DECIMAL or a HUGEINT
	_, err := strconv.ParseFloat(value, 64)
	if err == nil && plainNumber.MatchString(value) && len(value) <= mostDigits || value == "true" || value == "false" {
		return value
	}
	return statements.Quote(value)
}
