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
	integers []int64
	slots    []slot // open addressing: far quicker than a map for integers
	shift    uint8
	texts    []string
	codes    map[string]int32
}

type slot struct {
	id   int64
	next int32 // the code plus 1, or 0 if the slot is free
}

// Len is the number of ids.
func (d *Dictionary) Len() int { return len(d.integers) + len(d.texts) }

// Text is an id as SQL prints it.
func (d *Dictionary) Text(code int32) string {
	if d.kind == text {
		return d.texts[code]
	}
	return d.kind.format(d.integers[code])
}

// Hash is the hash that Column.AppendAtMost compares.
func (d *Dictionary) Hash(code int32, seed uint64) uint64 {
	if d.kind == text {
		return hashText(d.texts[code], seed)
	}
	return Mix(uint64(d.integers[code]) ^ Mix(seed))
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
	case d.kind == c.kind:
		for i := d.encodeKnown(codes, c.integers, rows); i < len(rows); {
			codes[i] = d.addInteger(c.integers[rows[i]])
			i += 1 + d.encodeKnown(codes[i+1:], c.integers, rows[i+1:])
		}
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

// encodeKnown encodes rows up to the first new id, and returns how many it did.
// Without a call in it, the loop stays in registers.
func (d *Dictionary) encodeKnown(codes []int32, integers []int64, rows []int32) int {
	slots, shift := d.slots, d.shift
	if len(slots) == 0 {
		return 0
	}
	codes = codes[:len(rows)]
	for i, row := range rows {
		next := probe(slots, shift, integers[row]).next
		if next == 0 {
			return i
		}
		codes[i] = next - 1
	}
	return len(rows)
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
	return d.addInteger(integer), nil
}

// Find returns the code of an id given as text.
func (d *Dictionary) Find(id string) (code int32, found bool) {
	if d.kind == text {
		code, found = d.codes[id]
		return code, found
	}
	if integer, ok := d.parse(id); ok {
		return d.findInteger(integer)
	}
	return 0, false
}

// FindRow returns the code of a row's id.
func (d *Dictionary) FindRow(c *Column, row int) (code int32, found bool) {
	if d.kind == c.kind && d.kind != text {
		return d.findInteger(c.integers[row])
	}
	return d.Find(c.Text(row))
}

// Like returns an empty dictionary for the same kind of id as a column.
func Like(c *Column) *Dictionary { return &Dictionary{kind: c.kind} }

// Copy adds one of another dictionary's ids, which must be of the same kind,
// and returns its code here.
func (d *Dictionary) Copy(other *Dictionary, code int32) int32 {
	if d.kind = other.kind; d.kind == text {
		return d.addText(other.texts[code])
	}
	return d.addInteger(other.integers[code])
}

// Absorb copies all of another dictionary's ids, and returns their codes here.
func (d *Dictionary) Absorb(other *Dictionary) []int32 {
	codes := make([]int32, other.Len())
	for code := range codes {
		codes[code] = d.Copy(other, int32(code))
	}
	return codes
}

// Order lists the codes by increasing id: integers by value, text by bytes.
func (d *Dictionary) Order() []int32 {
	order := make([]int32, d.Len())
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int {
		switch d.kind {
		case text:
			return strings.Compare(d.texts[a], d.texts[b])
		case unsigned:
			return cmp.Compare(uint64(d.integers[a]), uint64(d.integers[b]))
		}
		return cmp.Compare(d.integers[a], d.integers[b])
	})
	return order
}

// Select returns a dictionary of the listed codes, in that order, and the new
// code for each old one: -1 for those left out. With Order it gives codes that
// do not depend on the order of the rows.
func (d *Dictionary) Select(codes []int32) (selected *Dictionary, recoded []int32) {
	selected, recoded = &Dictionary{kind: d.kind}, slices.Repeat([]int32{-1}, d.Len())
	if d.kind != text {
		selected.resize(len(codes))
	}
	for _, code := range codes {
		recoded[code] = selected.Copy(d, code)
	}
	return selected, recoded
}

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

// probe finds the slot that holds an id, or the free one where it belongs.
func probe(slots []slot, shift uint8, id int64) *slot {
	for at := uint64(id) * 0x9e3779b97f4a7c15 >> (shift & 63); ; at = (at + 1) & uint64(len(slots)-1) {
		if s := &slots[at]; s.id == id || s.next == 0 {
			return s
		}
	}
}

func (d *Dictionary) findInteger(id int64) (int32, bool) {
	if len(d.slots) == 0 {
		return 0, false
	}
	next := probe(d.slots, d.shift, id).next
	return next - 1, next != 0
}

func (d *Dictionary) addInteger(id int64) int32 {
	if 2*len(d.integers) >= len(d.slots) {
		d.resize(len(d.integers) + 1)
	}
	s := probe(d.slots, d.shift, id)
	if s.next == 0 {
		d.integers = append(d.integers, id)
		*s = slot{id, int32(len(d.integers))}
	}
	return s.next - 1
}

// resize makes room for n integers, with the table at most half full.
func (d *Dictionary) resize(n int) {
	bits := uint8(5)
	for 1<<bits < 2*n {
		bits++
	}
	d.slots, d.shift = make([]slot, 1<<bits), 64-bits
	for code, id := range d.integers {
		*probe(d.slots, d.shift, id) = slot{id, int32(code + 1)}
	}
}
