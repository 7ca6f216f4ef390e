package tabular

import (
	"errors"
	"fmt"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

// store puts a cell in a row of a vector. Its error continues a sentence about the cell.
func (c *Column) store(value *cell, options *Options, vector *Vector, row int, scratch *[]byte) (err error) {
	text, ok := value.text, false
	if options.Missing != nil && options.isNA(text) {
		vector.SetNull(row)
		return nil
	}
	switch c.Type {
	case Text:
		return c.storeText(value, options, vector, row)
	case Integer:
		if vector.Integers[row], ok = parseInteger(text); !ok {
			vector.Integers[row], ok = c.wholeNumber(value)
		}
	case Number:
		vector.Numbers[row], ok = c.number(value)
	default:
		var castable []byte
		if castable, ok = c.castable(text, scratch); ok {
			vector.SetText(row, castable)
		}
	}
	switch {
	case ok:
	case options.isNoValue(text):
		vector.SetNull(row)
	default:
		return c.misfit(value)
	}
	return nil
}

// castable gives a cell as text that SQL can cast to the column's type.
func (c *Column) castable(text []byte, scratch *[]byte) (castable []byte, ok bool) {
	if c.Type == NumberMap {
		return text, true
	}
	switch found := classifyWord(text); {
	case found&types[c.Type].reading == 0 || found&asCutShort != 0:
		return nil, false
	case found&asRewritten == 0:
		return text, true
	case c.Type == NumberList:
		*scratch, ok = appendList((*scratch)[:0], text), true
	default:
		*scratch, ok = c.appendDate((*scratch)[:0], text)
	}
	return *scratch, ok
}

func (c *Column) storeText(value *cell, options *Options, vector *Vector, row int) error {
	if len(value.text) == 0 && !(value.quoted && c.KeepEmpty) || !value.quoted && !c.KeepNA && options.isNA(value.text) {
		vector.SetNull(row)
		return nil
	}
	text, err := options.decodeText(value.text)
	if err == nil {
		vector.SetText(row, text)
	}
	return err
}

func (c *Column) number(from *cell) (float64, bool) {
	if from.stored {
		return parseNumber(from.text, '.')
	}
	if c.Unit == "" {
		if value, ok := c.bareNumber(from.text); ok {
			return value, true
		}
	}
	a, ok := parseAmount(from.text)
	if !ok || a.unit != c.Unit {
		return 0, false
	}
	value, ok := c.bareNumber(a.digits)
	return a.value(value), ok
}

func (c *Column) bareNumber(text []byte) (float64, bool) {
	if !c.Measure && isCode(text) {
		return 0, false
	}
	if c.Decimal != 0 {
		return parseNumber(text, c.Decimal)
	}
	point, isPoint := parseNumber(text, '.')
	comma, isComma := parseNumber(text, ',')
	if !isPoint {
		return comma, isComma
	}
	return point, !isComma || point == comma || point != point
}

func (c *Column) wholeNumber(from *cell) (int64, bool) {
	value, ok := c.number(from)
	whole := int64(value)
	return whole, ok && (isWhole(from.text, value) || c.Measure && float64(whole) == value && max(whole, -whole) < 1e15)
}

// misfit says why a cell is not of the column's type, and what to do.
func (c *Column) misfit(from *cell) error {
	text := from.text
	retype := func(sql string) string { return fmt.Sprintf("types := {%s: '%s'}", statements.Quote(c.Name), sql) }
	found, noun := classify(text), types[c.Type].noun
	_, fitsMark := c.number(from)
	written, _ := parseAmount(text)
	switch {
	case c.Type == NumberList && found&asCutShort != 0:
		return errors.New(`was cut short with "..." when it was saved, and its other numbers are lost: ` +
			"save the vectors again as lists, with tolist(), or as Parquet")
	case (c.Type == Date || c.Type == Timestamp) && found&types[c.Type].reading != 0:
		return fmt.Errorf("is not %s in the order of the others: mend it, or %s", noun, pass("date_order := 'dmy' or 'mdy'"))
	case c.Type != Integer && c.Type != Number || found&asNumber == 0:
	case written.unit != c.Unit:
		return fmt.Errorf("is not written in the unit of the others: mend it, or %s", pass(retype("VARCHAR")))
	case !fitsMark && c.Decimal == 0:
		return fmt.Errorf("may have a decimal mark or a thousands mark: %s (decimal_mark in DuckDB 1.5)", pass("decimal := '.' or ','"))
	case !fitsMark:
		return fmt.Errorf("is not a number with the decimal mark %q: mend it, or %s", c.Decimal, pass("decimal_mark := '.' or ','"))
	default:
		return fmt.Errorf("is not %s like the rows above it: %s", noun, pass(retype("DOUBLE")))
	}
	if found == asCode {
		return fmt.Errorf("would lose digits as %s like the rows above it: %s", noun, pass(retype("VARCHAR")))
	}
	shown := strings.Trim(excerpt(text), `"`)
	return fmt.Errorf("is not %s: mend it, or %s if it stands for no value, or with %s if the column is text",
		noun, pass("missing := ["+statements.Quote(shown)+"]"), retype("VARCHAR"))
}
