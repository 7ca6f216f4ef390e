// Package tabular reads delimited text and .xlsx files as people save them.
//
// [Inspect] looks at a bounded sample and describes the table. A [Scan] then
// reads every row in parallel, and stops at any cell that does not fit the
// description, so that nothing is retyped or dropped without a word.
package tabular

import (
	"fmt"
	"strings"
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	Separator string            `json:",omitempty"` // " " is any run of spaces and tabs
	Decimal   byte              `json:",omitempty"`
	Encoding  string            `json:",omitempty"`
	Sheet     string            `json:",omitempty"`
	Header    *bool             `json:",omitempty"`
	Skip      *int              `json:",omitempty"` // lines above the table
	Footer    *int              `json:",omitempty"` // rows below it
	DateOrder Order             `json:",omitempty"`
	Missing   []string          // nil for the usual spellings
	Types     map[string]string `json:"-"` // column name to SQL type
}

// Table is all that a scan needs. It survives a trip through JSON.
type Table struct {
	Paths   []string
	Options Options
	Columns []Column
	Rows    int // in the sample, scaled to all the files
	// Notices tell of the guesses that concern the whole table.
	Notices []string `json:"-"`
	// Told is the kinds of finding that the notices cover, so that a scan need not give them.
	Told []string `json:",omitempty"`
	// Whole is true when the sample was every row.
	Whole bool `json:"-"`
}

// Type is how a column's cells are read.
type Type int

// Integer and Number are read as int64 and float64, and the others as text
// that SQL can cast.
const (
	Text Type = iota
	Integer
	Number
	Boolean
	Date
	Timestamp
	ZonedTimestamp
	NumberList
	NumberMap
)

var types = [...]struct {
	sql, noun string
	reading   readings
}{
	Text:           {"VARCHAR", "text", 0},
	Integer:        {"BIGINT", "a whole number", asWhole},
	Number:         {"DOUBLE", "a number", asNumber},
	Boolean:        {"BOOLEAN", "true or false", asBoolean},
	Date:           {"DATE", "a date", asDate},
	Timestamp:      {"TIMESTAMP", "a timestamp", asTimestamp},
	ZonedTimestamp: {"TIMESTAMPTZ", "a timestamp with a zone", asZoned},
	NumberList:     {"DOUBLE[]", "a list of numbers", asList},
	NumberMap:      {"MAP(BIGINT, DOUBLE)", "a map", 0},
}

// pass says how to give an option.
func pass(option string) string { return "read the file with duckwolfe_read(path, " + option + ")" }

// excerpt shows a value from a file safely, and not at great length.
func excerpt(text []byte) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%q...", text[:most])
	}
	return fmt.Sprintf("%q", text)
}

func fold(name string) string { return strings.ToLower(strings.TrimSpace(name)) }
