// Package params reads and checks the options and the side tables of a call, for
// the SQL functions and the cluster job alike. It has no cgo.
package params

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

// Options reads one row of a STRUCT of arguments. A NULL argument is not
// given, and takes the fallback. The first bad argument is kept in err, so a
// parser can read on without checking each one.
type Options struct {
	fields   *array.Struct
	row      int
	typeName func(arrow.Field) string
	err      error
}

// New reads a row of fields. typeName gives the SQL type behind a field of the NULL type.
func New(fields *array.Struct, row int, typeName func(arrow.Field) string) *Options {
	return &Options{fields: fields, row: row, typeName: typeName}
}

// Err is the first bad argument so far.
func (o *Options) Err() error { return o.err }

// Row is the row to read in a Column.
func (o *Options) Row() int { return o.row }

func (o *Options) Failf(format string, args ...any) {
	if o.err == nil {
		o.err = fmt.Errorf(format, args...)
	}
}

// Column is the array that holds an argument, or nil if it is not given.
func (o *Options) Column(name string) arrow.Array {
	index, ok := o.fields.DataType().(*arrow.StructType).FieldIdx(name)
	if !ok {
		return nil
	}
	column := o.fields.Field(index)
	if column.DataType().ID() == arrow.NULL {
		if kind := o.typeName(o.fields.DataType().(*arrow.StructType).Field(index)); kind != "NULL" {
			o.Failf("%s cannot be a %s", name, kind)
		}
		return nil
	}
	if column.IsNull(o.row) {
		return nil
	}
	return column
}

func (o *Options) Given(name string) bool { return o.Column(name) != nil }

// Refuse fails if any of the arguments is given, since it would do nothing.
func (o *Options) Refuse(reason string, names ...string) {
	for _, name := range names {
		if o.Given(name) {
			o.Failf("%s %s: leave it out", name, reason)
		}
	}
}

// scalars is an argument as text, one string for each element if it is a list.
func (o *Options) scalars(name string) (texts []string, isList bool) {
	column := o.Column(name)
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
			o.Failf("%s holds a NULL: remove it from the list", name)
		}
		texts = append(texts, list.ListValues().ValueStr(i))
	}
	return texts, true
}

// Texts reads a list; a single value counts as a list of one.
func (o *Options) Texts(name string) []string {
	texts, _ := o.scalars(name)
	return texts
}

func (o *Options) Text(name, fallback string) string {
	texts, isList := o.scalars(name)
	if isList {
		o.Failf("%s must be one value, not a list", name)
	}
	if isList || texts == nil {
		return fallback
	}
	return texts[0]
}

// Choice reads one of the choices, in any case. The first is the fallback.
func (o *Options) Choice(name string, choices ...string) string {
	text := o.Text(name, choices[0])
	if lower := strings.ToLower(text); slices.Contains(choices, lower) {
		return lower
	}
	o.Failf("unknown %s %q: choose one of %s", name, text, strings.Join(choices, ", "))
	return choices[0]
}

func (o *Options) Flag(name string, fallback bool) bool {
	text := o.Text(name, strconv.FormatBool(fallback))
	value, err := strconv.ParseBool(text)
	if err != nil {
		o.Failf("%s must be true or false, got %q", name, text)
	}
	return value
}

func (o *Options) parseNumber(name, text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		o.Failf("%s must be a finite number, got %q", name, text)
		return 0
	}
	return value
}

func (o *Options) Number(name string, fallback float64) float64 {
	if !o.Given(name) {
		return fallback
	}
	return o.parseNumber(name, o.Text(name, ""))
}

// Positive reads a number above 0.
func (o *Options) Positive(name string, fallback float64) float64 {
	value := o.Number(name, fallback)
	if o.Given(name) && value <= 0 {
		o.Failf("%s must be above 0, got %v", name, value)
	}
	return value
}

// Numbers reads a list; a single number counts as a list of one.
func (o *Options) Numbers(name string) (values []float64) {
	for _, text := range o.Texts(name) {
		values = append(values, o.parseNumber(name, text))
	}
	return values
}

// Count reads a whole number in [least, most].
func (o *Options) Count(name string, fallback, least, most int) int {
	if !o.Given(name) {
		return fallback
	}
	value := o.Number(name, 0)
	shown := strconv.FormatFloat(value, 'f', -1, 64)
	switch {
	case value != math.Trunc(value):
		o.Failf("%s must be a whole number, got %s", name, shown)
	case value < float64(least):
		o.Failf("%s must be at least %d, got %s", name, least, shown)
	case value > float64(most):
		o.Failf("%s must be at most %d, got %s", name, most, shown)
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

// Iterations, Batch and Sample are 0 when they are not given.
func (o *Options) Iterations() int { return o.Count("T", 0, 1, maxIterations) }
func (o *Options) Batch() int      { return o.Count("batch", 0, 1, maxBatch) }
func (o *Options) Sample() int     { return o.Count("sample", 0, 1, maxSample) }

// Seed takes any 64-bit integer, signed or not.
func (o *Options) Seed() uint64 {
	text := o.Text("seed", "0")
	if signed, err := strconv.ParseInt(text, 10, 64); err == nil {
		return uint64(signed)
	}
	if unsigned, err := strconv.ParseUint(text, 10, 64); err == nil {
		return unsigned
	}
	return uint64(o.Count("seed", 0, -1<<53, 1<<53))
}

// Schedule reads [c, offset, power], and is zero when that is not given.
func (o *Options) Schedule(name string) solver.Schedule {
	if !o.Given(name) {
		return solver.Schedule{}
	}
	terms := o.Numbers(name)
	if len(terms) != 3 {
		o.Failf("%s must be a list [c, offset, power], which means c/(t+offset)^power", name)
		return solver.Schedule{}
	}
	schedule := solver.Schedule{Scale: terms[0], Offset: terms[1], Power: terms[2]}
	if err := schedule.Validate(); err != nil {
		o.Failf("%s: %w", name, err)
	}
	return schedule
}

// Table reads an argument made by duckwolfe_table: its rows, whose columns are
// the roles of its layout, and the user's names for them. The batch is nil
// when the table is not given.
func (o *Options) Table(name string) (arrow.RecordBatch, ColumnNames) {
	table, ok := o.Column(name).(*array.Struct)
	if !ok {
		return nil, nil
	}
	list := table.Field(1).(array.ListLike)
	from, to := list.ValueOffsets(o.row)
	rows := array.NewSlice(list.ListValues(), from, to).(*array.Struct)
	return array.RecordFromStructArray(rows, nil), DecodeColumnNames(table.Field(0).ValueStr(o.row))
}
