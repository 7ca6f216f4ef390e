package training

import (
	"fmt"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/fit"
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
		maps  []*view
		codes [][]int32
		total int
	)
	for i := range d.features {
		if v := &d.features[i]; v.keys != nil {
			found, err := d.codeKeys(i, p.skip)
			if err != nil {
				return fmt.Errorf("the keys of %q: %w", v.name, err)
			}
			maps, codes, total = append(maps, v), append(codes, found), total+len(found)
		}
	}
	if maps == nil {
		return nil
	}
	p.Entries, p.Ends = column.Resize(&p.Entries, total)[:0], p.Ends[:0]
	for row, skipped := range p.skip {
		for i := 0; i < len(maps) && !skipped; i++ {
			from, to := maps[i].span(row)
			for k, value := range maps[i].values[from:to] {
				p.Entries = append(p.Entries, fit.Entry{Feature: p.Width + int(codes[i][k]), Value: value})
			}
			codes[i] = codes[i][to-from:]
		}
		p.Ends = append(p.Ends, len(p.Entries))
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if p.keys = len(d.keys); p.keys > mostFeatures {
		return fmt.Errorf("the maps have more than %d distinct keys: hash them into fewer", mostFeatures)
	}
	return nil
}

// codeKeys gives the code of each key of a MAP column, row after row.
func (d *decoder) codeKeys(sourceIndex int, skip []bool) ([]int32, error) {
	v := &d.features[sourceIndex]
	var keys ids.Column
	if err := keys.Read(v.keys, v.first, v.first+len(v.values)); err != nil {
		return nil, err
	}
	listed := make([]int32, 0, len(v.values))
	for row, skipped := range skip {
		if !skipped {
			for at, to := v.span(row); at < to; at++ {
				listed = append(listed, int32(at))
			}
		}
	}
	codes := make([]int32, len(listed))
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.sources[sourceIndex].keys.Encode(codes, &keys, listed); err != nil {
		return nil, err
	}
	known := d.codesOf(sourceIndex)
	for i, local := range codes {
		codes[i] = int32(known[local])
	}
	return codes, nil
}
