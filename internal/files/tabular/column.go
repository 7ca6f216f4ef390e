package tabular

import (
	"fmt"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

// Column is one column of a table.
type Column struct {
	Name string
	Type Type
	// Decimal is the decimal mark, or 0 if each number must show its own.
	Decimal byte `json:",omitempty"`
	// Unit is the currency or percent sign that each number has.
	Unit string `json:",omitempty"`
	// Order is that of the dates that do not show their own.
	Order Order `json:",omitempty"`
	// ErrorsTold is true if the notices tell of a spreadsheet's errors in this column.
	ErrorsTold bool `json:",omitempty"`
	// Measure is true if the cells are amounts, so that 007 is 7.
	Measure bool `json:",omitempty"`
	// KeepNA and KeepEmpty are true if NA and "" are text, not missing values.
	KeepNA    bool `json:",omitempty"`
	KeepEmpty bool `json:",omitempty"`
	// Partition is true if the value comes from a folder named Name=value.
	Partition bool `json:",omitempty"`
	// Mixed is true if JSON records have both text and other values here.
	Mixed bool `json:"-"`

	declared    string // the SQL type that the user gave
	isID        bool
	merged      string // two cells that may be ids, and are one number
	guessedMark bool
	dateDoubt   string // why dates were left as text
	profile     profile
}

// SQLType is the type that the column is to be cast to.
func (c *Column) SQLType() string {
	if c.declared != "" {
		return c.declared
	}
	return types[c.Type].sql
}

// markID keeps ids such as 5% and 01/02/2024 as they are written, which is how other tables will have them.
func (c *Column) markID() {
	if c.isID = true; c.declared == "" && (c.Unit != "" || c.profile.rewritten > 0) {
		c.Type = Text
	}
}

// UseAsID keeps ids such as 1.1 and 1.10 apart, and reads 12.0 as 12.
func (c *Column) UseAsID() {
	switch c.markID(); {
	case c.declared != "" || c.Type != Number:
	case c.profile.fits&asWhole != 0 && c.Decimal == '.':
		c.Type = Integer
	default:
		c.Type = Text
	}
}

// UseAsKey is for the ids of a side table, which are matched with a source's as they are written.
func (c *Column) UseAsKey() {
	if c.markID(); c.declared == "" && c.Type == Number {
		c.Type = Text
	}
}

// UseAsWritten is for a saved result, whose text is already that of its values.
func (c *Column) UseAsWritten() {
	if c.markID(); c.declared == "" && c.Type != Integer && !(c.Type == Number && c.profile.commas) {
		c.Type = Text
	}
}

// UseAsNumber makes any cell that is no number an error that names its line.
// A column that is plainly something else is left for the caller to refuse.
func (c *Column) UseAsNumber() {
	if p := c.profile; c.declared == "" && (p.count > 0 || p.filled == 0) {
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
	if p := &c.profile; c.Unit == "" && (p.points || p.commas || p.storedFractions) {
		c.UseAsData(false)
	}
	if c.declared == "" && c.Type == Number && c.profile.fits&asWhole == 0 && c.Unit == "" && c.profile.rewritten == 0 {
		c.merged = c.profile.spellings.merged(c.Decimal, whole)
	}
}

func (c *Column) hasStray() bool {
	p := &c.profile
	return c.declared == "" && c.Type == Text && p.firstWord != "" && 2*p.count >= p.filled && !p.coded
}

// Notices tell of the guesses that concern this column.
func (c *Column) Notices() (notices []string) {
	if p := c.profile; p.foreign != "" {
		notices = append(notices, fmt.Sprintf("%s is not UTF-8 and was read as Windows-1252: if that is wrong, %s",
			p.foreign, pass("encoding := 'windows-1250' or another")))
	}
	if c.ErrorsTold = c.profile.firstError != ""; c.ErrorsTold {
		notices = append(notices, errorNotice(c.profile.firstError))
	}
	if c.dateDoubt != "" && !c.isID && c.declared == "" {
		notices = append(notices, c.dateDoubt)
	}
	if c.guessedMark && c.Type == Number {
		notices = append(notices, fmt.Sprintf("the commas in the text cells of the column %q were read as thousands marks: "+
			"if they are decimal marks, %s", c.Name, pass("decimal_mark := ','")))
	}
	if c.merged != "" {
		notices = append(notices, fmt.Sprintf("%s in the column %q are read as one number: if they are ids, %s",
			c.merged, c.Name, pass("types := {"+statements.Quote(c.Name)+": 'VARCHAR'}")))
	}
	if c.hasStray() && !c.isID {
		notices = append(notices, fmt.Sprintf("%s is not a number like the others, so the whole column was read as text: to read numbers, mend it, or %s",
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

func errorNotice(cell string) string {
	return cell + " is the error of a spreadsheet's formula: such cells were read as missing values"
}
