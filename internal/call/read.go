package call

import (
	"regexp"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
)

var Read = &Function{
	Name: "duckwolfe_read",
	Description: "Reads text files, LIBSVM files and .xlsx workbooks as people save them, and Parquet and JSON through DuckDB. Every function " +
		"reads a path this way. Call it yourself, in a CTE or a view, to see what they see or to settle what a file " +
		"leaves open.",
	Arguments: []Argument{
		Text("path", "a file path, a glob, or a list of them").list().required().at(Plan),
		Text("separator", "the text between cells, where one space means any run of spaces; NULL detects it"),
		Text("decimal", "the decimal mark, a point or a comma; NULL detects it"),
		Text("encoding", "a name such as windows-1251 or gbk; NULL reads UTF-8, UTF-16 and Windows-1252"),
		flag("header", "NULL", "whether the first row names the columns; NULL detects it"),
		Count("skip", 0, 1_000_000_000, "the number of lines above the table; NULL detects titles"),
		Text("missing", "the list of texts that mean NULL, besides an empty cell; NULL is NA and its usual spellings").list(),
		pairs("types", "a struct from column name to SQL type; the other columns are detected"),
		Text("sheet", "the name of a workbook's sheet; NULL is the first that has a table"),
		Count("footer", 0, 1000, "the number of filled rows below the table; NULL detects totals and notes"),
		choice("date_order", string(tabular.DayFirst), string(tabular.MonthFirst)).or("NULL").
			about("dmy or mdy, for dates such as 01/02/2024; NULL reads them if the column fits only one order"),
		Text("decimal_mark", "another name for decimal, which DuckDB 1.5 takes only in double quotes"),
	},
	Returns: "the file's columns, and its hive partitions",
	Example: `PREPARE german AS FROM duckwolfe_read($1, separator := ';', decimal_mark := ',');`,
}

// ParseFileOptions gives nil if the call has none.
func ParseFileOptions(o *Options) *tabular.Options {
	if !slices.ContainsFunc(Read.Arguments[1:], func(a Argument) bool { return o.Given(a.Name) }) {
		return nil
	}
	f := &tabular.Options{
		Separator: strings.ReplaceAll(o.Text("separator"), `\t`, "\t"),
		Encoding:  o.Text("encoding"),
		Sheet:     o.Text("sheet"),
		DateOrder: tabular.Order(strings.ToLower(o.Text("date_order"))),
		Missing:   o.Texts("missing"),
		Types:     columnTypes(o),
	}
	if o.Given("separator") && (f.Separator == "" || strings.ContainsAny(f.Separator, "\"\r\n")) {
		o.Failf("separator must be some text without a quote or a line break, such as ';' or '\\t'")
	}
	if f.Separator != " " && strings.Trim(f.Separator, " ") != "" {
		f.Separator = strings.Trim(f.Separator, " ") // cells are trimmed anyway
	}
	for _, name := range []string{"decimal", "decimal_mark"} {
		switch mark := o.Text(name); {
		case !o.Given(name):
		case mark != "." && mark != ",":
			o.Failf("%s must be '.' or ',', got %q", name, mark)
		case f.Decimal != 0:
			o.Failf("decimal and decimal_mark are one option: give only decimal_mark")
		default:
			f.Decimal = mark[0]
		}
	}
	if o.Given("header") {
		f.Header = new(o.Flag("header"))
	}
	if o.Given("footer") {
		f.Footer = new(o.Int("footer"))
	}
	if o.Given("skip") {
		f.Skip = new(o.Int("skip"))
	}
	return f
}

// typeName matches DATE, DECIMAL(9, 2), MAP(VARCHAR, DOUBLE) and FLOAT[3], and
// nothing that could end the cast that it is put in.
var typeName = regexp.MustCompile(`^\w[\w ]*(\([\w ,\[\]]*\))?(\[\d*\])*$`)

func columnTypes(o *Options) map[string]string {
	types := map[string]string{}
	for pair := range slices.Chunk(o.Texts("types"), 2) {
		if len(pair) < 2 {
			o.Failf("types must be like {'item': 'VARCHAR'}")
		} else if types[pair[0]] = strings.TrimSpace(pair[1]); !typeName.MatchString(types[pair[0]]) {
			o.Failf("types gives %q for the column %q: name a type, such as VARCHAR, DOUBLE or DATE", types[pair[0]], pair[0])
		}
	}
	return types
}
