package reading

import (
	"fmt"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// jsonSQL gives a field with both numbers and text, such as "n/a", the type that it would have in a text file.
// DuckDB would make it JSON, which no function can use.
func (r request) jsonSQL(client *capi.Client, paths []string) string {
	rows := r.nativeSQL("read_json", paths)
	table := tabular.InspectJSON(client, paths)
	if table == nil {
		return rows
	}
	_, notices := r.assignColumns(table)
	var mended []string
	for i := range table.Columns {
		if c := &table.Columns[i]; c.Mixed {
			mended = append(mended, r.mixedSQL(c, paths[0])+" AS "+statements.QuoteName(c.Name))
		}
	}
	if len(mended) == 0 {
		return rows
	}
	return "SELECT * REPLACE (" + strings.Join(mended, ", ") + ") FROM (" + rows + ")" + r.noticesSQL(notices)
}

func (r request) mixedSQL(c *tabular.Column, path string) string {
	text := "json_extract_string(to_json(" + statements.QuoteName(c.Name) + "), '$')"
	if c.Type == tabular.Text {
		return text
	}
	var missing []string
	for _, word := range tabular.NoValue {
		missing = append(missing, statements.Quote(word))
	}
	value := fmt.Sprintf("TRY_CAST(%s AS %s)", text, c.SQLType())
	fits := value + " IS NOT NULL"
	if c.Type == tabular.Integer { // the cast would round
		fits = fmt.Sprintf("%s = TRY_CAST(%s AS DOUBLE)", value, text)
	}
	before := statements.Quote(fmt.Sprintf("%s: %q: ", r.Function, path))
	after := statements.Quote(fmt.Sprintf(" in the column %q is not a %s like the others: mend it, or pass a view on read_json", c.Name, c.SQLType()))
	return fmt.Sprintf("CASE WHEN %[1]s THEN %[2]s WHEN trim(%[3]s) NOT IN (%[4]s) THEN error(%[5]s || to_json(left(%[3]s, 60)) || %[6]s) END",
		fits, value, text, strings.Join(missing, ", "), before, after)
}
