package training

import (
	"fmt"
	"math"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// kind is the way that a column holds features.
type kind int

const (
	unusable kind = iota
	number
	vector // a LIST or ARRAY
	sparse // a MAP
	// Only an encoding can use the rest.
	category // text
	tags     // a LIST of text
	days     // a date, a timestamp or a duration
	hours    // a time of day
)

func kindOf(t arrow.DataType) kind {
	numeric := func(t arrow.DataType) bool { return column.IsNumeric(t) && t.ID() != arrow.NULL }
	list, isList := t.(arrow.ListLikeType)
	switch {
	case numeric(t):
		return number
	case !isList:
		return unusable
	case numeric(list.Elem()):
		return vector
	}
	// DuckDB shows a MAP as a list of (key, value).
	pair, ok := list.Elem().(*arrow.StructType)
	if ok && pair.NumFields() == 2 && (t.ID() == arrow.MAP || pair.Field(0).Name == "key") && numeric(pair.Field(1).Type) {
		return sparse
	}
	return unusable
}

// view reads one numeric column of one batch.
type view struct {
	name   string
	whole  arrow.Array
	list   array.ListLike // nil for plain numbers
	leaves arrow.Array    // the numbers: the column's own, or its elements
	keys   arrow.Array    // of a MAP
	// values are leaves[first:], as far as the batch uses them.
	values  []float64
	first   int
	scratch []float64
	allOnes bool // so that values are some of ones
	ones    []float64
	// filled says that values stand in for the NULLs, and ofNull is the span of a NULL list.
	filled       bool
	ofNull       [2]int
	hasNullLists bool
}

func (v *view) read(name string, a arrow.Array) (err error) {
	*v = view{name: name, whole: a, leaves: a, scratch: v.scratch, ones: v.ones}
	if times, ok := timesAsNumbers(a, &v.scratch); ok {
		v.values = times
		return nil
	}
	end := a.Len()
	if v.list, _ = a.(array.ListLike); v.list != nil {
		v.leaves, v.hasNullLists = v.list.ListValues(), a.NullN() > 0
		if pairs, ok := v.leaves.(*array.Struct); ok {
			v.keys, v.leaves = pairs.Field(0), pairs.Field(1)
		}
		v.first, end = v.leaves.Len(), 0
		for row := range a.Len() {
			if from, to := v.list.ValueOffsets(row); to > from && a.IsValid(row) {
				v.first, end = min(v.first, int(from)), max(end, int(to))
			}
		}
		if v.first = min(v.first, end); v.keys == nil && isPlainText(v.leaves.DataType()) {
			v.readTags(end - v.first)
			return nil
		}
		if v.keys != nil && v.readOnes(end) {
			return nil
		}
	}
	v.values, err = column.Floats(v.leaves, v.first, end, &v.scratch)
	return err
}

// span is where a row lies in values.
func (v *view) span(row int) (from, to int) {
	if v.list == nil {
		return row, row + 1
	}
	if v.hasNullLists && v.list.IsNull(row) {
		return v.ofNull[0], v.ofNull[1]
	}
	start, end := v.list.ValueOffsets(row)
	if start == end {
		return 0, 0
	}
	return int(start) - v.first, int(end) - v.first
}

// markNulls marks the rows, from from on, that are NULL or hold one.
func (v *view) markNulls(null []bool, from int) {
	if v.filled || v.whole.NullN() == 0 && v.leaves.NullN() == 0 {
		return
	}
	for i := range null {
		if column.IsNull(v.whole, from+i) {
			null[i] = true
		} else if v.list != nil && v.leaves.NullN() > 0 {
			for at, to := v.span(from + i); at < to; at++ {
				null[i] = null[i] || v.leaves.IsNull(v.first+at)
			}
		}
	}
}

// check refuses a value that is not finite or is below least.
func (v *view) check(skip []bool, least float64, b *Batch) error {
	if len(v.values) == 0 || v.allOnes || finite(floats.Sum(v.values)) && (least == anyValue || floats.Min(v.values) >= least) {
		return nil
	}
	for row, skipped := range skip {
		if skipped {
			continue
		}
		if err := v.checkRow(row, least, b); err != nil {
			return err
		}
	}
	return nil
}

func (v *view) checkRow(row int, least float64, b *Batch) error {
	from, to := v.span(row)
	for _, value := range v.values[from:to] {
		if !finite(value) {
			return fmt.Errorf("the column %q holds %v in the row %s: make it finite or NULL", v.name, value, b.describe(row))
		}
		if value < least {
			return fmt.Errorf("the column %q holds %v in the row %s: a weight must be at least 0", v.name, value, b.describe(row))
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

var anyValue = math.Inf(-1)

// describe shows the first values of a row, by which the user can find it.
func (b *Batch) describe(row int) string {
	const mostColumns, mostLetters = 5, 30
	var parts []string
	if b.Target != nil {
		parts = append(parts, fmt.Sprintf("target = %.*s", mostLetters, b.Target.ValueStr(row)))
	}
	for i, a := range b.Columns {
		if len(parts) < mostColumns && a.DataType().ID() != arrow.NULL {
			parts = append(parts, fmt.Sprintf("%s = %.*s", b.Fields[i].Name, mostLetters, a.ValueStr(row)))
		}
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
