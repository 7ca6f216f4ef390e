package fit

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// groupKeys gives the rows that must be held out together one seeded key.
func (j *job) groupKeys() ([]uint64, error) {
	rows, seed := &j.rows, j.settings.Seed
	keys := make([]uint64, rows.len())
	if rows.Fold != nil {
		for i, fold := range rows.Fold {
			keys[i] = hashPair(fold, seed)
		}
		return keys, nil
	}
	err := parallel.Ranges(j.ctx, len(keys), max(1, leastPartWork/rows.rowCost()), func(_, from, to int) {
		for i := from; i < to; i++ {
			keys[i] = rows.hashFeatures(i, seed)
		}
	})
	if err != nil {
		return nil, err
	}
	alone := repeatByChance(rows, keys)
	for i, y := range rows.Target {
		if alone {
			keys[i] = hashPair(uint64(i), seed)
		} else {
			keys[i] = hashPair(keys[i], math.Float64bits(y))
		}
	}
	return keys, nil
}

func hashPair(a, b uint64) uint64 {
	pair := [2]uint64{a, b}
	return xxh3.Hash((*[16]byte)(unsafe.Pointer(&pair))[:])
}

func (r *Rows) hashFeatures(i int, seed uint64) uint64 {
	sum := seed
	if r.Dense != nil {
		row := r.Dense[i]
		sum += xxh3.Hash(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(row))), 8*len(row)))
	}
	for feature, value := range r.rowEntries(i) {
		sum += hashPair(uint64(feature), math.Float64bits(value))
	}
	return sum
}

// repeatByChance tells rows that are equal because they can take few values from rows that are copies.
// Holding out all the rows with such a value would hide it from the fit. The signs are few distinct rows,
// features that code one category, or equal features that often come with different ones of a few targets.
func repeatByChance(rows *Rows, features []uint64) bool {
	const probed, fewRows, conflictShare, distinctShare = 1 << 15, 2 * usualFolds, 0.05, 0.9
	n := min(rows.len(), probed)
	if len(distinct(features[:n])) == n {
		return false
	}
	cells, category := map[uint64][]float64{}, rows.Features > 1
	for i, key := range features[:n] {
		cells[key] = append(cells[key], rows.Target[i])
		category = category && rows.nonZeros(i) <= 1
	}
	var different, repeated, conflicting float64
	for _, targets := range cells {
		values := len(distinct(targets))
		if different += float64(values); len(targets) > 1 {
			repeated += float64(len(targets))
		}
		if values > 1 {
			conflicting += float64(len(targets))
		}
	}
	fewTargets := float64(len(distinct(rows.Target[:n]))) < distinctShare*different
	return different < fewRows || category || fewTargets && conflicting >= conflictShare*repeated
}

func distinct[T cmp.Ordered](values []T) []T {
	values = slices.Clone(values)
	slices.Sort(values)
	return slices.Compact(values)
}

func (r *Rows) nonZeros(i int) (count int) {
	if r.Dense != nil {
		count = nonZeros(r.Dense[i])
	}
	for range r.rowEntries(i) {
		count++
	}
	return count
}

// rowEntries are the sparse features of a row, with their values.
func (r *Rows) rowEntries(i int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for k := 0; r.Packed != nil && k < len(r.Packed[i].Features); k++ {
			if !yield(int(r.Packed[i].Features[k]), r.Packed[i].value(k)) {
				return
			}
		}
	}
}
