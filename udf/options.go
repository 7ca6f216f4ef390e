package udf

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/solver"
)

// options reads one row of a STRUCT of arguments. A NULL argument is not
// given, and takes the fallback. The first bad argument is kept in err, so a
// parser can read on without checking each one.
type options struct {
	function string
	fields   *array.Struct
	row      int
	err      error
}

func (o *options) failf(format string, args ...any) {
	if o.err == nil {
		o.err = fmt.Errorf(format, args...)
	}
}

// column is the array that holds an argument, or nil if it is not given.
func (o *options) column(name string) arrow.Array {
	index, ok := o.fields.DataType().(*arrow.StructType).FieldIdx(name)
	if !ok {
		return nil
	}
	column := o.fields.Field(index)
	if column.DataType().ID() == arrow.NULL {
		if kind := sqlTypeOf(o.fields, index); kind != "NULL" {
			o.failf("%s cannot be a %s", name, kind)
		}
		return nil
	}
	if column.IsNull(o.row) {
		return nil
	}
	return column
}

func (o *options) given(name string) bool { return o.column(name) != nil }

// refuse fails if any of the arguments is given, since it would do nothing.
func (o *options) refuse(reason string, names ...string) {
	for _, name := range names {
		if o.given(name) {
			o.failf("%s %s: leave it out", name, reason)
		}
	}
}

// scalars is an argument as text, one string for each element if it is a list.
func (o *options) scalars(name string) (texts []string, isList bool) {
	column := o.column(name)
	if column == nil {
		return nil, false
	}
	list, isList := column.(array.ListLike)
	if !isList {
		return []string{column.ValueStr(o.row)}, false
	}
	from, to := list.ValueOffsets(o.row)
	texts = make([]string, 0, to-from)
	for i := int(from); i < int(to); i++ {
		if list.ListValues().IsNull(i) || list.ListValues().DataType().ID() == arrow.NULL {
			o.failf("%s holds a NULL: remove it from the list", name)
		}
		texts = append(texts, list.ListValues().ValueStr(i))
	}
	return texts, true
}

// texts reads a list; a single value counts as a list of one.
func (o *options) texts(name string) []string {
	texts, _ := o.scalars(name)
	return texts
}

func (o *options) text(name, fallback string) string {
	texts, isList := o.scalars(name)
	if isList {
		o.failf("%s must be one value, not a list", name)
	}
	if isList || texts == nil {
		return fallback
	}
	return texts[0]
}

// choice reads one of the choices, in any case. The first is the fallback.
func (o *options) choice(name string, choices ...string) string {
	text := o.text(name, choices[0])
	if lower := strings.ToLower(text); slices.Contains(choices, lower) {
		return lower
	}
	o.failf("unknown %s %q: choose one of %s", name, text, strings.Join(choices, ", "))
	return choices[0]
}

func (o *options) flag(name string, fallback bool) bool {
	text := o.text(name, strconv.FormatBool(fallback))
	value, err := strconv.ParseBool(text)
	if err != nil {
		o.failf("%s must be true or false, got %q", name, text)
	}
	return value
}

func (o *options) parseNumber(name, text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		o.failf("%s must be a finite number, got %q", name, text)
		return 0
	}
	return value
}

func (o *options) number(name string, fallback float64) float64 {
	if !o.given(name) {
		return fallback
	}
	return o.parseNumber(name, o.text(name, ""))
}

// positive reads a number above 0.
func (o *options) positive(name string, fallback float64) float64 {
	value := o.number(name, fallback)
	if o.given(name) && value <= 0 {
		o.failf("%s must be above 0, got %v", name, value)
	}
	return value
}

// numbers reads a list; a single number counts as a list of one.
func (o *options) numbers(name string) (values []float64) {
	for _, text := range o.texts(name) {
		values = append(values, o.parseNumber(name, text))
	}
	return values
}

// count reads a whole number in [least, most].
func (o *options) count(name string, fallback, least, most int) int {
	if !o.given(name) {
		return fallback
	}
	value := o.number(name, 0)
	shown := strconv.FormatFloat(value, 'f', -1, 64)
	switch {
	case value != math.Trunc(value):
		o.failf("%s must be a whole number, got %s", name, shown)
	case value < float64(least):
		o.failf("%s must be at least %d, got %s", name, least, shown)
	case value > float64(most):
		o.failf("%s must be at most %d, got %s", name, most, shown)
	default:
		return int(value)
	}
	return fallback
}

// Limits on the options that every solver has.
const (
	maxIterations = 100_000_000
	maxBatch      = 10_000_000
	maxSample     = 1_000_000_000
)

// iterations, batch and sample are 0 when they are not given.
func (o *options) iterations() int { return o.count("T", 0, 1, maxIterations) }
func (o *options) batch() int      { return o.count("batch", 0, 1, maxBatch) }
func (o *options) sample() int     { return o.count("sample", 0, 1, maxSample) }

// seed takes any 64-bit integer, signed or not.
func (o *options) seed() uint64 {
	text := o.text("seed", "0")
	if signed, err := strconv.ParseInt(text, 10, 64); err == nil {
		return uint64(signed)
	}
	if unsigned, err := strconv.ParseUint(text, 10, 64); err == nil {
		return unsigned
	}
	return uint64(o.count("seed", 0, -1<<53, 1<<53))
}

// schedule reads [c, offset, power], and is zero when that is not given.
func (o *options) schedule(name string) solver.Schedule {
	if !o.given(name) {
		return solver.Schedule{}
	}
	terms := o.numbers(name)
	if len(terms) != 3 {
		o.failf("%s must be a list [c, offset, power], which means c/(t+offset)^power", name)
		return solver.Schedule{}
	}
	schedule := solver.Schedule{Scale: terms[0], Offset: terms[1], Power: terms[2]}
	if err := schedule.Validate(); err != nil {
		o.failf("%s: %w", name, err)
	}
	return schedule
}

// table reads an argument made by duckwolfe_table: its rows, whose columns are
// the roles of its layout, and the user's names for them. The batch is nil
// when the table is not given.
func (o *options) table(name string) (arrow.RecordBatch, columnNames) {
	table, ok := o.column(name).(*array.Struct)
	if !ok {
		return nil, nil
	}
	list := table.Field(1).(array.ListLike)
	from, to := list.ValueOffsets(o.row)
	rows := array.NewSlice(list.ListValues(), from, to).(*array.Struct)
	return array.RecordFromStructArray(rows, nil), decodeColumnNames(table.Field(0).ValueStr(o.row))
}
