package tabular

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// findLIBSVM takes a file whose lines are like "+1 3:1 14:0.5" as a label and a map.
func (f *file) findLIBSVM() bool {
	if f.separator != "" && f.separator != spaces || f.options.Header != nil && *f.options.Header ||
		bytes.IndexByte(f.pending, ':') < 0 {
		return false
	}
	r, sure := records{data: f.headBytes(spaces), separator: spaces, comments: true}, false
	names, width := []string{"label", "features"}, 0
	for lines := 0; lines < headRowCount && r.next(); lines++ {
		if !isLabel(r.cells[0].text) {
			return false
		}
		pairs := r.cells[1:]
		if len(pairs) > 0 && bytes.HasPrefix(pairs[0].text, []byte(queryPrefix)) {
			names, pairs = append(names[:2], "qid"), pairs[1:]
		}
		for _, pair := range pairs {
			if _, _, ok := cutPair(pair.text); !ok {
				return false
			}
			// A table of times has as many in each row.
			sure = sure || !clockTime.Match(pair.text) || lines > 0 && len(r.cells) != width
		}
		width = len(r.cells)
	}
	if sure {
		f.separator, f.names, f.libsvm = spaces, names, true
	}
	return sure
}

var clockTime = regexp.MustCompile(`^[012]?\d:[0-5]\d$`)

const queryPrefix = "qid:"

func isLabel(text []byte) bool {
	_, ok := parseNumber(text, '.')
	return ok && bytes.IndexByte(text, ',') < 0
}

func cutPair(pair []byte) (index, value []byte, ok bool) {
	index, value, _ = bytes.Cut(pair, []byte(":"))
	return index, value, len(index) > 0 && countDigits(index) == len(index) && isLabel(value) && isASCII(value)
}

func withoutComment(cells []cell) []cell {
	if at := slices.IndexFunc(cells, func(c cell) bool { return bytes.HasPrefix(c.text, []byte("#")) }); at >= 0 {
		return cells[:at]
	}
	return cells
}

// gatherPairs makes a line of LIBSVM the cells of its label, its map and its query.
func (b *block) gatherPairs() error {
	label, pairs, query := b.cells[0], b.cells[1:], cell{}
	if len(pairs) > 0 && bytes.HasPrefix(pairs[0].text, []byte(queryPrefix)) && len(b.file.names) > 2 {
		query, pairs = cell{text: pairs[0].text[len(queryPrefix):]}, pairs[1:]
	}
	b.gathered = append(b.gathered[:0], '{')
	for _, pair := range pairs {
		index, value, ok := cutPair(pair.text)
		if !ok {
			return fmt.Errorf("%s: %s is not like 14:0.5, as the rest of this LIBSVM file is: mend that line", b.place(), excerpt(pair.text))
		}
		b.gathered = append(append(append(append(b.gathered, index...), '='), value...), ',')
	}
	b.gathered = append(bytes.TrimSuffix(b.gathered, []byte(",")), '}')
	b.cells = append(b.cells[:0], label, cell{text: b.gathered}, query)
	return nil
}

// typeLIBSVM gives the columns after the label their types. A query's id is text, so that it is no feature.
func (t *Table) typeLIBSVM() {
	for i := range t.Columns {
		if c := &t.Columns[i]; i > 0 && !c.Partition {
			c.profile, c.Type = newProfile(), Text
			if c.profile.filled = t.Rows; strings.EqualFold(c.Name, "features") {
				c.Type = NumberMap
			}
		}
	}
}
