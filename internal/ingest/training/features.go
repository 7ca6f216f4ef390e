package training

import (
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
