package udf

// sourceSQL is the FROM item that reads a table, view, CTE, file or glob.
func sourceSQL(source string) (string, error) {
	return "query_table(" + quote(source) + ")", nil
}
