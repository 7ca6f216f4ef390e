package tabular

import (
	"bytes"
	"slices"
)

// cell is a field without its padding and its outer quotes.
type cell struct {
	text   []byte
	quoted bool
	stored bool // a workbook's number, date, truth value or error, which has one spelling
}

// readings is the set of ways in which a cell can be read, besides as text.
type readings uint32

const (
	asInteger readings = 1 << iota
	asWhole
	asPointNumber
	asCommaNumber
	asCode // digits that a number would not keep
	asBoolean
	asDate
	asTimestamp
	asZoned
	asList
	asDayFirst
	asMonthFirst
	asNoOrder // a date that is the same in both orders

	// These qualify another reading.
	asRewritten // SQL could not cast the text as it is
	asAmount    // a number with a unit
	asCutShort  // a list with "..." in it

	asAnyOrder = asDayFirst | asMonthFirst | asNoOrder
	asNumber   = asPointNumber | asCommaNumber
)

func classify(text []byte) readings {
	if value, ok := parseInteger(text); ok {
		if value > 1<<53 || value < -1<<53 {
			return asInteger | asWhole
		}
		return asInteger | asWhole | asNumber
	}
	var found readings
	if value, ok := parseNumber(text, '.'); ok {
		found = asPointNumber
		if isWhole(text, value) {
			found |= asWhole
		}
	}
	if _, ok := parseNumber(text, ','); ok {
		found |= asCommaNumber
	}
	switch {
	case found == 0:
		return classifyWord(text)
	case isCode(text) || len(text) > exactDigits && countDigits(text[1:]) == len(text)-1:
		return asCode
	}
	return found
}

func classifyWord(text []byte) readings {
	if bytes.EqualFold(text, []byte("true")) || bytes.EqualFold(text, []byte("false")) {
		return asBoolean
	}
	for _, try := range [...]func([]byte) readings{classifyISO, classifyList, classifyWrittenDate} {
		if found := try(text); found != 0 {
			return found
		}
	}
	return classifyAmount(text)
}

// isError reports whether a cell is the error of a spreadsheet's formula, which is a missing value.
func (o *Options) isError(c *cell) bool {
	if len(c.text) == 0 || c.text[0] != '#' {
		return false
	}
	switch string(c.text) {
	case "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#VALUE!", "#NULL!", "#SPILL!", "#CALC!":
		return c.stored || o.Missing == nil
	}
	return c.stored
}

// NoValue is the texts that stand for a missing value outside text. The first few, notAvailable, do so in text too.
var (
	notAvailable = []string{"NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", `\N`}
	NoValue      = slices.Concat(notAvailable, []string{"", "na", "null", "None"})
)

const longestNoValue = len("NULL")

// isNA reports whether text is a spelling of a missing value.
func (o *Options) isNA(text []byte) bool {
	if o.Missing != nil {
		return slices.Contains(o.Missing, string(text))
	}
	return len(text) <= longestNoValue && slices.Contains(notAvailable, string(text))
}

// isNoValue is isNA for a column that is not text, where more is beyond doubt.
func (o *Options) isNoValue(text []byte) bool {
	return len(text) == 0 || o.isNA(text) || o.Missing == nil && len(text) <= longestNoValue && slices.Contains(NoValue, string(text))
}
