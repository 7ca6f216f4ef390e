package arrowio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
)

// stretch is some rows of a batch of ratings as plain slices, checked.
// Collectors share a pool of them, since there may be one collector for each of
// thousands of groups.
type stretch struct {
	n, skipped      int
	users, items    ids.Column
	values, weights []float64
	complete        []bool // by row; nil if no row has a NULL

	valueScratch, weightScratch, picked []float64
	completeScratch                     []bool
	all, rows, userCodes, itemCodes     []int32
}

var stretches = sync.Pool{New: func() any { return new(stretch) }}

// release drops what the stretch borrowed from a batch, and returns it to the pool.
func (s *stretch) release() {
	s.users.Forget()
	s.items.Forget()
	s.values, s.weights = nil, nil
	stretches.Put(s)
}

const (
	userColumn = iota
	itemColumn
	valueColumn
	weightColumn
)

var ratingRoles = [...]string{"user", "item", "value", "weight"}

func (s *stretch) read(batch arrow.RecordBatch, from, to int, options *RatingsOptions) (err error) {
	columns := batch.Columns()
	if len(columns) < 2 || len(columns) > len(ratingRoles) {
		return fmt.Errorf("ratings need the columns user, item and perhaps value and weight, but there are %d", len(columns))
	}
	s.n = to - from
	s.findNulls(columns, from)
	if err := errors.Join(s.users.Read(columns[userColumn], from, to), s.items.Read(columns[itemColumn], from, to)); err != nil {
		return err
	}
	numbers := func(role int, scratch *[]float64, least, most float64) ([]float64, error) {
		values, err := column.Floats(columns[role], from, to, scratch)
		if err != nil {
			return nil, fmt.Errorf("the %s column %q: %w", ratingRoles[role], batch.ColumnName(role), err)
		}
		if row := s.firstOutside(values, least, most); row >= 0 {
			return nil, s.outside(batch, options, role, row, values[row], least, most)
		}
		return values, nil
	}

	if len(columns) > valueColumn {
		s.values, err = numbers(valueColumn, &s.valueScratch, options.Least, options.Most)
	} else {
		s.values = slices.Repeat([]float64{1}, s.n)
	}
	if s.weights = nil; err == nil && len(columns) > weightColumn {
		s.weights, err = numbers(weightColumn, &s.weightScratch, 0, largestValue)
	}
	return err
}

func (s *stretch) findNulls(columns []arrow.Array, from int) {
	s.complete, s.skipped = nil, 0
	if !slices.ContainsFunc(columns, func(a arrow.Array) bool { return a.NullN() > 0 }) {
		return
	}
	s.complete = column.Resize(&s.completeScratch, s.n)
	for row := range s.complete {
		s.complete[row] = !slices.ContainsFunc(columns, func(a arrow.Array) bool { return column.IsNull(a, from+row) })
		if !s.complete[row] {
			s.skipped++
		}
	}
}

func (s *stretch) firstOutside(values []float64, least, most float64) int {
	for row, value := range values {
		if !(value >= least && value <= most) && (s.complete == nil || s.complete[row]) {
			return row
		}
	}
	return -1
}

func (s *stretch) outside(batch arrow.RecordBatch, options *RatingsOptions, role, row int, value, least, most float64) error {
	name := func(role int) string {
		if name, ok := options.Names[ratingRoles[role]]; ok {
			return name
		}
		return batch.ColumnName(role)
	}
	need, advice := "a finite number, not NaN or infinite", ""
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
	case value > most:
		need = fmt.Sprintf("at most %v", most)
	case least == 0:
		if need = "0 or more, not negative"; role == valueColumn && options.IfNegative != "" {
			advice = "; " + options.IfNegative
		}
	default:
		need = fmt.Sprintf("at least %v", least)
	}
	return fmt.Errorf("the %s column %q holds %v in the row with %s = %q and %s = %q, but must be %s: "+
		"correct such rows or filter them out%s", ratingRoles[role], name(role), value,
		name(userColumn), s.users.Text(row), name(itemColumn), s.items.Text(row), need, advice)
}

// sampled lists the complete rows whose user's hash is at most limit.
func (s *stretch) sampled(seed, limit uint64) []int32 {
	for len(s.all) < s.n {
		s.all = append(s.all, int32(len(s.all)))
	}
	switch {
	case limit < math.MaxUint64:
		s.rows = s.users.AppendAtMost(s.rows[:0], s.n, seed, limit)
	case s.complete == nil:
		return s.all[:s.n]
	default:
		s.rows = append(s.rows[:0], s.all[:s.n]...)
	}
	if s.complete == nil {
		return s.rows
	}
	return slices.DeleteFunc(s.rows, func(row int32) bool { return !s.complete[row] })
}
