package call

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// Options is the checked arguments of one call. A NULL argument is not given,
// and reads as its declared default, or else as zero. The first bad argument is
// kept in Err, so a parser can read on without checking each one.
//
// Reading an argument that is not declared, or before its stage, panics.
type Options struct {
	Function *Function
	stage    Stage
	given    map[string]value
	err      error
	// Notices is what the arguments read so far call for.
	Notices []string
}

type value struct {
	texts []string
	// A table has its rows, whose columns are the roles of its layout, and the user's names for them.
	rows  arrow.RecordBatch
	names ColumnNames
}

func NewOptions(f *Function, stage Stage) *Options {
	return &Options{Function: f, stage: stage, given: map[string]value{}}
}

// Set gives an argument one value, or those of a list.
func (o *Options) Set(name string, texts ...string) {
	a := o.Function.Argument(name)
	if len(texts) != 1 && a.Kind == TableName {
		o.Failf("%s must be the name of a table, view or CTE, or a file path, not a list", name)
		return
	} else if len(texts) != 1 && !a.IsList {
		o.Failf("%s must be one value, not a list", name)
		return
	}
	for _, text := range texts {
		if err := a.accept(text); err != nil {
			o.Failf("%w", err)
			return
		}
	}
	o.given[name] = value{texts: texts}
}

func (a Argument) accept(text string) error {
	for _, check := range a.checks {
		if err := check(a.Name, text); err != nil {
			return err
		}
	}
	return nil
}

func (o *Options) SetTable(name string, rows arrow.RecordBatch, names ColumnNames) {
	o.given[name] = value{rows: rows, names: names}
}

// SetFields sets the arguments in a row of a STRUCT, as the macros make it.
// It copies all but the rows of a table.
func (o *Options) SetFields(arguments arrow.Array, row int) {
	fields, columns := column.Fields(arguments)
	for i, field := range fields {
		if !o.Function.Has(field.Name) {
			o.Failf("there is no argument %q", field.Name)
		} else if kind := column.TypeName(field); field.Type.ID() == arrow.NULL && kind != "NULL" {
			o.Failf("%s cannot be a %s", field.Name, kind)
		} else if !column.IsNull(columns[i], row) {
			o.setField(o.Function.Argument(field.Name), columns[i], row)
		}
	}
}

func (o *Options) setField(a Argument, values arrow.Array, row int) {
	list, isList := values.(array.ListLike)
	fields, columns := column.Fields(values)
	switch {
	case a.Kind == TableName && len(columns) == 2 && o.stage > Plan:
		if list, ok := columns[1].(array.ListLike); ok {
			if rows, ok := elements(list, row).(*array.Struct); ok {
				o.SetTable(a.Name, array.RecordFromStructArray(rows, nil), DecodeColumnNames(columns[0].ValueStr(row)))
			}
		}
	case a.Kind == Pairs && fields != nil:
		var texts []string
		for i, field := range fields {
			texts = append(texts, field.Name, strings.Clone(columns[i].ValueStr(row)))
		}
		o.given[a.Name] = value{texts: texts}
	case !isList:
		o.Set(a.Name, strings.Clone(values.ValueStr(row)))
	case !a.IsList:
		o.Set(a.Name)
	default:
		entries := elements(list, row)
		texts := make([]string, entries.Len())
		for i := range texts {
			if texts[i] = strings.Clone(entries.ValueStr(i)); column.IsNull(entries, i) {
				o.Failf("%s holds a NULL: remove it from the list", a.Name)
			}
		}
		o.Set(a.Name, texts...)
	}
}

func elements(list array.ListLike, row int) arrow.Array {
	from, to := list.ValueOffsets(row)
	return array.NewSlice(list.ListValues(), from, to)
}

// Err is the first bad argument so far.
func (o *Options) Err() error { return o.err }

func (o *Options) Failf(format string, args ...any) {
	if o.err == nil {
		o.err = fmt.Errorf(format, args...)
	}
}

// Refuse fails if any of the arguments is given, since it would do nothing.
func (o *Options) Refuse(reason string, names ...string) {
	for _, name := range names {
		if o.Given(name) {
			o.Failf("%s %s: leave it out", name, reason)
		}
	}
}

func (o *Options) find(name string) (v value, given bool) {
	if o.Function.Argument(name).Stage > o.stage {
		panic(fmt.Sprintf("%s reads %s before its stage", o.Function.Name, name))
	}
	v, given = o.given[name]
	return v, given
}

func (o *Options) Given(name string) bool {
	_, given := o.find(name)
	return given
}

func (o *Options) Texts(name string) []string {
	v, _ := o.find(name)
	return v.texts
}

// Text gives a choice in lower case.
func (o *Options) Text(name string) string {
	switch a, texts := o.Function.Argument(name), o.Texts(name); {
	case len(texts) > 0 && a.Choices != nil:
		return strings.ToLower(texts[0])
	case len(texts) > 0:
		return texts[0]
	case a.Default != "NULL":
		return strings.Trim(a.Default, "'")
	}
	return ""
}

func (o *Options) Flag(name string) bool {
	value, _ := strconv.ParseBool(o.Text(name))
	return value
}

func (o *Options) Number(name string) float64 {
	value, _ := strconv.ParseFloat(o.Text(name), 64)
	return value
}

func (o *Options) Int(name string) int { return int(o.Number(name)) }

func (o *Options) Numbers(name string) (values []float64) {
	for _, text := range o.Texts(name) {
		value, _ := strconv.ParseFloat(text, 64)
		values = append(values, value)
	}
	return values
}

// TableName is what a table argument names, while the query is planned.
func (o *Options) TableName(name string) string { return strings.Join(o.given[name].texts, "") }

// Table gives nil rows when the table is not given. They last only while the call is parsed.
func (o *Options) Table(name string) (arrow.RecordBatch, ColumnNames) {
	v, _ := o.find(name)
	if v.texts != nil {
		panic(fmt.Sprintf("%s reads %s after its stage", o.Function.Name, name))
	}
	return v.rows, v.names
}
