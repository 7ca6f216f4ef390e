package udf

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/files/tabular"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

func init() {
	// duckwolfe_read_sql(options) → the query behind duckwolfe_read
	definePlanner("duckwolfe_read_sql", []capi.Parameter{capi.Any}, func(client *capi.Client, arguments []arrow.Array, row int) (string, error) {
		fields, ok := arguments[0].(*array.Struct)
		if !ok {
			return "", errInternal
		}
		r := request{Function: "duckwolfe_read"}
		text, err := r.readSQL(client, newOptions(fields, row))
		return text, blame(r.Function, err)
	})
}

func (r request) readSQL(client *capi.Client, o *options) (string, error) {
	patterns := o.Texts("path")
	var given *tabular.Options
	if slices.ContainsFunc([]string{"separator", "decimal", "encoding", "header", "skip", "missing", "types", "sheet"}, o.Given) {
		given = fileOptions(o)
	}
	if o.Err() != nil {
		return "", o.Err()
	}
	if len(patterns) == 0 {
		return "", errors.New("path must be a file path, a glob or a list of them, not NULL or empty")
	}
	return r.filesSQL(client, patterns, given)
}

func fileOptions(o *options) *tabular.Options {
	const mostSkipped = 1_000_000_000
	f := &tabular.Options{
		Separator: strings.ReplaceAll(o.Text("separator", ""), `\t`, "\t"),
		Encoding:  o.Text("encoding", ""),
		Sheet:     o.Text("sheet", ""),
		Missing:   o.Texts("missing"),
		Types:     columnTypes(o),
	}
	if o.Given("separator") && (f.Separator == "" || strings.ContainsAny(f.Separator, "\"\r\n")) {
		o.Failf("separator must be some text without a quote or a line break, such as ';' or '\\t'")
	}
	if f.Separator != " " && strings.Trim(f.Separator, " ") != "" {
		f.Separator = strings.Trim(f.Separator, " ") // cells are trimmed anyway
	}
	if o.Given("decimal") {
		mark := o.Text("decimal", ".")
		if mark != "." && mark != "," {
			o.Failf("decimal must be '.' or ',', got %q", mark)
			return f
		}
		f.Decimal = mark[0]
	}
	if o.Given("header") {
		f.Header = new(o.Flag("header", true))
	}
	if o.Given("skip") {
		f.Skip = new(o.Count("skip", 0, 0, mostSkipped))
	}
	return f
}

// typeName matches DATE, DECIMAL(9, 2), MAP(VARCHAR, DOUBLE) and FLOAT[3], and
// nothing that could end the cast that it is put in.
var typeName = regexp.MustCompile(`^\w[\w ]*(\([\w ,\[\]]*\))?(\[\d*\])*$`)

func columnTypes(o *options) map[string]string {
	if !o.Given("types") {
		return nil
	}
	fields, ok := o.Column("types").(*array.Struct)
	if !ok {
		o.Failf("types must be like {'item': 'VARCHAR'}")
		return nil
	}
	types := map[string]string{}
	for i, field := range fields.DataType().(*arrow.StructType).Fields() {
		types[field.Name] = strings.TrimSpace(fields.Field(i).ValueStr(o.Row()))
		if !typeName.MatchString(types[field.Name]) {
			o.Failf("types gives %q for the column %q: name a type, such as VARCHAR, DOUBLE or DATE", types[field.Name], field.Name)
		}
	}
	return types
}
