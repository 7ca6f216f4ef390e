package training

import (
	"fmt"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// readDense transposes the columns, a few rows at a time so that they stay in the cache.
func (d *decoder) readDense(p *Page, _ *Batch) error {
	n := len(p.skip)
	if p.passing {
		column.Resize(&p.Dense, n*p.Width)
	} else {
		p.Dense = d.allocate(n * p.Width)
	}
	tile := max(8, 2048/max(1, p.Width))
	for from := 0; from < n && p.Width > 0; from += tile {
		to := min(from+tile, n)
		out := p.Dense[from*p.Width : to*p.Width]
		for i := 0; i < len(d.features); i++ {
			switch v := &d.features[i]; {
			case i+4 <= len(d.features) && allPlain(d.features[i:i+4]):
				interleave(out, p.Width, v.values[from:to], d.features[i+1].values[from:], d.features[i+2].values[from:], d.features[i+3].values[from:])
				out, i = out[4:], i+3
				continue
			case v.list == nil:
				for row, value := range v.values[from:to] {
					out[row*p.Width] = value
				}
			case v.keys == nil:
				for row := from; row < to; row++ {
					if !p.skip[row] {
						start, end := v.span(row)
						copy(out[(row-from)*p.Width:], v.values[start:end])
					}
				}
			}
			out = out[d.widths[i]:]
		}
	}
	return nil
}

func allPlain(v []view) bool {
	return v[0].list == nil && v[1].list == nil && v[2].list == nil && v[3].list == nil
}

func interleave(out []float64, stride int, a, b, c, d []float64) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	for row := range a {
		four := (*[4]float64)(out[row*stride:])
		four[0], four[1], four[2], four[3] = a[row], b[row], c[row], d[row]
	}
}

func (d *decoder) readSparse(p *Page, _ *Batch) error {
	var (
		maps   []*view
		codes  [][]int32
		total  int
		valued bool
	)
	column.Resize(&d.keyCodes, len(d.features))
	for i := range d.features {
		if v := &d.features[i]; v.keys != nil {
			if err := d.codeKeys(i, p); err != nil {
				return fmt.Errorf("the keys of %q: %w", v.name, err)
			}
			maps, codes, total = append(maps, v), append(codes, d.keyCodes[i]), total+len(d.keyCodes[i])
			valued = valued || slices.ContainsFunc(v.values, notOne)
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
	for row, skipped := range p.skip {
		for i := 0; i < len(maps) && !skipped; i++ {
			from, to := maps[i].span(row)
			if p.Features, codes[i] = append(p.Features, codes[i][:to-from]...), codes[i][to-from:]; valued {
				p.Values = append(p.Values, maps[i].values[from:to]...)
			}
		}
		p.Ends[row] = int32(len(p.Features))
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if p.keys = len(d.keys); p.keys > mostFeatures {
		return fmt.Errorf("the maps have more than %d distinct keys: hash them into fewer", mostFeatures)
	}
	return nil
}

// codeKeys puts in keyCodes the feature of each key of a MAP column, row after row.
func (d *decoder) codeKeys(sourceIndex int, p *Page) error {
	v := &d.features[sourceIndex]
	if err := d.keyColumn.Read(v.keys, v.first, v.first+len(v.values)); err != nil {
		return err
	}
	defer d.keyColumn.Forget()
	listed := d.usedElements(v, p.skip)
	codes := column.Resize(&d.keyCodes[sourceIndex], len(listed))
	d.mu.Lock()
	err := d.sources[sourceIndex].keys.Encode(codes, &d.keyColumn, listed)
	known := d.codesOf(sourceIndex) // which only grows
	if d.mu.Unlock(); err != nil {
		return err
	}
	if last := len(known) - 1; p.Width > 0 || last >= 0 && known[last] != last { // else each code is its own feature
		for i, local := range codes {
			codes[i] = int32(p.Width + known[local])
		}
	}
	return nil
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
