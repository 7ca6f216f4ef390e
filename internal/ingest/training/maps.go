package training

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// readOnes takes a MAP's values without converting each, if all up to end are 1, as they are for clicks and words.
func (v *view) readOnes(end int) bool {
	kind, fixed := v.leaves.DataType().(arrow.FixedWidthDataType)
	if !fixed || kind.BitWidth() < 8 || end == v.first || v.leaves.NullN() > 0 {
		return false
	}
	size, data := kind.Bytes(), v.leaves.Data()
	raw := data.Buffers()[1].Bytes()[size*(data.Offset()+v.first) : size*(data.Offset()+end)]
	if first, err := column.Floats(v.leaves, v.first, v.first+1, &v.scratch); err != nil || first[0] != 1 ||
		!bytes.Equal(raw[size:], raw[:len(raw)-size]) {
		return false
	}
	for len(v.ones) < end-v.first {
		v.ones = append(v.ones, 1)
	}
	v.values, v.allOnes = v.ones[:end-v.first], true
	return true
}

func (d *decoder) readSparse(p *Page, _ *Batch) error {
	var (
		maps   []*view
		codes  [][]int32
		total  int
		valued bool
	)
	column.Resize(&d.coders, len(d.features))
	for i := range d.features {
		if v := &d.features[i]; v.keys != nil {
			if err := d.codeKeys(i, p); err != nil {
				return fmt.Errorf("the keys of %q: %w", v.name, err)
			}
			maps, codes, total = append(maps, v), append(codes, d.coders[i].features), total+len(d.coders[i].features)
			valued = valued || !v.allOnes && slices.ContainsFunc(v.values, notOne)
		}
	}
	if maps == nil {
		p.Ends = nil // an encoded page that is used again has some
		return nil
	}
	if p.Features, p.Values = column.Resize(&p.Features, total)[:0], p.Values[:0]; valued {
		p.Values = column.Resize(&p.Values, total)[:0]
	}
	column.Resize(&p.Ends, len(p.skip))
	end := 0
	for row, skipped := range p.skip {
		for i := 0; i < len(maps) && !skipped; i++ {
			from, to := maps[i].span(row)
			if end += to - from; len(maps) > 1 {
				p.Features, codes[i] = append(p.Features, codes[i][:to-from]...), codes[i][to-from:]
			}
			if valued {
				p.Values = append(p.Values, maps[i].values[from:to]...)
			}
		}
		p.Ends[row] = int32(end)
	}
	if len(maps) == 1 { // whose rows are in order already
		p.Features = append(p.Features, codes[0]...)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if p.keys = len(d.keys); p.keys > mostFeatures {
		return fmt.Errorf("the maps have more than %d distinct keys: hash them into fewer", mostFeatures)
	}
	return nil
}

// keyCoder is one decoder's part in coding the keys of one MAP column.
type keyCoder struct {
	features []int32 // of each key, row after row
	// byKey has the features, plus 1, of the small integers that it has met, so that threads seldom wait for the dictionary.
	byKey         []int32
	missed, asked []int32 // the places of the other keys, in features and in the column
	codes         []int32
	warmth        int32 // keeps the compiler from dropping warm
}

// codeKeys finds the feature of each key of a MAP column.
func (d *decoder) codeKeys(sourceIndex int, p *Page) error {
	v, c := &d.features[sourceIndex], &d.coders[sourceIndex]
	listed := d.usedElements(v, p.skip)
	column.Resize(&c.features, len(listed))
	switch keys := v.keys.(type) {
	case *array.Int32:
		return codeIntegers(d, sourceIndex, p, keys.Values()[v.first:], listed)
	case *array.Int64:
		return codeIntegers(d, sourceIndex, p, keys.Values()[v.first:], listed)
	}
	_, err := d.lookUp(c.features, sourceIndex, p, listed)
	return err
}

func codeIntegers[Key int32 | int64](d *decoder, sourceIndex int, p *Page, keys []Key, listed []int32) error {
	c := &d.coders[sourceIndex]
	c.warm(len(listed))
	if recall(c.features, c.byKey, keys, listed) {
		return nil
	}
	c.missed, c.asked = c.missed[:0], c.asked[:0]
	for i, feature := range c.features {
		if feature < 0 {
			c.missed, c.asked = append(c.missed, int32(i)), append(c.asked, listed[i])
		}
	}
	known, err := d.lookUp(column.Resize(&c.codes, len(c.asked)), sourceIndex, p, c.asked)
	const spanPerKey = 16 // at most, so that byKey's memory follows the keys
	for k, feature := range c.codes {
		c.features[c.missed[k]] = feature
		if key := keys[c.asked[k]]; uint64(key) < uint64(spanPerKey*known) && err == nil {
			c.byKey = append(c.byKey, make([]int32, max(0, int(key)+1-len(c.byKey)))...)
			c.byKey[key] = feature + 1
		}
	}
	return err
}

// warm reads byKey in order, if so many keys will use much of it. The scan has pushed it out of the cache since the last
// batch, and fetching it so is several times as quick as waiting for each line.
func (c *keyCoder) warm(keys int) {
	const line = 16
	sum := int32(0)
	for at := 0; at < min(len(c.byKey), 2*keys); at += line {
		sum += c.byKey[at]
	}
	c.warmth = sum
}

// recall writes the features of the listed keys, or −1, and reports whether it knew all.
//
//go:noinline
func recall[Key int32 | int64](features, byKey []int32, keys []Key, listed []int32) (all bool) {
	features, signs := features[:len(listed)], int32(0)
	for i, at := range listed {
		feature := int32(-1)
		if key := uint64(keys[at]); key < uint64(len(byKey)) {
			feature += byKey[key]
		}
		features[i], signs = feature, signs|feature
	}
	return signs >= 0
}

// lookUp writes the features of the listed keys, from the dictionary that all threads share. It gives the number of keys there.
func (d *decoder) lookUp(features []int32, sourceIndex int, p *Page, listed []int32) (int, error) {
	v := &d.features[sourceIndex]
	if err := d.keyColumn.Read(v.keys, v.first, v.first+len(v.values)); err != nil {
		return 0, err
	}
	defer d.keyColumn.Forget()
	d.mu.Lock()
	err := d.sources[sourceIndex].keys.Encode(features, &d.keyColumn, listed)
	known := d.codesOf(sourceIndex) // which only grows
	if d.mu.Unlock(); err != nil {
		return 0, err
	}
	if last := len(known) - 1; p.Width > 0 || last >= 0 && known[last] != last { // else each code is its own feature
		for i, local := range features {
			features[i] = int32(p.Width + known[local])
		}
	}
	return len(known), nil
}

// usedElements lists the places in a MAP's values of the rows that are not skipped. Usually that is all, in order.
func (d *decoder) usedElements(v *view, skip []bool) (listed []int32) {
	for len(d.listed) < len(v.values) {
		d.listed = append(d.listed, int32(len(d.listed)))
	}
	start, end := 0, 0 // of the run that is not yet listed
	for row, skipped := range skip {
		if skipped {
			continue
		}
		if from, to := v.span(row); from == end {
			end = to
		} else if from < to {
			listed, start, end = append(listed, d.listed[start:end]...), from, to
		}
	}
	if listed == nil {
		return d.listed[start:end]
	}
	return append(listed, d.listed[start:end]...)
}
