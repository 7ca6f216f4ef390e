package tabular

import (
	"bytes"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// amount is a number as a spreadsheet shows it: $1,234.50, 12%, (30.25) or 30.25-.
type amount struct {
	digits   []byte
	unit     string // a currency, "%" or ""
	negative bool
}

// currencyNames need a space beside them, since EUR123 is more likely an id.
var currencyNames = []string{"USD", "EUR", "GBP", "CHF", "JPY", "CNY", "INR", "CAD", "AUD", "NZD", "BRL", "MXN", "SEK", "NOK", "DKK",
	"PLN", "CZK", "kr", "kr.", "zł", "Kč", "Ft"}

// parseAmount takes the signs and the unit off a number, and leaves its digits unchecked.
func parseAmount(text []byte) (a amount, ok bool) {
	const longest = 40
	if len(text) > longest || len(text) > 2 && text[0] >= 'A' && text[2]-'a' < 26 { // most words end here
		return a, false
	}
	if !utf8.Valid(text) {
		text, _ = fromWindows1252(text) // which gives nothing if it is not
	}
	from, to := 0, len(text)
	for from < to && !isDigit(text[from]) {
		from++
	}
	for to > from && !isDigit(text[to-1]) {
		to--
	}
	if from > 0 && from < to && text[from-1] == '.' {
		from--
	}
	var unitSpace, signSpace [longest]byte
	unit, signs, spaced := unitSpace[:0], signSpace[:0], false
	for _, side := range [...][]byte{text[:from], text[to:]} {
		for _, r := range string(side) {
			switch r {
			case '(', ')', '+':
				signs = append(signs, byte(r))
			case '-', '\u2212':
				signs = append(signs, '-')
			case ' ', '\u00a0', '\u202f':
				spaced = true
			default:
				unit = utf8.AppendRune(unit, r)
			}
		}
	}
	switch a.digits = text[from:to]; {
	case len(unit) > 0 && !isUnit(unit, spaced):
		return a, false
	case from == to: // the accountants' zero is "$ -"
		a.digits, ok = []byte("0"), len(unit) > 0 && string(signs) == "-"
	case string(signs) == "()":
		a.negative, ok = true, bytes.IndexByte(text, '(') < from && bytes.IndexByte(text, ')') >= to
	case string(signs) == "-":
		a.negative, ok = true, true
	default:
		ok = len(unit) > 0 && (len(signs) == 0 || string(signs) == "+" && bytes.IndexByte(text, '+') < from)
	}
	a.unit = string(unit)
	return a, ok
}

func isUnit(unit []byte, spaced bool) bool {
	if last, size := utf8.DecodeLastRune(unit); unicode.Is(unicode.Sc, last) {
		country := unit[:len(unit)-size] // as in US$
		return len(country) <= 2 && !slices.ContainsFunc(country, func(b byte) bool { return b < 'A' || b > 'Z' })
	}
	return string(unit) == "%" || spaced && slices.ContainsFunc(currencyNames, func(name string) bool { return name == string(unit) })
}

// value gives the amount, from the number that its digits are.
func (a amount) value(digits float64) float64 {
	if a.unit == "%" { // dividing would round twice
		digits, _ = strconv.ParseFloat(strconv.FormatFloat(digits, 'f', -1, 64)+"e-2", 64)
	}
	if a.negative {
		return 0 - digits
	}
	return digits
}

func classifyAmount(text []byte) readings {
	a, ok := parseAmount(text)
	if !ok || isCode(a.digits) {
		return 0
	}
	var found readings
	for i, reading := range [...]readings{asPointNumber, asCommaNumber} {
		if _, ok := parseNumber(a.digits, decimalMarks[i]); ok {
			found |= reading | asRewritten
		}
	}
	if found != 0 && a.unit != "" {
		found |= asAmount
	}
	return found
}

// amounts is what a sample shows of a column's cells that have a unit.
type amounts struct {
	numbers    // that have the first one's unit
	unit       string
	firstOther string // a filled cell that has not
}

func (a *amounts) add(c cell, found readings, describe func() string) {
	if found&asAmount != 0 {
		if parsed, _ := parseAmount(c.text); a.unit == "" || a.unit == parsed.unit {
			a.unit = parsed.unit
			a.numbers.add(parsed.digits, found)
			return
		}
	}
	if a.firstOther == "" && !(c.stored && found&asNumber != 0) {
		a.firstOther = describe()
	}
}

// adoptUnit makes a column one of numbers if most of its cells have the same unit.
// Until then, each such cell has counted as a word.
func (c *Column) adoptUnit() {
	p := &c.profile
	a := p.amounts
	if a.count += p.stored; a.unit == "" || 2*a.count <= p.filled {
		return
	}
	c.Unit, p.numbers, p.firstWord, p.coded = a.unit, a.numbers, a.firstOther, false
	if p.firstWord == "" {
		p.fits = a.marks
	}
}
