package call

import (
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// accept checks the type of the column that a role takes.
func (r Request) accept(role Role, columns []arrow.Field, taken int) error {
	field := columns[taken]
	kind, positional := column.TypeName(field), r.Named[role.Option] == nil
	need, fix := "", "cast it"
	if role.Option != "" {
		fix += ", or name another with " + role.Option
	}
	switch {
	case role.Kind == AsNumber && (!column.IsNumeric(field.Type) || field.Type.ID() == arrow.NULL && kind != "NULL"):
		if need = "numeric"; role.Option == "relevance_col" && positional {
			fix += ", or leave it out in a CTE if the rows have no relevance"
		}
	case (role.Kind == AsID || role.Kind == AsText) && arrow.IsNested(field.Type.ID()):
		need = "a plain value such as a number or text"
	case role.Option == vectorColumn.Name && positional && !isVector(field) && slices.ContainsFunc(columns, isVector):
		vector := columns[slices.IndexFunc(columns, isVector)].Name
		need, fix = "a LIST or ARRAY of numbers", fmt.Sprintf("name another with vector_col, such as %q", vector)
		// Naming it alone would leave this column to be read as the relevance.
		if slices.Contains(r.PositionalRoles(), "relevance") && r.Named["relevance_col"] == nil {
			fix = fmt.Sprintf("pass a CTE with only the id, %q and any relevance, in that order, or use vector_col and relevance_col", vector)
		}
	default:
		return nil
	}
	return fmt.Errorf("the %s column %q is %s but must be %s: %s", role.Name, field.Name, kind, need, fix)
}

func isVector(field arrow.Field) bool {
	list, ok := field.Type.(arrow.ListLikeType)
	return ok && column.IsNumeric(list.Elem())
}
