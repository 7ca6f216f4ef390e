// Package render writes results as tables, CSV, JSON or workbooks.
package render

import (
	"bufio"
	"io"
	"maps"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

// Style is how results are written.
type Style struct {
	Mode      string  // one of Modes
	NoHeader  bool    // leaves out the column names
	Null      *string // stands for NULL, in place of the mode's own text
	Separator string  // between fields, in place of the mode's own
	Terminal  bool    // control characters must be escaped in every mode
	Continues bool    // the output already has a result, and so its byte-order mark
	MaxWidth  int     // of a duckbox table; 0 is no limit
	MaxRows   int     // likewise
}

// A mode writes to a bufio.Writer, which keeps the first error for Flush.
type mode func(w *bufio.Writer, r result.Result, s Style)

var modes = map[string]mode{
	"duckbox":   duckbox,
	"box":       box,
	"table":     asciiTable,
	"markdown":  markdown,
	"line":      lines,
	"csv":       delimited{separator: ",", quoted: needQuotes}.write,
	"excel":     excel,
	"tabs":      delimited{separator: "\t", quoted: needQuotes}.write,
	"list":      delimited{separator: "|", null: "NULL"}.write,
	"json":      jsonArray,
	"jsonlines": jsonLines,
	"trash":     trash,
}

// Modes lists the names of the modes.
func Modes() []string { return slices.Sorted(maps.Keys(modes)) }

// JSON reports whether the mode wants nested values as JSON.
func (s Style) JSON() bool { return s.Mode == "json" || s.Mode == "jsonlines" }

func (s Style) null(usual string) string {
	if s.Null != nil {
		return *s.Null
	}
	return usual
}

// Write writes one result.
func Write(w io.Writer, r result.Result, s Style) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	if r.Plan && !s.JSON() && s.Mode != "csv" && s.Mode != "excel" && s.Mode != "trash" {
		for row := range r.Rows {
			buffered.WriteString(EscapeLines(row[len(row)-1].String) + "\n")
		}
	} else {
		modes[s.Mode](buffered, r, s)
	}
	return buffered.Flush()
}

// trash reads the rows all the same, so that they are timed and can be plotted.
func trash(_ *bufio.Writer, r result.Result, _ Style) {
	for range r.Rows {
	}
}
