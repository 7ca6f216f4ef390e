package tabular

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// profile is what a sample shows of one column.
type profile struct {
	fits               readings // what every filled cell can be read as
	filled, numbers    int
	coded              bool // has a cell like 007
	points, commas     bool // in its numbers
	bareWords          bool // has a word without quotes
	abbreviations      bool // has a word like EU, so that NA may be one too
	firstNA, firstWord string
	foreign            string // the first cell that is not UTF-8
	spellings          spellings

	unnamed   bool
	uncounted bool // does not count 0, 1, 2 or 1, 2, 3
	last      int64
}

func newProfile() profile { return profile{fits: ^readings(0)} }

// add takes in a cell. describe names it for a notice.
func (p *profile) add(c cell, options *Options, describe func() string) {
	found := classify(c.text)
	if found == 0 && options.isNoValue(c.text) {
		if p.firstNA == "" && options.Missing == nil && !c.quoted && options.isNA(c.text) {
			p.firstNA = describe()
		}
		return
	}
	if options.Missing != nil && options.isNA(c.text) {
		return
	}
	p.fits &= found
	p.filled++
	switch {
	case found == 0:
		if p.firstWord == "" {
			p.firstWord = describe()
		}
		p.bareWords = p.bareWords || !c.quoted
		p.abbreviations = p.abbreviations || !c.quoted && isAbbreviation(c.text)
		if p.foreign == "" && !utf8.Valid(c.text) {
			if _, err := options.decodeText(c.text); err == nil {
				p.foreign = describe()
			}
		}
	case found&(asNumber|asInteger|asCode) != 0:
		p.addNumber(c.text, found)
	}
}

func (p *profile) addNumber(text []byte, found readings) {
	p.numbers++
	p.spellings.add(text)
	p.coded = p.coded || found&asNumber == 0
	if found&asInteger == 0 {
		p.points = p.points || bytes.IndexByte(text, '.') >= 0
		p.commas = p.commas || bytes.IndexByte(text, ',') >= 0
	} else if p.unnamed && !p.uncounted {
		value, _ := parseInteger(text)
		p.uncounted, p.last = value != p.last+1 && (p.numbers > 1 || value != 0), value
	}
}

func isAbbreviation(text []byte) bool {
	for _, b := range text {
		if b < 'A' || b > 'Z' {
			return false
		}
	}
	return len(text) >= 2 && len(text) <= len("LATAM")
}

// provenDecimal is the only decimal mark that fits the column, or 0.
func (p *profile) provenDecimal() byte {
	switch p.fits & asNumber {
	case asPointNumber:
		return '.'
	case asCommaNumber:
		return ','
	}
	return 0
}

// settle gives each column its type and its decimal mark.
func (t *Table) settle(separator string) error {
	proven := map[byte]bool{}
	for i := range t.Columns {
		proven[t.Columns[i].profile.provenDecimal()] = true
	}
	for i := range t.Columns {
		c := &t.Columns[i]
		p := &c.profile
		switch {
		case t.Options.Decimal != 0:
			c.Decimal = t.Options.Decimal
		case p.provenDecimal() != 0:
			c.Decimal = p.provenDecimal()
		case proven[','] && !proven['.'] && (separator == ";" || p.commas):
			c.Decimal = ','
		case proven[','] && !proven['.'] && separator != ",": // the commas elsewhere may be in lists
		case proven['.'] && !proven[','] || separator != ";" && !p.commas:
			c.Decimal = '.'
		}
		if c.Type = p.bestType(); t.Whole && t.Rows == 0 && !c.Partition {
			c.Type = Integer // which serves as an id and as a value
		}
		c.KeepNA = t.Options.Missing == nil && p.abbreviations
		c.KeepEmpty = p.bareWords
	}
	return t.declareTypes()
}

func (p *profile) bestType() Type {
	switch {
	case p.filled == 0:
		return Text
	case p.fits&asInteger != 0:
		return Integer
	}
	for t := Number; int(t) < len(types); t++ {
		if p.fits&types[t].reading != 0 {
			return t
		}
	}
	return Text
}

func (t *Table) declareTypes() error {
	for name, declared := range t.Options.Types {
		i := t.find(name)
		if i < 0 {
			return fmt.Errorf("types names the column %q, which the file does not have: choose from %q", name, t.names())
		}
		c := &t.Columns[i]
		c.declared, c.Type, c.Measure = declared, Text, true
		switch fold(declared) {
		case "bigint", "integer", "int", "smallint", "tinyint":
			c.Type = Integer
		case "double", "float", "real":
			c.Type = Number
		case "varchar", "text":
			c.KeepNA = t.Options.Missing == nil
		default:
			c.KeepNA, c.KeepEmpty = false, false
		}
	}
	return nil
}
