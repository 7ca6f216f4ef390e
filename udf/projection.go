package udf

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// The functions here write SQL for query(). They take (function, layout,
// source, columns), where columns is a STRUCT of the options that name columns.
// Picking columns in SQL lets DuckDB skip reading the others.
func init() {
	// The query behind duckwolfe_held.
	defineSQLWriter("duckwolfe_held_sql", func(r request, source string) (string, error) {
		rows, err := r.rowsSQL(source)
		per, grouping := "NULL", "" // a constant group would cost a hash for each row
		if len(r.Named[perOption]) > 0 {
			per, grouping = "duckwolfe_per", "GROUP BY duckwolfe_per"
		}
		return fmt.Sprintf("SELECT %s AS duckwolfe_per, cast_to_type(NULL, first(duckwolfe_types)) AS duckwolfe_types, "+
			"duckwolfe_collect(duckwolfe_call, duckwolfe_names, duckwolfe_row) AS duckwolfe_held "+
			"FROM (%s), duckwolfe_scan %s HAVING duckwolfe_held IS NOT NULL", per, rows, grouping), err
	})
	// One value, which options.table reads.
	defineSQLWriter("duckwolfe_table_sql", func(r request, source string) (string, error) {
		if source == "" {
			for _, role := range layouts[r.Layout].roles {
				if len(r.Named[role.option]) > 0 {
					return "", fmt.Errorf("%s names a column of %s: pass that table too", role.option, layouts[r.Layout].argument)
				}
			}
			return "SELECT NULL", nil
		}
		rows, err := r.rowsSQL(source)
		return "SELECT {names: first(duckwolfe_names), entries: coalesce(list(duckwolfe_row), [])} FROM (" + rows + ")", err
	})
}

func defineSQLWriter(name string, write func(r request, source string) (string, error)) {
	run := func(arguments []arrow.Array, row int) (string, error) {
		r := request{Function: arguments[0].ValueStr(row), Layout: arguments[1].ValueStr(row), Named: map[string][]string{}}
		l, known := layouts[r.Layout]
		if !known {
			return "", errInternal
		}
		if columns, ok := arguments[3].(*array.Struct); ok {
			o := newOptions(columns, row)
			for _, role := range append([]role{{option: perOption}}, l.roles...) {
				r.read(o, role)
			}
			if o.Err() != nil {
				return "", blame(r.Function, o.Err())
			}
		}
		source := ""
		if arguments[2].IsValid(row) {
			source = arguments[2].ValueStr(row)
		}
		text, err := write(r, source)
		return text, blame(r.Function, err)
	}
	define(capi.Scalar[string]{
		Name:       name,
		Parameters: []capi.Parameter{capi.Varchar, capi.Varchar, capi.Varchar, capi.Any},
		Run:        eachRow(run),
	})
}

// read notes the columns that a role's option names.
func (r request) read(o *options, role role) {
	if !o.Given(role.option) {
		return
	}
	if !role.takesMany() {
		r.Named[role.option] = []string{o.Text(role.option, "")}
		return
	}
	names, seen := o.Texts(role.option), map[string]bool{}
	if len(names) == 0 {
		o.Failf("%s is an empty list: name a column, or leave it out", role.option)
	}
	for _, name := range names {
		if seen[naming.Fold(name)] {
			o.Failf("%s lists the column %q twice", role.option, name)
		}
		seen[naming.Fold(name)] = true
	}
	r.Named[role.option] = names
}

// rowsSQL gives duckwolfe_row, _names, _types and _per for each source row, in
// three steps: add the check and the filler; put the named columns in front of
// the rest; take each role by position.
func (r request) rowsSQL(source string) (string, error) {
	if source == "" {
		return "", fmt.Errorf("%s must be a table, view, CTE or file path, not NULL or empty", layouts[r.Layout].argument)
	}
	from, err := r.sourceSQL(source)
	if err != nil {
		return "", err
	}
	encoded, err := json.Marshal(r)
	if err != nil {
		return "", err
	}
	checked := fmt.Sprintf("SELECT duckwolfe_check(%s, cast_to_type(NULL, duckwolfe_source)) AS duckwolfe_names, *, 1 AS %s "+
		"FROM %s AS duckwolfe_source", statements.Quote(string(encoded)), filler, from)

	p := projection{front: []string{"duckwolfe_names"}, taken: []string{statements.Quote("duckwolfe_names")}}
	per := "NULL"
	if names := r.Named[perOption]; len(names) > 0 {
		per = p.add(p.take(names[0]))
	}
	roles, places := layouts[r.Layout].roles, map[string]string{}
	for _, role := range roles {
		if names := r.Named[role.option]; len(names) > 0 {
			places[role.name] = p.addNamed(role, names)
		}
	}
	rest := fmt.Sprintf("COLUMNS(lambda c: %s NOT IN (%s))", foldNameSQL, strings.Join(p.taken, ", "))

	var fields, types []string
	used := 0
	for _, role := range roles {
		place, named := places[role.name]
		switch {
		case named:
		case role.place == byPosition || role.place == byPositionOrOne:
			used++
			place = fmt.Sprintf("#%d", len(p.front)+used)
		case role.place == rowNumber:
			place = "row_number() OVER ()"
		case role.place == manyOrRest:
			// It is put behind the columns in front, so no role may follow it by position.
			place = p.add(role.pack(rest))
		default:
			continue
		}
		if role.kind == asID {
			types = append(types, statements.Quote(role.name)+": CASE WHEN false THEN "+place+" END") // cast_to_type refuses an untyped NULL
		}
		if !role.takesMany() {
			place = role.convert(place)
		}
		fields = append(fields, statements.Quote(role.name)+": "+place)
	}
	return fmt.Sprintf("SELECT {%s} AS duckwolfe_row, #1 AS duckwolfe_names, {%s} AS duckwolfe_types, %s AS duckwolfe_per "+
		"FROM (SELECT %s, %s FROM (%s))", strings.Join(fields, ", "), strings.Join(append(types, "'none': NULL"), ", "),
		per, strings.Join(p.front, ", "), rest, checked), nil
}

// projection gathers the columns that go in front of the unnamed ones.
type projection struct {
	front []string
	taken []string // folded and quoted names
}

// add puts an expression in front and returns its position.
func (p *projection) add(expression string) string {
	p.front = append(p.front, expression)
	return fmt.Sprintf("#%d", len(p.front))
}

// take gives the expression for the named columns, and keeps them from the rest.
func (p *projection) take(names ...string) string {
	first := len(p.taken)
	for _, name := range names {
		p.taken = append(p.taken, statements.Quote(naming.Fold(name)))
	}
	return fmt.Sprintf("COLUMNS(lambda c: %s IN (%s))", foldNameSQL, strings.Join(p.taken[first:], ", "))
}

func (p *projection) addNamed(role role, names []string) string {
	if role.takesMany() {
		return p.add(role.pack(p.take(names...)))
	}
	return p.add(p.take(names[0]))
}

// pack makes a STRUCT of many columns, each converted.
func (r role) pack(columns string) string {
	if r.kind == asIs {
		return "struct_pack(*" + columns + ")"
	}
	return "struct_pack(UNPACK(" + r.convert(columns) + "))"
}

func (r role) convert(column string) string {
	switch r.kind {
	case asText:
		return "duckwolfe_text(" + column + ")"
	case asID:
		return "duckwolfe_id(" + column + ")"
	case asNumber:
		return column + "::DOUBLE"
	}
	return column
}
