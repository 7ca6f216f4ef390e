package reading

import (
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
)

// assignColumns tells each column what it is for. It gives the first column to
// read, and the notices about the columns in use.
func (r request) assignColumns(table *tabular.Table) (first int, notices []string) {
	columns := table.Columns
	for ; len(columns) > 1 && columns[0].IsIndex(); first, columns = first+1, columns[1:] {
		if _, err := r.Resolve(untyped(columns[1:])); err != nil {
			break
		}
		notices = append(notices, fmt.Sprintf("%q: the first column has no name and numbers the rows, so it was left out: to keep it, "+
			"read the file with duckwolfe_read(path, types := {%s: 'BIGINT'})", table.Paths[0], statements.Quote(columns[0].Name)))
	}
	names, err := r.Resolve(untyped(columns))
	if err != nil {
		return first, nil // duckwolfe_check gives the message
	}
	for i := range columns {
		column := &columns[i]
		role, used := r.roleOf(column.Name, names)
		switch {
		case r.Roles() == nil:
			column.UseAsAny(table.Whole)
		case !used:
			continue
		case role.Kind == call.AsText && role.Place == call.ManyOrRest:
			column.UseAsWritten()
		case role.Kind == call.AsText && role.Place == call.ByPosition:
			column.UseAsKey()
		case role.Kind == call.AsID || role.Kind == call.AsText:
			column.UseAsID()
		case role.Kind == call.AsNumber:
			column.UseAsNumber()
		default:
			column.UseAsData(role.TakesMany() && !table.Whole)
		}
		notices = append(notices, column.Notices()...)
	}
	return first, notices
}

// untyped gives fields that every role accepts.
func untyped(columns []tabular.Column) (fields []arrow.Field) {
	for i, column := range columns {
		if column.Partition && (i == 0 || !columns[i-1].Partition) {
			fields = append(fields, arrow.Field{Name: call.FileEnd})
		}
		fields = append(fields, arrow.Field{Name: column.Name, Type: arrow.PrimitiveTypes.Float64})
	}
	return fields
}

func (r request) roleOf(column string, names call.ColumnNames) (found call.Role, used bool) {
	isColumn := func(name string) bool { return naming.Fold(name) == naming.Fold(column) }
	if slices.ContainsFunc(r.Named[call.PerOption], isColumn) {
		return call.Role{Kind: call.AsID}, true
	}
	for _, role := range r.Roles() {
		if names[role.Name] == column || slices.ContainsFunc(r.Named[role.Option], isColumn) {
			return role, true
		}
		if role.Place == call.ManyOrRest && len(r.Named[role.Option]) == 0 {
			found, used = role, true
		}
	}
	return found, used
}
