package fit

import "slices"

// SparseRow is a row's entries in 12 bytes each, or in 4 if all their values are 1.
type SparseRow struct {
	Features []int32
	// Values is as long as Features. Nil means 1 for each.
	Values []float64
}

func (r *SparseRow) value(k int) float64 {
	if r.Values == nil {
		return 1
	}
	return r.Values[k]
}

// addDot is sum + w·x.
func (r *SparseRow) addDot(sum float64, w []float64) float64 {
	if r.Values == nil {
		for _, feature := range r.Features {
			sum += w[feature]
		}
		return sum
	}
	values := r.Values[:len(r.Features)]
	for k, feature := range r.Features {
		sum += values[k] * w[feature]
	}
	return sum
}

// addScaled adds the row to sums, times a factor.
func (r *SparseRow) addScaled(sums []float64, factor float64) {
	if r.Values == nil {
		for _, feature := range r.Features {
			sums[feature] += factor
		}
		return
	}
	values := r.Values[:len(r.Features)]
	for k, feature := range r.Features {
		sums[feature] += factor * values[k]
	}
}

// addTo adds the row to a, times one factor, and to b, times another.
func (r *SparseRow) addTo(a, b []float64, toA, toB float64) {
	b = b[:len(a)]
	if r.Values == nil {
		for _, feature := range r.Features {
			a[feature] += toA
			b[feature] += toB
		}
		return
	}
	values := r.Values[:len(r.Features)]
	for k, feature := range r.Features {
		a[feature] += toA * values[k]
		b[feature] += toB * values[k]
	}
}

// sparsePage builds rows side by side in memory. The zero value is ready.
type sparsePage struct{ free SparseRow }

// room returns a row of n entries to fill. Give it to keep before asking for the next.
func (p *sparsePage) room(n int, valued bool) (row SparseRow) {
	const pageEntries = 4096
	if len(p.free.Features) < n {
		p.free.Features = make([]int32, max(n, pageEntries))
	}
	if row.Features = p.free.Features[:n]; valued {
		if len(p.free.Values) < n {
			p.free.Values = make([]float64, max(n, pageEntries))
		}
		row.Values = p.free.Values[:n]
	}
	return row
}

// keep returns the first n entries of the last room, for good.
func (p *sparsePage) keep(room SparseRow, n int) SparseRow {
	if p.free.Features = p.free.Features[n:]; room.Values != nil {
		p.free.Values = p.free.Values[n:]
	}
	return SparseRow{room.Features[:n:n], cut(room.Values, 0, n)}
}

func (p *sparsePage) copied(row SparseRow) SparseRow {
	room := p.room(len(row.Features), row.Values != nil)
	copy(room.Values, row.Values)
	return p.keep(room, copy(room.Features, row.Features))
}

func pack(rows [][]Entry) []SparseRow {
	var page sparsePage
	packed := make([]SparseRow, len(rows))
	for i, entries := range rows {
		row := page.room(len(entries), slices.ContainsFunc(entries, func(e Entry) bool { return e.Value != 1 }))
		for k, entry := range entries {
			if row.Features[k] = int32(entry.Feature); row.Values != nil {
				row.Values[k] = entry.Value
			}
		}
		packed[i] = page.keep(row, len(entries))
	}
	return packed
}
