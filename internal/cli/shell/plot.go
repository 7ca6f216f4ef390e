package shell

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/chart"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

const plotHelp = `.plot [[X] Y...] [FILE.svg | FILE.png] [option=value]...

Draws the last result in the terminal, or to a file. Of a _run function's row
it draws the trace, of a model its largest weights, and of a path the held-out
loss, or with y=weight each feature's weight.

  x=COLUMN           by default iteration, rank or the first column
  y=COLUMN[,COLUMN]  by default value, weight, x, objective or the first numeric column
  series=COLUMN      one line for each value of this column; by default per
  log=x|y|xy         logarithmic axes
  style=lines|points|both|bars
  title="TEXT"  xlabel="TEXT"  ylabel="TEXT"

Example: .plot rank value bound picks.svg title="Value by rank"
`

// lastResult is what .plot draws.
type lastResult struct {
	columns  []result.Column
	rows     []result.Row
	tooLarge bool
}

const mostKeptCells = 2_000_000

// keep makes a result's rows be kept as they are read.
func keep(answer *result.Result) *lastResult {
	last, rows := &lastResult{columns: answer.Columns}, answer.Rows
	answer.Rows = func(yield func(result.Row) bool) {
		for row := range rows {
			if last.tooLarge = last.tooLarge || len(last.rows)*len(row) >= mostKeptCells; last.tooLarge {
				last.rows = nil
			} else {
				last.rows = append(last.rows, row)
			}
			if !yield(row) {
				return
			}
		}
	}
	return last
}

func (s *session) plot(ctx context.Context, args []string) error {
	spec, path, err := parsePlot(args)
	switch {
	case err != nil:
		return fmt.Errorf(".plot: %w", err)
	case s.last == nil:
		return errors.New(".plot draws the last result, and there is none: run a query first")
	case s.last.tooLarge:
		return fmt.Errorf(".plot: the last result has more than %d values: aggregate or sample it", mostKeptCells)
	}
	data, err := s.plotted(ctx, &spec)
	if err != nil {
		return err
	}
	c, err := chart.New(data.columns, data.rows, spec)
	if err != nil {
		return fmt.Errorf(".plot: %w", err)
	}
	if c.Skipped > 0 {
		defer notify(s.stderr, fmt.Sprintf(".plot left out %d points: NULL, not finite, or not positive on a log axis", c.Skipped))
	}
	if path != "" {
		return s.savePlot(c, path)
	}
	width, height := screenSize(s.out())
	return s.printText(c.Text(chart.Screen{Width: min(width, 120), Height: min(height-2, 26), Colour: hasColour(s.out())}))
}

// plotted gives the rows to draw, and completes the spec for the results that it knows.
func (s *session) plotted(ctx context.Context, spec *chart.Spec) (data *lastResult, err error) {
	if data = s.last; data.isPath(*spec) {
		return s.pathLines(ctx, data, spec)
	}
	if trace := data.traceFor(*spec); trace >= 0 {
		if data, err = s.unnest(ctx, data, trace); err != nil {
			return nil, err
		}
		spec.Series = cmp.Or(spec.Series, s.last.runName())
	}
	if data.isModel(*spec) {
		return s.weightBars(data, spec)
	}
	return data, nil
}

var imageFormats = map[string]func(*chart.Chart, io.Writer) error{".svg": (*chart.Chart).WriteSVG, ".png": (*chart.Chart).WritePNG}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func (s *session) savePlot(c *chart.Chart, path string) error {
	var image bytes.Buffer
	if err := imageFormats[extension(path)](c, &image); err != nil {
		return err
	}
	file, _, err := s.create(path, os.O_TRUNC)
	if err != nil {
		return err
	}
	_, err = image.WriteTo(file)
	return errors.Join(err, file.Close())
}

func parsePlot(args []string) (spec chart.Spec, path string, err error) {
	var y, log string
	var columns []string
	options := map[string]*string{"x": &spec.X, "y": &y, "series": &spec.Series, "log": &log, "style": &spec.Style,
		"title": &spec.Title, "xlabel": &spec.XLabel, "ylabel": &spec.YLabel}
	for _, arg := range args {
		switch name, value, isOption := strings.Cut(arg, "="); {
		case isOption && options[name] != nil:
			*options[name] = value
		case imageFormats[extension(arg)] != nil && path == "":
			path = arg
		case isOption:
			return spec, "", fmt.Errorf("unknown option %q: choose one of x, y, series, log, style, title, xlabel, ylabel", name)
		case extension(arg) != "":
			return spec, "", fmt.Errorf("cannot write %s: name one file that ends in .svg or .png, or a column as y=%[1]s", arg)
		default:
			columns = append(columns, arg)
		}
	}
	if spec.X == "" && (len(columns) > 1 || len(columns) == 1 && y != "") {
		spec.X, columns = columns[0], columns[1:]
	}
	spec.Y = append(columns, strings.FieldsFunc(y, func(r rune) bool { return r == ',' })...)
	spec.LogX, spec.LogY = strings.Contains(log, "x"), strings.Contains(log, "y")
	if strings.Trim(log, "xy,") != "" {
		err = fmt.Errorf("log is %q: choose one of x, y, xy", log)
	} else if spec.Style != "" && !slices.Contains(chart.Styles, spec.Style) {
		err = fmt.Errorf("style is %q: choose one of %s", spec.Style, strings.Join(chart.Styles, ", "))
	}
	return spec, path, err
}

// traceFor finds the list of structs to draw: trace, or a result's only column.
// It gives -1 if there is none, or if x is a column of the result that the list lacks.
func (r *lastResult) traceFor(spec chart.Spec) int {
	i := chart.Find(r.columns, "trace")
	if len(r.columns) == 1 {
		i = 0
	}
	if i < 0 || !strings.HasPrefix(r.columns[i].Type, "STRUCT(") || !strings.HasSuffix(r.columns[i].Type, ")[]") {
		return -1
	}
	if chart.Find(r.columns, spec.X) >= 0 && !strings.Contains(strings.ToLower(r.columns[i].Type), strconv.Quote(strings.ToLower(spec.X))) {
		return -1
	}
	return i
}

// runName picks a column that tells several runs apart.
func (r *lastResult) runName() string {
	if len(r.rows) < 2 {
		return ""
	}
	for i, column := range r.columns {
		distinct := map[sql.NullString]bool{}
		for _, row := range r.rows {
			distinct[row[i]] = true
		}
		if len(distinct) == len(r.rows) && (column.Kind == result.Text || i == 0 && column.Kind == result.Number) {
			return column.Name
		}
	}
	return runNumber
}

const runNumber = "run number"

// unnest gives a row for each element of a list: its fields, the outer row, and that row's number.
func (s *session) unnest(ctx context.Context, outer *lastResult, list int) (*lastResult, error) {
	flat := &lastResult{}
	for i, row := range outer.rows {
		fields, elements, err := s.db.All(ctx, "SELECT unnest($1::VARCHAR::"+outer.columns[list].Type+", max_depth := 2)", cmp.Or(row[list].String, "[]"))
		if err != nil {
			return nil, err
		}
		flat.columns = slices.Concat(fields, outer.columns, []result.Column{{Name: runNumber}})
		for _, element := range elements {
			flat.rows = append(flat.rows, slices.Concat(element, row, result.Row{{String: fmt.Sprint("run ", i+1), Valid: true}}))
		}
	}
	return flat, nil
}
