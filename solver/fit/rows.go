package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Rows are training examples. Dense, Sparse, Packed and Weight are each nil or as long as Target.
type Rows struct {
	// Features is the number of weights to fit.
	Features int
	// Dense holds the first features of each row, equally many in all.
	Dense [][]float64
	// Sparse holds those of the remaining features that are not 0, each at most once.
	Sparse [][]Entry
	// Target is −1 or 1 under a two-class loss.
	Target []float64
	// Weight is at least 0. Nil means 1 for every row.
	Weight []float64
	// Packed may stand in for Sparse, which would be copied into this form.
	Packed []SparseRow
	// Fold, if set, is equal in rows that must be held out together. Without it, rows that are copies are.
	Fold []uint64
}

// Entry is the value of one feature, numbered from 0 among all the features.
type Entry struct {
	Feature int
	Value   float64
}

func (r *Rows) len() int { return len(r.Target) }

func (r *Rows) denseWidth() int {
	if len(r.Dense) == 0 {
		return 0
	}
	return len(r.Dense[0])
}

func (r *Rows) weight(i int) float64 {
	if r.Weight == nil {
		return 1
	}
	return r.Weight[i]
}

// rowCost estimates the work of a gradient for each row, in multiplications.
func (r *Rows) rowCost() int {
	const probes, overhead = 16, 16
	entries := 0
	for probe := 0; probe < probes && len(r.Packed) > 0; probe++ {
		entries += len(r.Packed[probe*len(r.Packed)/probes].Features)
	}
	return overhead + r.denseWidth() + 2*entries/probes
}

// validate checks all but the values of the features, which show in the first gradient.
// It turns Sparse into Packed, the only form that the solvers read.
func (r *Rows) validate(loss Loss) error {
	n, width := r.len(), r.denseWidth()
	if r.Dense != nil && len(r.Dense) != n || r.Sparse != nil && len(r.Sparse) != n || r.Weight != nil && len(r.Weight) != n {
		return errors.New("the rows' Dense, Sparse and Weight must each be nil or as long as Target")
	}
	if r.Packed != nil && (len(r.Packed) != n || r.Sparse != nil) {
		return errors.New("the rows' Packed must be as long as Target, and cannot come with Sparse")
	}
	if r.Fold != nil && len(r.Fold) != n {
		return errors.New("the rows' Fold must be nil or as long as Target")
	}
	if width > r.Features {
		return fmt.Errorf("the rows have %d dense values but Features is %d", width, r.Features)
	}
	for i, row := range r.Dense {
		if len(row) != width {
			return fmt.Errorf("row %d has %d dense values but row 0 has %d", i, len(row), width)
		}
	}
	for i, row := range r.Sparse {
		for _, entry := range row {
			if entry.Feature < width || entry.Feature >= min(r.Features, math.MaxInt32) {
				return fmt.Errorf("row %d has the sparse feature %d, outside [%d, %d)", i, entry.Feature, width, r.Features)
			}
		}
	}
	for i, row := range r.Packed {
		if row.Values != nil && len(row.Values) != len(row.Features) {
			return fmt.Errorf("row %d has %d sparse features but %d values", i, len(row.Features), len(row.Values))
		}
		for _, feature := range row.Features {
			if uint(int(feature)-width) >= uint(r.Features-width) {
				return fmt.Errorf("row %d has the sparse feature %d, outside [%d, %d)", i, feature, width, r.Features)
			}
		}
	}
	if r.Sparse != nil {
		r.Packed, r.Sparse = pack(r.Sparse), nil
	}
	classifies := loss.Classifies()
	for i, y := range r.Target {
		if !finite(y) || classifies && y*y != 1 {
			return fmt.Errorf("row %d has the target %v: targets are finite, and -1 or 1 for two classes", i, y)
		}
	}
	for i, weight := range r.Weight {
		if !finite(weight) || weight < 0 {
			return fmt.Errorf("row %d has the weight %v: weights are finite and at least 0", i, weight)
		}
	}
	return nil
}

// pick makes r the listed rows of source, which shares their values.
func (r *Rows) pick(source *Rows, listed []int) {
	r.Features = source.Features
	r.Dense, r.Sparse = picked(r.Dense, source.Dense, listed), picked(r.Sparse, source.Sparse, listed)
	r.Packed = picked(r.Packed, source.Packed, listed)
	r.Target, r.Weight = picked(r.Target, source.Target, listed), picked(r.Weight, source.Weight, listed)
	r.Fold = picked(r.Fold, source.Fold, listed)
}

func picked[T any](dst, source []T, listed []int) []T {
	if source == nil {
		return nil
	}
	dst = slices.Grow(dst[:0], len(listed))
	for _, i := range listed {
		dst = append(dst, source[i])
	}
	return dst
}

// where is the rows whose numbers pass a test.
func (r *Rows) where(keep func(i int) bool) (kept Rows) {
	listed := make([]int, 0, r.len())
	for i := range r.len() {
		if keep(i) {
			listed = append(listed, i)
		}
	}
	kept.pick(r, listed)
	return kept
}

// every is rows 0, stride, 2·stride, ...
func (r *Rows) every(stride int) (kept Rows) {
	if stride <= 1 {
		return *r
	}
	listed := make([]int, (r.len()+stride-1)/stride)
	for i := range listed {
		listed[i] = i * stride
	}
	kept.pick(r, listed)
	return kept
}

// weighty leaves out the rows of weight 0, so that any subset has a mean.
func (r *Rows) weighty() Rows {
	if !slices.Contains(r.Weight, 0) {
		return *r
	}
	return r.where(func(i int) bool { return r.Weight[i] > 0 })
}

func (r *Rows) slice(from, to int) Rows {
	return Rows{Features: r.Features, Dense: cut(r.Dense, from, to), Sparse: cut(r.Sparse, from, to), Packed: cut(r.Packed, from, to),
		Target: r.Target[from:to], Weight: cut(r.Weight, from, to), Fold: cut(r.Fold, from, to)}
}

func cut[T any](values []T, from, to int) []T {
	if values == nil {
		return nil
	}
	return values[from:to]
}

// predict writes w·x + intercept for the rows that start at from.
func (r *Rows) predict(out []float64, from int, w []float64, intercept float64) {
	if r.Dense != nil {
		kernel.RowDots(out, r.Dense[from:], w[:r.denseWidth()])
	} else {
		clear(out)
	}
	for i := range cut(r.Packed, from, from+len(out)) {
		out[i] = r.Packed[from+i].addDot(out[i], w)
	}
	for i := range out {
		out[i] += intercept
	}
}
