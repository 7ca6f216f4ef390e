package tabular

import (
	"bytes"
	"regexp"
	"slices"
	"time"
)

// cell is a field without its padding and its outer quotes.
type cell struct {
	text   []byte
	quoted bool
}

// readings is the set of ways in which a cell can be read, besides as text.
type readings uint16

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

	asNumber = asPointNumber | asCommaNumber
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
	switch {
	case len(text) >= len(time.DateOnly) && text[4] == '-' && isDigit(text[0]):
		return classifyTime(text)
	case bytes.EqualFold(text, []byte("true")) || bytes.EqualFold(text, []byte("false")):
		return asBoolean
	case isNumberList(text):
		return asList
	}
	return 0
}

// A timestamp holds microseconds, so one with more digits stays text.
var timeOfDay = regexp.MustCompile(`^[ T](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?(Z|[+-]\d\d(?::?\d\d)?)?)?$`)

func classifyTime(text []byte) readings {
	date, rest := text[:len(time.DateOnly)], text[len(time.DateOnly):]
	if _, err := time.Parse(time.DateOnly, string(date)); err != nil {
		return 0
	}
	if len(rest) == 0 {
		return asDate | asTimestamp
	}
	switch match := timeOfDay.FindSubmatchIndex(rest); {
	case match == nil:
		return 0
	case match[2] >= 0:
		return asZoned
	}
	return asTimestamp
}

// isNumberList reports whether text is like [1.5, 2] and SQL can cast it.
func isNumberList(text []byte) bool {
	if len(text) < 2 || text[0] != '[' || text[len(text)-1] != ']' {
		return false
	}
	inside := bytes.TrimSpace(text[1 : len(text)-1])
	if len(inside) == 0 {
		return true
	}
	for element := range bytes.SplitSeq(inside, []byte(",")) {
		element = bytes.TrimSpace(element)
		_, isNumber := parseNumber(element, '.')
		plain := isNumber && !isCode(element) && countDigits(element) <= exactDigits &&
			!slices.ContainsFunc(element, func(b byte) bool { return b == ' ' || b == '\'' || b >= 0x80 })
		if !plain && string(element) != "NULL" {
			return false
		}
	}
	return true
}

// isNA reports whether text is a spelling of a missing value.
func (o *Options) isNA(text []byte) bool {
	if o.Missing != nil {
		return slices.Contains(o.Missing, string(text))
	}
	switch string(text) {
	case "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", `\N`:
		return true
	}
	return false
}

// isNoValue is isNA for a column that is not text, where more is beyond doubt.
func (o *Options) isNoValue(text []byte) bool {
	if len(text) == 0 || o.isNA(text) {
		return true
	}
	switch string(text) {
	case "na", "null", "None":
		return o.Missing == nil
	}
	return false
}
