package tabular

import (
	"bytes"
	"unicode/utf8"
)

// profile is what a sample shows of one column.
type profile struct {
	numbers
	fits               readings // what every filled cell can be read as
	filled             int
	stored             int // numbers of a workbook
	storedFractions    bool
	rewritten          int
	coded              bool // has a cell like 007
	bareWords          bool // has a word without quotes
	abbreviations      bool // has a word like EU, so that NA may be one too
	firstNA, firstWord string
	firstError         string
	foreign            string // the first cell that is not UTF-8
	spellings          spellings
	amounts            amounts
	index              *index // nil if the column has a name
}

// numbers is what a sample shows of a column's numbers.
type numbers struct {
	count          int
	marks          readings // the decimal marks that fit them all
	points, commas bool
}

func (n *numbers) add(text []byte, found readings) {
	if n.count++; found&asNumber != 0 {
		n.marks &= found
	}
	if found&asInteger == 0 {
		n.points = n.points || bytes.IndexByte(text, '.') >= 0
		n.commas = n.commas || bytes.IndexByte(text, ',') >= 0
	}
}

func newProfile() profile {
	none := numbers{marks: asNumber}
	return profile{fits: ^readings(0), numbers: none, amounts: amounts{numbers: none}}
}

// add takes in a cell. describe names it for a notice.
func (p *profile) add(c cell, options *Options, describe func() string) {
	found := classify(c.text)
	if p.isMissing(c, found, options, describe) {
		return
	}
	if p.amounts.add(c, found, describe); found&asAmount != 0 {
		found = 0
	} else if c.stored && found&asPointNumber != 0 {
		found |= asNumber // whatever mark the text beside it has
	}
	if p.fits, p.filled = p.fits&found, p.filled+1; found&asRewritten != 0 {
		p.rewritten++
	}
	switch {
	case found&(asNumber|asInteger|asCode) != 0:
		p.addNumber(c, found)
	case p.firstWord == "":
		p.firstWord = describe()
	}
	if found == 0 || found&asRewritten != 0 {
		p.bareWords = p.bareWords || !c.quoted
		p.abbreviations = p.abbreviations || !c.quoted && isAbbreviation(c.text)
		if p.foreign == "" && !utf8.Valid(c.text) {
			if _, err := options.decodeText(c.text); err == nil {
				p.foreign = describe()
			}
		}
	}
}

func (p *profile) isMissing(c cell, found readings, options *Options, describe func() string) bool {
	switch {
	case options.isError(&c):
		if p.firstError == "" {
			p.firstError = describe()
		}
		return true
	case found == 0 && options.isNoValue(c.text):
		if p.firstNA == "" && options.Missing == nil && !c.quoted && options.isNA(c.text) {
			p.firstNA = describe()
		}
		return true
	}
	return options.Missing != nil && options.isNA(c.text)
}

func (p *profile) addNumber(c cell, found readings) {
	p.coded = p.coded || found&asNumber == 0
	if c.stored {
		p.count, p.stored, p.storedFractions = p.count+1, p.stored+1, p.storedFractions || found&asInteger == 0
	} else {
		p.numbers.add(c.text, found)
		p.spellings.add(c.text)
	}
	if value, ok := parseInteger(c.text); ok && p.index != nil {
		p.index.add(value)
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
