package training

import (
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// store is rows in the form in which they are held and saved.
type store struct {
	Width   int
	Headers []header
	Dense   []float64
	// Ends is where each row's entries end, and nil without a MAP column. An entry's
	// feature is Width plus its key's code. Values is empty if all of them are 1.
	Ends     []int32
	Features []int32
	Values   []float64
}

func (s *store) dense(row int) []float64 { return s.Dense[row*s.Width:][:s.Width:s.Width] }

func (s *store) entries(row int) (entries fit.SparseRow) {
	if s.Ends == nil {
		return entries
	}
	from, to := int32(0), s.Ends[row]
	if row > 0 {
		from = s.Ends[row-1]
	}
	if entries.Features = s.Features[from:to]; len(s.Values) > 0 {
		entries.Values = s.Values[from:to]
	}
	return entries
}

// The most memory that a held row takes: for what points to it, and for each MAP entry.
const rowBytes, sparseRowBytes, entryBytes = 120, 20, 12

func (s *store) bytes(row int) int {
	if s.Ends == nil {
		return rowBytes + 8*s.Width
	}
	return rowBytes + 8*s.Width + sparseRowBytes + entryBytes*len(s.entries(row).Features)
}

func (s *store) add(from *store, row int) {
	s.Headers, s.Dense = append(s.Headers, from.Headers[row]), append(s.Dense, from.dense(row)...)
	if from.Ends == nil {
		return
	}
	entries := from.entries(row)
	if s.Features = append(s.Features, entries.Features...); len(s.Values) > 0 || slices.ContainsFunc(entries.Values, notOne) {
		for len(s.Values)+len(entries.Values) < len(s.Features) {
			s.Values = append(s.Values, 1)
		}
		s.Values = append(s.Values, entries.Values...)
	}
	s.Ends = append(s.Ends, int32(len(s.Features)))
}

func notOne(value float64) bool { return value != 1 }
