package tabular

import (
	"cmp"
	"fmt"
	"strings"
)

// onlyMark is the one decimal mark among some readings, or 0.
func onlyMark(found readings) byte {
	switch found & asNumber {
	case asPointNumber:
		return '.'
	case asCommaNumber:
		return ','
	}
	return 0
}

// settle gives each column its type and its decimal mark. f is the first file.
func (t *Table) settle(f *file) error {
	proven, storedFractions := map[byte]bool{}, false
	for i := range t.Columns {
		c := &t.Columns[i]
		c.adoptUnit()
		proven[onlyMark(c.profile.fits)], storedFractions = true, storedFractions || c.profile.storedFractions
	}
	for i := range t.Columns {
		c := &t.Columns[i]
		p := &c.profile
		if c.Decimal = cmp.Or(t.Options.Decimal, onlyMark(p.marks), c.likelyMark(proven, f.separator)); c.Decimal == 0 && storedFractions {
			c.Decimal, c.guessedMark = '.', p.commas
		}
		if c.Type = p.bestType(); t.Whole && t.Rows == 0 && !c.Partition {
			c.Type = Integer // which serves as an id and as a value
		}
		c.settleOrder(t.Options.DateOrder)
		c.KeepNA = t.Options.Missing == nil && p.abbreviations
		c.KeepEmpty = p.bareWords
	}
	if f.libsvm {
		t.typeLIBSVM()
	}
	return t.declareTypes()
}

// likelyMark goes by the marks that other columns prove, if the column's own numbers fit both. It may give 0.
func (c *Column) likelyMark(proven map[byte]bool, separator string) byte {
	p, comma, point := &c.profile, proven[','] && !proven['.'], proven['.'] && !proven[',']
	switch {
	case comma && (separator == ";" || p.commas):
		return ','
	case comma && separator != ",": // the commas elsewhere may be in lists
		return 0
	case point || separator != ";" && !p.commas:
		return '.'
	case c.Unit == "$" || c.Unit == "£" || c.Unit == "¥" || c.Unit != "" && separator == ",":
		return '.'
	case c.Unit != "" && separator == ";":
		return ','
	}
	return 0
}

func (p *profile) bestType() Type {
	switch {
	case p.filled == 0:
		return Text
	case p.fits&asInteger != 0:
		return Integer
	case p.fits&asNumber != 0 && p.rewritten == p.filled && !p.points && !p.commas: // (1), (2) and (3) are labels
		return Text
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
		detected := c.Type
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
			isNumeric := strings.HasPrefix(fold(declared), "decimal") || strings.HasPrefix(fold(declared), "numeric")
			if isNumeric && detected == Number && (c.Unit != "" || c.profile.rewritten > 0 || c.profile.commas) ||
				detected != Number && c.profile.rewritten > 0 || detected == NumberMap {
				c.Type = detected // since SQL could not cast the text
			}
		}
	}
	return nil
}
