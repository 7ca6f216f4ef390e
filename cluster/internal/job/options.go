package job

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/params"
)

// options gives the options the form that they have in a SQL call, so that the
// same code checks both.
func (j *job) options(ctx context.Context) (*params.Options, error) {
	names, values := []string{"details"}, []arrow.Array{texts("false")}
	for _, name := range slices.Sorted(maps.Keys(j.Options)) {
		var (
			value arrow.Array = texts(j.Options[name]...)
			err   error
		)
		switch {
		case name == "items":
			value, err = readTable(ctx, j.Options[name][0], j.itemsTable)
		case name == "constraints":
			value, err = readTable(ctx, j.Options[name][0], constraintsTable)
		case value.Len() != 1:
			value = oneList(value)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		names, values = append(names, name), append(values, value)
	}
	for _, name := range []string{"category_col", "quota_col", "cost_col"} {
		if j.Options[name] != nil && j.Options["items"] == nil {
			return nil, fmt.Errorf("%s names a column of items: pass that file too", name)
		}
	}
	return params.New(structOf(names, values), 0, func(f arrow.Field) string { return f.Type.String() }), nil
}

// table is a side table that is becoming an option. The first error stays in err.
type table struct {
	ctx   context.Context
	file  *shards.File
	names params.ColumnNames
	err   error
}

// readTable gives what duckwolfe_table does in SQL. lay picks the columns.
func readTable(ctx context.Context, name string, lay func(*table) (roles []string, columns []arrow.Array)) (arrow.Array, error) {
	f, err := shards.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	t := &table{ctx: ctx, file: f, names: params.ColumnNames{}}
	roles, columns := lay(t)
	if t.err != nil {
		return nil, t.err
	}
	names, err := json.Marshal(t.names)
	return structOf([]string{"names", "entries"}, []arrow.Array{texts(string(names)), oneList(structOf(roles, columns))}), err
}

func (j *job) itemsTable(t *table) (roles []string, columns []arrow.Array) {
	named := slices.Concat(j.Options["cost_col"], j.Options["category_col"], j.Options["quota_col"])
	item := slices.IndexFunc(shards.Names(t.file.Schema), func(name string) bool { return naming.Index(named, name) < 0 })
	roles, columns = []string{"item"}, []arrow.Array{t.read(item, "item", asText)}
	for _, name := range j.Options["cost_col"] {
		roles, columns = append(roles, "cost"), append(columns, t.named("cost_col", name, asNumber))
	}
	for _, many := range [][2]string{{"categories", "category_col"}, {"quotas", "quota_col"}} {
		role, option := many[0], many[1]
		var levels []arrow.Array
		for i, name := range j.Options[option] {
			t.names[fmt.Sprintf("%s %d", role, i)] = name
			levels = append(levels, t.named(option, name, asText))
		}
		if levels != nil && t.err == nil {
			roles, columns = append(roles, role), append(columns, structOf(j.Options[option], levels))
		}
	}
	return roles, columns
}

func constraintsTable(t *table) (roles []string, columns []arrow.Array) {
	roles = []string{"name", "variable", "coefficient", "sense", "rhs"}
	for i, convert := range []conversion{asText, asText, asNumber, asText, asNumber} {
		columns = append(columns, t.read(i, roles[i], convert))
	}
	return roles, columns
}

func (t *table) named(option, name string, convert conversion) arrow.Array {
	at, err := findColumn(t.file, option, name)
	t.err = cmp.Or(t.err, err)
	return t.read(at, option, convert)
}

func (t *table) read(at int, role string, convert conversion) (whole arrow.Array) {
	if at < 0 || at >= t.file.Schema.NumFields() {
		t.err = cmp.Or(t.err, fmt.Errorf("%q has no column left for the %s", t.file.Name, role))
		return nil
	}
	field := t.file.Schema.Field(at)
	pieces := []arrow.Array{array.MakeArrayOfNull(memory.DefaultAllocator, field.Type, 0)}
	for group := 0; group < len(t.file.GroupRows) && t.err == nil; group++ {
		t.err = t.file.Read(t.ctx, group, []int{at}, func(batch arrow.RecordBatch) error {
			pieces = append(pieces, batch.Column(0)) // the batch keeps it
			return nil
		})
	}
	whole, err := array.Concatenate(pieces, memory.DefaultAllocator)
	if err == nil {
		whole, err = convert(whole)
	}
	if err != nil {
		t.err = cmp.Or(t.err, fmt.Errorf("the column %q of %q: %w", field.Name, t.file.Name, err))
	}
	return whole
}

type conversion func(arrow.Array) (arrow.Array, error)

func asText(values arrow.Array) (arrow.Array, error) { return shards.Texts(values) }

func asNumber(values arrow.Array) (arrow.Array, error) {
	floats, err := column.Floats(values, 0, values.Len(), new([]float64))
	valid := make([]bool, len(floats))
	for row := range valid {
		valid[row] = !column.IsNull(values, row)
	}
	b := array.NewFloat64Builder(memory.DefaultAllocator)
	b.AppendValues(floats, valid)
	return b.NewArray(), err
}
