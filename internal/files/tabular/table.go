// Package tabular reads delimited text and .xlsx files as people save them.
//
// [Inspect] looks at a bounded sample and describes the table. A [Scan] then
// reads every row in parallel, and stops at any cell that does not fit the
// description, so that nothing is retyped or dropped without a word.
package tabular

import (
	"fmt"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	Separator string            `json:",omitempty"` // " " is any run of spaces and tabs
	Decimal   byte              `json:",omitempty"`
	Encoding  string            `json:",omitempty"`
	Sheet     string            `json:",omitempty"`
	Header    *bool             `json:",omitempty"`
	Skip      *int              `json:",omitempty"` // lines above the table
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
}

// Column is one column of a table.
type Column struct {
	Name string
	Type Type
	// Decimal is the decimal mark, or 0 if each number must show its own.
	Decimal byte `json:",omitempty"`
	// Measure is true if the cells are amounts, so that 007 is 7.
	Measure bool `json:",omitempty"`
	// KeepNA and KeepEmpty are true if NA and "" are text, not missing values.
	KeepNA    bool `json:",omitempty"`
	KeepEmpty bool `json:",omitempty"`
	// Partition is true if the value comes from a folder named Name=value.
	Partition bool `json:",omitempty"`

	declared string // the SQL type that the user gave
	isID     bool
	merged   string // two cells that may be ids, and are one number
	profile  profile
}

// SQLType is the type that the column is to be cast to.
func (c *Column) SQLType() string {
	if c.declared != "" {
		return c.declared
	}
	return types[c.Type].sql
}

// UseAsID keeps ids such as 1.1 and 1.10 apart, and reads 12.0 as 12.
func (c *Column) UseAsID() {
	switch c.isID = true; {
	case c.declared != "" || c.Type != Number:
	case c.profile.fits&asWhole != 0 && c.Decimal == '.':
		c.Type = Integer
	default:
		c.Type = Text
	}
}

// UseAsKey is for the ids of a side table, which are matched with a source's as they are written.
func (c *Column) UseAsKey() {
	if c.isID = true; c.declared == "" && c.Type == Number {
		c.Type = Text
	}
}

// UseAsWritten is for a saved result, whose text is already that of its values.
func (c *Column) UseAsWritten() {
	if c.isID = true; c.declared == "" && c.Type != Integer && !(c.Type == Number && c.profile.commas) {
		c.Type = Text
	}
}

// UseAsNumber makes any cell that is no number an error that names its line.
// A column that is plainly something else is left for the caller to refuse.
func (c *Column) UseAsNumber() {
	if p := c.profile; c.declared == "" && (p.numbers > 0 || p.filled == 0) {
		c.Type, c.Measure = Number, true
	}
}

// UseAsData keeps a stray cell from turning a column of numbers into text.
// With widen, cells beyond the sample may be any number.
func (c *Column) UseAsData(widen bool) {
	if c.hasStray() || widen && (c.Type == Integer || c.profile.filled == 0) {
		c.UseAsNumber()
	}
}

// UseAsAny is for a column of unknown use, where whole numbers and words
// together may be ids. whole says that the sample was every row.
func (c *Column) UseAsAny(whole bool) {
	if c.profile.points || c.profile.commas {
		c.UseAsData(false)
	}
	if c.declared == "" && c.Type == Number && c.profile.fits&asWhole == 0 {
		c.merged = c.profile.spellings.merged(whole)
	}
}

func (c *Column) hasStray() bool {
	p := &c.profile
	return c.declared == "" && c.Type == Text && p.firstWord != "" && 2*p.numbers >= p.filled && !p.coded
}

// IsRowNumber reports whether this is the unnamed index that pandas and R save.
func (c *Column) IsRowNumber() bool {
	return c.profile.unnamed && c.Type == Integer && c.declared == "" && !c.profile.uncounted
}

// Notices tell of the guesses that concern this column.
func (c *Column) Notices() (notices []string) {
	if p := c.profile; p.foreign != "" {
		notices = append(notices, fmt.Sprintf("%s is not UTF-8 and was read as Windows-1252: if that is wrong, %s",
			p.foreign, pass("encoding := 'windows-1250' or another")))
	}
	if c.merged != "" {
		notices = append(notices, fmt.Sprintf("%s in the column %q are read as one number: if they are ids, %s",
			c.merged, c.Name, pass("types := {"+statements.Quote(c.Name)+": 'VARCHAR'}")))
	}
	if c.hasStray() && !c.isID {
		notices = append(notices, fmt.Sprintf("%s is not a number, so the whole column was read as text: to read numbers, mend it, or %s",
			c.profile.firstWord, pass("missing := [...]")))
	}
	switch p := c.profile; {
	case p.firstNA == "" || c.Type != Text || p.filled == 0:
	case c.KeepNA:
		notices = append(notices, fmt.Sprintf("%s was kept as text: if it is a missing value, %s", p.firstNA, pass("missing := ['NA']")))
	default:
		notices = append(notices, fmt.Sprintf("%s was read as a missing value: to keep it as text, %s", p.firstNA, pass("missing := []")))
	}
	return notices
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
