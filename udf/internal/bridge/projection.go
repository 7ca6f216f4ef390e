package bridge

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// projection is SQL that gives a table's columns their roles. Picking columns
// in SQL lets DuckDB skip reading the others.
type projection struct {
	// row is a STRUCT of the roles, types one of the id columns as they are, and
	// per the group. They are expressions over from.
	from, row, types, per string
	// content is row less any row number, which may differ from scan to scan.
	content string

	front []string // the columns that go before the unnamed ones
	taken []string // folded names
}

// The first columns of a projection's from. The second, a STRUCT of the whole row, is there only if needed.
const namesPlace, wholePlace = "duckwolfe_1", "duckwolfe_2"

// foldNameSQL is the twin of naming.Fold.
const foldNameSQL = "(lower(trim(c, ' ')) COLLATE C)"

// project takes three steps: add the check and a column of ones; put the named
// columns in front of the rest; take each role by position.
func project(o *call.Options, table string, carryRows bool) (*projection, error) {
	r, name := o.Request(table), o.TableName(table)
	if name == "" {
		o.Failf("%s must be a table, view, CTE or file path, not NULL or empty", table)
	}
	encoded, err := json.Marshal(r)
	if err := cmp.Or(o.Err(), err); err != nil {
		return nil, err
	}
	request := statements.Quote(string(encoded))
	from := "query_table(" + statements.Quote(name) + ")"
	if mayBePath(name) {
		from = fmt.Sprintf("query(duckwolfe_source_sql(%s, %s, current_database()))", statements.Quote(name), request)
	}

	p := &projection{per: "NULL"}
	added := "duckwolfe_check(" + request + ", cast_to_type(NULL, duckwolfe_source)) AS duckwolfe_names"
	// Leaving some columns out of many takes DuckDB quadratic time, so the sink does it.
	takesAll := func(role call.Role) bool {
		return role.Place == call.ManyOrRest && role.Kind == call.AsIs && r.Named[role.Option] == nil
	}
	if p.front = []string{"duckwolfe_names"}; carryRows || slices.ContainsFunc(r.Roles(), takesAll) {
		added, p.front = added+", duckwolfe_source AS duckwolfe_row", append(p.front, "duckwolfe_row")
	}
	p.taken = slices.Clone(p.front)
	inPlace := len(p.front)
	if names := r.Named[call.PerOption]; names != nil && !slices.Contains(r.MayLack, call.PerOption) {
		p.per = p.add(p.take(names))
	}
	places := map[string]string{}
	for _, role := range r.Roles() {
		if names := r.Named[role.Option]; names != nil && role.Place == call.RowNumber {
			places[role.Name] = p.add("row_number() OVER ()")
		} else if names != nil && slices.Contains(r.MayLack, role.Option) {
			places[role.Name] = p.add(p.takeOrOne(role, names[0]))
		} else if names != nil {
			places[role.Name] = p.add(pack(role, p.take(names)))
		}
	}
	rest := fmt.Sprintf("COLUMNS(lambda c: %s NOT IN (%s))", foldNameSQL, quoteAll(p.taken))

	var fields, content, types []string
	used := 0
	for _, role := range r.Roles() {
		place, named := places[role.Name]
		switch {
		case named:
		case role.IsPositional():
			used++
			place = placeOf(len(p.front) + used)
		case takesAll(role):
			place = wholePlace
		case role.Place == call.ManyOrRest:
			// It is put behind the columns in front, so no role may follow it by position.
			place = p.add(pack(role, rest))
		default:
			continue
		}
		if role.Kind == call.AsID && carryRows {
			role.Kind = call.AsText
		} else if role.Kind == call.AsID {
			types = append(types, statements.Quote(role.Name)+": CASE WHEN false THEN "+place+" END") // cast_to_type refuses an untyped NULL
		}
		if !role.TakesMany() {
			place = convert(role, place)
		}
		field := statements.Quote(role.Name) + ": " + place
		if fields = append(fields, field); role.Place != call.RowNumber {
			content = append(content, field)
		}
	}
	aliases := make([]string, len(p.front)+used)
	for i := range aliases {
		aliases[i] = placeOf(i + 1)
	}
	from = fmt.Sprintf("SELECT %s, *, 1 AS duckwolfe_one FROM %s AS duckwolfe_source", added, from)
	if len(p.front) > inPlace {
		if used > 0 {
			p.front = append(p.front, rest)
		}
		from = fmt.Sprintf("SELECT %s FROM (%s)", strings.Join(p.front, ", "), from)
	}
	p.row, p.content, p.types = structSQL(fields), structSQL(content), cmp.Or(structSQL(types), "0")
	p.from = fmt.Sprintf("(%s) AS duckwolfe_placed(%s)", from, strings.Join(aliases, ", "))
	return p, nil
}

func placeOf(position int) string { return fmt.Sprint("duckwolfe_", position) }

// add puts an expression in front and returns its place.
func (p *projection) add(expression string) string {
	p.front = append(p.front, expression)
	return placeOf(len(p.front))
}

// take gives the expression for the named columns, and keeps them from the rest.
func (p *projection) take(names []string) string {
	first := len(p.taken)
	for _, name := range names {
		p.taken = append(p.taken, naming.Fold(name))
	}
	return fmt.Sprintf("COLUMNS(lambda c: %s IN (%s))", foldNameSQL, quoteAll(p.taken[first:]))
}

// takeOrOne is take for a column that may be missing. The column of ones comes after it.
func (p *projection) takeOrOne(role call.Role, name string) string {
	columns := p.take([]string{name, "duckwolfe_one"})
	p.taken = p.taken[:len(p.taken)-1]
	return "list_extract(list_value(UNPACK(" + convert(role, columns) + ")), 1)"
}

// pack makes a STRUCT of the columns of a role that takes many, each converted.
func pack(role call.Role, columns string) string {
	switch {
	case !role.TakesMany():
		return columns
	case role.Kind == call.AsIs:
		return "struct_pack(*" + columns + ")"
	case role.Kind == call.AsText && role.Place == call.ManyIfNamed:
		return "struct_pack(UNPACK(duckwolfe_texts(" + columns + ")))"
	}
	return "struct_pack(UNPACK(" + convert(role, columns) + "))"
}

func convert(role call.Role, column string) string {
	switch role.Kind {
	case call.AsText:
		return "duckwolfe_text(" + column + ")"
	case call.AsSaved:
		return "duckwolfe_saved(" + column + ")"
	case call.AsID:
		return "duckwolfe_id(" + column + ")"
	case call.AsNumber:
		return column + "::DOUBLE"
	}
	return column
}

// columnCheck is duckwolfe_check(request, row), which gives the ColumnNames, encoded.
// It refuses a table while the query is planned, before DuckDB can complain of our SQL.
var columnCheck = capi.Scalar[string]{
	Name:       "duckwolfe_check",
	Parameters: []capi.Parameter{capi.Varchar, capi.Any},
	Bind: func(encoded string, row arrow.Field) error {
		_, err := checkColumns(encoded, row.Type)
		return err
	},
	Run: EachRow(func(arguments []arrow.Array, row int) (string, error) {
		return checkColumns(arguments[0].ValueStr(row), arguments[1].DataType())
	}),
}

func checkColumns(encoded string, row arrow.DataType) (string, error) {
	var r call.Request
	columns, ok := row.(*arrow.StructType)
	if !ok || json.Unmarshal([]byte(encoded), &r) != nil {
		return "", ErrInternal
	}
	names, err := r.Resolve(columns.Fields())
	if err != nil {
		return "", Blame(r.Function, err)
	}
	result, err := json.Marshal(names)
	return string(result), err
}
