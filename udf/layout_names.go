package udf

import (
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
)

// checkNames refuses a table whose names show that reading it by position would
// be a mistake. left is the columns that no option names.
func (r request) checkNames(all, left []arrow.Field) error {
	l, names := layouts[r.Layout], fieldNames(left)
	has := func(name string) bool { return naming.Index(names, name) >= 0 }
	switch r.Layout {
	case "predict", "fill":
		if at := naming.Index(fieldNames(all), "prediction"); at >= 0 {
			return fmt.Errorf("source already has a column %q, which would hide the new one: "+
				"pass a CTE with SELECT * EXCLUDE (prediction), or rename it", all[at].Name)
		}
	case "items":
		if has("item") && naming.Index([]string{"rank", "per"}, names[0]) >= 0 {
			return fmt.Errorf("items must have its ids first, but starts with %q: pass a CTE with SELECT item, * EXCLUDE (item)", names[0])
		}
	case "terms", "constraints":
		roles := l.positionalRoles()
		inOrder := slices.EqualFunc(roles, names[:min(len(roles), len(names))], func(role, name string) bool { return role == naming.Fold(name) })
		if !inOrder && !slices.ContainsFunc(roles, func(role string) bool { return !has(role) }) {
			return fmt.Errorf("%s is read by position, and has its columns in another order (%s): pass a CTE with SELECT %s first",
				l.argument, listColumns(all), l.listRoles())
		}
	}
	return nil
}

func fieldNames(columns []arrow.Field) (names []string) {
	for _, column := range columns {
		names = append(names, column.Name)
	}
	return names
}
