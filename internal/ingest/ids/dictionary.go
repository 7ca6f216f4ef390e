package ids

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Dictionary gives each distinct id a code, counting from 0 in the order that
// they arrive. Its first id fixes whether it holds integers or text. The zero
// value is empty. Reading is safe from many goroutines.
type Dictionary struct {
	kind     kind
	integers integerTable
	texts    []string
	codes    map[string]int32
}

// Len is the number of ids.
func (d *Dictionary) Len() int { return len(d.integers.ids) + len(d.texts) }

// Text is an id as SQL prints it.
func (d *Dictionary) Text(code int32) string {
	if d.kind == text {
		return d.texts[code]
	}
	return d.kind.format(d.integers.ids[code])
}

// Hash is the hash that Column.AppendAtMost compares.
func (d *Dictionary) Hash(code int32, seed uint64) uint64 {
	if d.kind == text {
		return hashText(d.texts[code], seed)
	}
	return Mix(uint64(d.integers.ids[code]) ^ Mix(seed))
}

// Hashes gives the Hash of every id, by code.
func (d *Dictionary) Hashes(seed uint64) []uint64 {
	hashes := make([]uint64, d.Len())
	for code := range hashes {
		hashes[code] = d.Hash(int32(code), seed)
	}
	return hashes
}

// Encode writes the code of each listed row to codes, adding new ids.
func (d *Dictionary) Encode(codes []int32, c *Column, rows []int32) error {
	if d.kind == unknown {
		d.kind = c.kind
	}
	switch {
	case d.kind == text:
		last, code := "", int32(-1)
		for i, row := range rows {
			if id := c.Text(int(row)); id != last || code < 0 {
				last, code = id, d.addText(id)
			}
			codes[i] = code
		}
	case d.kind == c.kind && c.narrow != nil:
		encode(&d.integers, codes, c.narrow, rows)
	case d.kind == c.kind:
		encode(&d.integers, codes, c.integers, rows)
	default:
		for i, row := range rows {
			var err error
			if codes[i], err = d.Add(c.Text(int(row))); err != nil {
				return err
			}
		}
	}
	return nil
}

// Add returns the code of an id given as text, adding it if it is new.
func (d *Dictionary) Add(id string) (int32, error) {
	if d.kind == unknown || d.kind == text {
		d.kind = text
		return d.addText(id), nil
	}
	integer, ok := d.parse(id)
	if !ok {
		return 0, fmt.Errorf("the id %q is not an integer like the others: cast the ids to one type", id)
	}
	return d.integers.add(integer), nil
}

// Find returns the code of an id given as text.
func (d *Dictionary) Find(id string) (code int32, found bool) {
	if d.kind == text {
		code, found = d.codes[id]
		return code, found
	}
	if integer, ok := d.parse(id); ok {
		return d.integers.find(integer)
	}
	return 0, false
}

// FindRow returns the code of a row's id.
func (d *Dictionary) FindRow(c *Column, row int) (code int32, found bool) {
	if d.kind == c.kind && d.kind != text {
		return d.integers.find(c.integer(row))
	}
	return d.Find(c.Text(row))
}

// Like returns an empty dictionary for the same kind of id as a column.
func Like(c *Column) *Dictionary { return &Dictionary{kind: c.kind} }

// Blank returns an empty dictionary for the same kind of id.
func (d *Dictionary) Blank() *Dictionary { return &Dictionary{kind: d.kind} }

// Absorb copies all of another dictionary's ids, which must be of the same
// kind, and returns their codes here.
func (d *Dictionary) Absorb(other *Dictionary) []int32 {
	codes := make([]int32, other.Len())
	for code := range codes {
		if d.kind = other.kind; d.kind == text {
			codes[code] = d.addText(other.texts[code])
		} else {
			codes[code] = d.integers.add(other.integers.ids[code])
		}
	}
	return codes
}

// Order lists the codes by increasing id: integers by value, text by bytes.
func (d *Dictionary) Order() []int32 {
	order := make([]int32, 0, d.Len())
	// A window is in order already, unless it wraps around; that makes the sort quick.
	for _, next := range d.integers.window {
		if next != 0 {
			order = append(order, next-1)
		}
	}
	for len(order) < d.Len() {
		order = append(order, int32(len(order)))
	}
	slices.SortFunc(order, func(a, b int32) int {
		switch d.kind {
		case text:
			return strings.Compare(d.texts[a], d.texts[b])
		case unsigned:
			return cmp.Compare(uint64(d.integers.ids[a]), uint64(d.integers.ids[b]))
		}
		return cmp.Compare(d.integers.ids[a], d.integers.ids[b])
	})
	return order
}

// Select returns a dictionary of the listed codes, in that order, and the new
// code for each old one: -1 for those left out. With Order it gives codes that
// do not depend on the order of the rows.
func (d *Dictionary) Select(codes []int32) (selected *Dictionary, recoded []int32) {
	selected, recoded = &Dictionary{kind: d.kind}, slices.Repeat([]int32{-1}, d.Len())
	if d.kind != text {
		selected.integers.ids = make([]int64, 0, len(codes))
	}
	for i, code := range codes {
		if recoded[code] = int32(i); d.kind == text {
			selected.addText(d.texts[code])
		} else {
			selected.integers.ids = append(selected.integers.ids, d.integers.ids[code])
		}
	}
	if len(codes) > fewIDs {
		selected.integers.index()
	}
	return selected, recoded
}

// fewIDs are as quick to search as to index, for the few look-ups that a small group gets.
const fewIDs = 32

// parse accepts only the way that SQL prints an integer, so 007 is not 7.
func (d *Dictionary) parse(id string) (int64, bool) {
	integer, err := strconv.ParseInt(id, 10, 64)
	if d.kind == unsigned {
		var bits uint64
		bits, err = strconv.ParseUint(id, 10, 64)
		integer = int64(bits)
	}
	return integer, err == nil && d.kind.format(integer) == id
}

func (d *Dictionary) addText(id string) int32 {
	code, known := d.codes[id]
	if !known {
		if d.codes == nil {
			d.codes = map[string]int32{}
		}
		id, code = strings.Clone(id), int32(len(d.texts))
		d.texts, d.codes[id] = append(d.texts, id), code
	}
	return code
}
