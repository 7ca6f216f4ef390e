package udf

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// A layout says which columns a function needs from one of its tables. Columns
// named by an option are taken first; the other roles take what is left, in order.
type layout struct {
	argument string // the table's argument, for messages
	roles    []role
}

// role is one field of the batches that a sink receives.
type role struct {
	name   string
	option string // the option that names its column, if there is one
	kind   roleKind
	place  placement
}

type roleKind int

const (
	// asID gives an integer type for integers and VARCHAR for the rest. The
	// column's own type is kept in duckwolfe_types, to cast the answer back.
	asID     roleKind = iota
	asNumber          // DOUBLE, from any number or BOOLEAN
	asText            // VARCHAR, the same text as asID gives
	asIs
)

type placement int

const (
	byPosition      placement = iota // unless named
	byPositionOrOne                  // the constant 1 when no column is left
	onlyIfNamed                      // absent from the batch unless named
	// manyIfNamed is a STRUCT of the columns that the option lists, in the
	// table's order, and absent without the option.
	manyIfNamed
	// manyOrRest is manyIfNamed, but without the option it holds every column
	// that no other role takes, and then filler.
	manyOrRest
	// rowNumber is no column but the row's place in the source, from 1.
	rowNumber
)

func (r role) takesMany() bool { return r.place == manyIfNamed || r.place == manyOrRest }

// filler is a last column of ones that every source is given.
const filler = "duckwolfe_one"

// perOption groups the rows. Every layout accepts it.
const perOption = "per_col"

var layouts = map[string]layout{}

// request is a layout with the columns that one call names, by option.
type request struct {
	Function string
	Layout   string
	Named    map[string][]string
}

// addMany notes the columns of a role that takes many, if converting them in
// SQL loses their names.
func addMany(n columnNames, role role, given []string, all, left []arrow.Field) {
	if role.kind == asIs {
		return
	}
	taken := left
	if len(given) > 0 || role.place == manyIfNamed {
		taken = slices.DeleteFunc(slices.Clone(all), func(c arrow.Field) bool { return naming.Index(given, c.Name) < 0 })
	}
	n.SetMany(role.name, fieldNames(taken))
}

// foldNameSQL is the twin of naming.Fold.
const foldNameSQL = "lower(trim(c, ' '))"

// resolve matches the request with a table's columns, or says why it cannot.
func (r request) resolve(columns []arrow.Field) (columnNames, error) {
	l := layouts[r.Layout]
	named := map[string]arrow.Field{}
	for _, role := range append([]role{{option: perOption}}, l.roles...) {
		for _, name := range r.Named[role.option] {
			column, err := l.find(columns, role.option, name)
			if err != nil {
				return nil, err
			}
			named[naming.Fold(name)] = column
		}
	}
	left := slices.DeleteFunc(slices.Clone(columns), func(c arrow.Field) bool {
		_, taken := named[naming.Fold(c.Name)]
		return taken
	})

	if err := r.checkNames(columns, left); err != nil {
		return nil, err
	}

	names := columnNames{}
	for _, role := range l.roles {
		var column arrow.Field
		switch given := r.Named[role.option]; {
		case role.takesMany():
			addMany(names, role, given, columns, left)
			continue
		case role.place == rowNumber:
			continue
		case len(given) > 0:
			column = named[naming.Fold(given[0])]
		case role.place != onlyIfNamed && len(left) > 0 && left[0].Name != fileEnd:
			column, left = left[0], left[1:]
		case role.place == byPosition && len(left) > 0:
			return nil, fmt.Errorf("%s has no column left for the %s, and a folder's column is not taken by position: "+
				"name it with an option, or select (%s) in a CTE; it has (%s)", l.argument, role.name, l.listRoles(), listColumns(columns))
		case role.place == byPosition:
			return nil, fmt.Errorf("%s has no column left for the %s: it needs (%s) and has (%s)",
				l.argument, role.name, l.listRoles(), listColumns(columns))
		default:
			continue
		}
		if err := role.accept(column); err != nil {
			return nil, fmt.Errorf("%w; %s has (%s)", err, l.argument, listColumns(columns))
		}
		names[role.name] = column.Name
	}
	if r.Layout == "constraints" {
		names.SetMany(params.Unused, fieldNames(left))
	}
	return names, nil
}

func (l layout) find(columns []arrow.Field, option, name string) (arrow.Field, error) {
	matches := slices.DeleteFunc(slices.Clone(columns), func(c arrow.Field) bool { return naming.Fold(c.Name) != naming.Fold(name) })
	switch len(matches) {
	case 1:
		return matches[0], nil
	case 0:
		return arrow.Field{}, fmt.Errorf("%s names the column %q, which %s does not have: choose one of %s",
			option, name, l.argument, listColumns(columns))
	}
	return arrow.Field{}, fmt.Errorf("%s %q matches the columns %s: rename one", option, name, listColumns(matches))
}

func (r role) accept(column arrow.Field) error {
	id, kind := column.Type.ID(), capi.SQLType(column)
	var need string
	switch {
	case r.kind == asNumber && !arrow.IsInteger(id) && !arrow.IsFloating(id) && id != arrow.BOOL && kind != "NULL":
		need = "numeric"
	case (r.kind == asID || r.kind == asText) && arrow.IsNested(id):
		need = "a plain value such as a number or text"
	default:
		return nil
	}
	fix := "cast it"
	if r.option != "" {
		fix += ", or name another with " + r.option
	}
	return fmt.Errorf("the %s column %q is %s but must be %s: %s", r.name, column.Name, kind, need, fix)
}

func (l layout) positionalRoles() (names []string) {
	for _, role := range l.roles {
		if role.place == byPosition || role.place == byPositionOrOne {
			names = append(names, role.name)
		}
	}
	return names
}

func (l layout) listRoles() string { return strings.Join(l.positionalRoles(), ", ") }

func listColumns(columns []arrow.Field) string {
	const most = 30
	columns = slices.DeleteFunc(slices.Clone(columns), func(c arrow.Field) bool { return c.Name == fileEnd })
	var names []string
	for _, column := range columns[:min(most, len(columns))] {
		names = append(names, fmt.Sprintf("%q", column.Name))
	}
	if len(columns) > most {
		names = append(names, fmt.Sprintf("and %d more", len(columns)-most))
	}
	return strings.Join(names, ", ")
}

func init() {
	// duckwolfe_check(request, row) → the columnNames, encoded. It refuses a
	// table while the query is planned, before DuckDB can complain of our SQL.
	define(capi.Scalar[string]{
		Name:       "duckwolfe_check",
		Parameters: []capi.Parameter{capi.Varchar, capi.Any},
		Bind: func(encoded string, row arrow.Field) error {
			_, err := checkColumns(encoded, row.Type)
			return err
		},
		Run: eachRow(func(arguments []arrow.Array, row int) (string, error) {
			return checkColumns(arguments[0].ValueStr(row), arguments[1].DataType())
		}),
	})
}

func checkColumns(encoded string, row arrow.DataType) (string, error) {
	var r request
	columns, ok := row.(*arrow.StructType)
	if !ok || json.Unmarshal([]byte(encoded), &r) != nil {
		return "", errInternal
	}
	names, err := r.resolve(columns.Fields())
	if err != nil {
		return "", blame(r.Function, err)
	}
	result, err := json.Marshal(names)
	return string(result), err
}
