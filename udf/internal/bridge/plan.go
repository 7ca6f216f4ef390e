package bridge

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// The functions here write SQL for query(), from the arguments that are known
// while the statement is planned.

// rowsSQL is duckwolfe_rows_sql(function, plan): the source, collected or with a model applied.
func (d *Database) rowsSQL(arguments []arrow.Array, row int) (string, error) {
	f, o, err := d.options(arguments[0], call.Plan, arguments[1:], row)
	if err != nil {
		return "", err
	}
	p, err := project(o, o.Function.Arguments[0].Name, f.scan == nil)
	if err != nil {
		return "", Blame(o.Function.Name, err)
	}
	if f.scan == nil {
		return d.Qualified(fmt.Sprintf("SELECT %s AS duckwolfe_source, duckwolfe_%s((FROM duckwolfe_model), %s, duckwolfe_text(%s), %s) AS duckwolfe_result FROM %s",
			wholePlace, f.declared.Name, namesPlace, p.per, cmp.Or(p.row, wholePlace), p.from), nil)
	}
	scan, grouping := scanSQL(o), "" // a constant group would cost a hash for each row
	if flag := o.Function.WholeScan; flag != "" && o.Flag(flag) {
		scan = "duckwolfe_" + wholeStage
	}
	if p.per != "NULL" {
		grouping = fmt.Sprintf("GROUP BY %s, duckwolfe_bytes(%[1]s)", p.per)
	}
	return d.Qualified(fmt.Sprintf("SELECT %s AS duckwolfe_per, cast_to_type(NULL, first(%s)) AS duckwolfe_types, "+
		"duckwolfe_collect(duckwolfe_call, %s, %s) AS duckwolfe_held, %s AS duckwolfe_stamp FROM %s, %s %s HAVING duckwolfe_held IS NOT NULL",
		p.per, p.types, namesPlace, p.row, stampSQL(o, p.content), p.from, scan, grouping), nil)
}

// plannedSQL is duckwolfe_planned_sql(function, stage, plan). It gives the statement's handle, the source's name, and a
// STRUCT of the planned arguments that are not NULL, in which the stage's side tables have their rows.
func (d *Database) plannedSQL(arguments []arrow.Array, row int) (string, error) {
	f, o, err := d.options(arguments[0], call.Plan, arguments[2:], row)
	if err != nil {
		return "", err
	}
	stage := arguments[1].ValueStr(row)
	var fields []string
	for _, a := range o.Function.Arguments[1:] {
		var value string
		switch {
		case a.Kind != call.TableName:
			if a.Stage == call.Plan && o.Given(a.Name) {
				value = literal(o.Texts(a.Name), a.IsList)
			}
		case o.TableName(a.Name) == "":
			o.Request(a.Name) // no option may name a column of it
		case stage == wholeStage || (a.Stage == call.Scan) == (stage == scanStage):
			p, err := project(o, a.Name, false)
			if err != nil {
				return "", Blame(o.Function.Name, err)
			}
			value = fmt.Sprintf("(SELECT {names: first(%s), entries: coalesce(list(%s), [])} FROM %s)", namesPlace, p.row, p.from)
			if a.Name == f.side.table {
				value = collectedSQL(o.Function.Name, p)
			}
		default:
			value = statements.Quote(o.TableName(a.Name))
		}
		if value != "" {
			fields = append(fields, statements.Quote(a.Name)+": "+value)
		}
	}
	return d.Qualified("SELECT duckwolfe_0, "+cmp.Or(structSQL(fields), "NULL")+" AS duckwolfe_planned, "+
		statements.Quote(o.TableName(o.Function.Arguments[0].Name))+" AS duckwolfe_from FROM "+StatementSQL, Blame(o.Function.Name, o.Err()))
}

func literal(texts []string, isList bool) string {
	if isList {
		return "[" + quoteAll(texts) + "]"
	}
	return quoteAll(texts)
}

func quoteAll(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = statements.Quote(text)
	}
	return strings.Join(quoted, ", ")
}

func structSQL(fields []string) string {
	if fields == nil {
		return ""
	}
	return "{" + strings.Join(fields, ", ") + "}"
}
