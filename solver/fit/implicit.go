package fit

import (
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
)

// implicit is a Hessian too large to hold, known through passes over the rows.
type implicit struct {
	*job
	// rows have all the dense features, and then the working sparse ones.
	rows     Rows
	places   []int // of the working features among those of rows
	model    *newtonModel
	diagonal []float64

	w    []float64
	sums Sums
}

func (j *job) implicitModel(m *newtonModel, rows *Rows, curvatures []float64) error {
	h := &implicit{job: j, model: m}
	h.restrict(rows, m.working)
	h.rows.Weight, h.w = curvatures, make([]float64, h.rows.Features)
	m.hessian, m.stiffness = h, floats.Sum(curvatures)
	m.mean, h.diagonal = make([]float64, len(m.working)), make([]float64, len(m.working))
	if m.stiffness == 0 {
		return nil
	}
	means, err := j.means(&h.rows)
	if err != nil {
		return err
	}
	deviations, err := j.standardDeviations(&h.rows, means)
	if err != nil {
		return err
	}
	for k, place := range h.places {
		square := deviations[place] * deviations[place]
		if j.NoIntercept {
			square += means[place] * means[place]
		} else {
			m.mean[k] = means[place]
		}
		scale := j.deviation(m.working[k])
		h.diagonal[k] = m.stiffness * square / scale / scale
	}
	return nil
}

// restrict drops the sparse entries that no product needs.
func (h *implicit) restrict(rows *Rows, working []int) {
	if h.rows, h.places = *rows, working; len(working) == rows.Features || rows.Packed == nil {
		return
	}
	width := rows.denseWidth()
	dense := sort.SearchInts(working, width)
	renumbered := make([]int32, rows.Features)
	h.places, h.rows.Features = append([]int(nil), working[:dense]...), width
	for _, feature := range working[dense:] {
		h.places = append(h.places, h.rows.Features)
		h.rows.Features++
		renumbered[feature] = int32(h.rows.Features)
	}
	hugepages.Reclaim(4 * rows.len() * rows.rowCost()) // the last Hessian's rows
	h.rows.Packed = make([]SparseRow, rows.len())
	var page sparsePage
	for i, row := range rows.Packed {
		kept, n := page.room(len(row.Features), row.Values != nil), 0
		for k, feature := range row.Features {
			next := renumbered[feature]
			if kept.Features[n] = next - 1; row.Values != nil {
				kept.Values[n] = row.Values[k]
			}
			n += int(min(next, 1))
		}
		h.rows.Packed[i] = page.keep(kept, n)
	}
}

// Diagonal implements activeset.Hessian.
func (h *implicit) Diagonal() []float64 { return h.diagonal }

// Times implements activeset.Hessian.
func (h *implicit) Times(dst, v []float64) error {
	working, mean, shift := h.model.working, h.model.mean, 0.0
	for k, place := range h.places {
		if h.w[place] = 0; h.diagonal[k] > 0 {
			h.w[place] = v[k] / h.deviation(working[k])
		}
		shift -= h.w[place] * mean[k]
	}
	err := h.sweep(&h.sums, h.rows.Features, h.rows.len(), h.rows.rowCost(), func(p *part, from int) {
		h.rows.predict(p.scores, from, h.w, shift)
		floats.Mul(p.scores, h.rows.Weight[from:][:len(p.scores)])
		p.Slope += floats.Sum(p.scores)
		p.addRows(&h.rows, from, p.scores)
	})
	if err != nil {
		return err
	}
	for k, place := range h.places {
		if dst[k] = 0; h.diagonal[k] > 0 {
			dst[k] = (h.sums.Gradient[place] - mean[k]*h.sums.Slope) / h.deviation(working[k])
		}
	}
	return nil
}
