package ids

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Map is the rule by which the ids of two tables match: exactly, or else as
// the same number or the same composed text, since saving an id may respell it.
// The zero value is empty. Reading is safe from many goroutines.
type Map[V any] struct {
	values map[string]V
	// unusual lists the keys that are not in their canonical form, under that form.
	unusual map[string][]string
}

// Set keeps a copy of id.
func (m *Map[V]) Set(id string, value V) {
	if m.values == nil {
		m.values, m.unusual = map[string]V{}, map[string][]string{}
	}
	id = strings.Clone(id)
	if form := canonical(id); form != id && !m.Has(id) {
		m.unusual[form] = append(m.unusual[form], id)
	}
	m.values[id] = value
}

// Has reports whether id is a key exactly as it is written.
func (m *Map[V]) Has(id string) bool {
	_, has := m.values[id]
	return has
}

// Find gives the value of the key that id matches.
func (m *Map[V]) Find(id string) (value V, found bool) {
	if value, found = m.values[id]; found {
		return value, true
	}
	form := canonical(id)
	if form != id && m.Has(form) {
		return m.values[form], true
	}
	if keys := m.unusual[form]; len(keys) == 1 {
		return m.values[keys[0]], true
	}
	return value, false
}

// canonical is the spelling that all those of one number, or one text, share.
// Codes such as 007 and 12E3 are not numbers.
func canonical(id string) string {
	const digits = "0123456789"
	unsigned := strings.TrimPrefix(id, "-")
	whole := 0
	for whole < len(unsigned) && unsigned[whole]-'0' < 10 {
		whole++
	}
	if whole == len(unsigned) {
		return id
	}
	if whole == 0 || whole > 1 && unsigned[0] == '0' {
		return norm.NFC.String(id)
	}
	rest := unsigned[whole:]
	if len(rest) > 1 && rest[0] == '.' {
		rest = strings.TrimLeft(rest[1:], digits)
	}
	if len(rest) > 2 && rest[0]|0x20 == 'e' && (rest[1] == '+' || rest[1] == '-') {
		if value, err := strconv.ParseFloat(id, 64); err == nil && value != 0 {
			return narrowed(strconv.FormatFloat(value, 'f', -1, 64))
		}
	}
	if rest != "" {
		return norm.NFC.String(id)
	}
	return narrowed(strings.TrimSuffix(strings.TrimRight(id, "0"), "."))
}

// narrowed undoes the widening of a FLOAT, which JSON saves 0.1 as 0.10000000149011612.
func narrowed(number string) string {
	const longestFloat, longestDouble = 11, 17
	if len(number) <= longestFloat || len(strings.TrimLeft(number, "-0.")) > longestDouble+1 {
		return number
	}
	value, _ := strconv.ParseFloat(number, 64)
	if value == math.Trunc(value) || value != float64(float32(value)) {
		return number
	}
	return strconv.FormatFloat(value, 'f', -1, 32)
}

// IsText reports whether the column holds text and not integers.
func (c *Column) IsText() bool { return c.kind == text }
