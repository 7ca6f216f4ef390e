package job

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// Commands declares the flags of each command: the job's own, and the arguments of its SQL function.
var Commands = map[string]*call.Function{
	Select: command(call.Select, call.Count("partitions", 1, mostPartitions, "how many groups the users are scored in (one for 8 million rows)")),
	Solve:  command(call.Fit),
}

func command(f *call.Function, more ...call.Argument) *call.Function {
	extended := *f
	extended.Arguments = slices.Concat(f.Arguments, more, []call.Argument{
		call.Text("input", "the Parquet files: a path, gs:// or s3:// URL, with * ? and [...]"),
		call.Text("output", "the Parquet file to write"),
		call.Count("tasks", 1, mostTasks, "how many pieces the input is read in (one for 4 million rows, at most 4096)"),
	})
	return &extended
}

// options checks the flags as a SQL call's arguments are checked, and reads the side tables.
func (j *job) options(ctx context.Context) (*call.Options, error) {
	o := call.NewOptions(Commands[j.Command], call.Solve)
	for _, a := range o.Function.Arguments {
		if values := j.Options[a.Name]; values != nil {
			o.Set(a.Name, values...)
		}
	}
	for _, a := range o.Function.Arguments[1:] {
		if a.Kind != call.TableName || a.Local != "" {
			continue
		}
		for _, role := range a.Layout.Roles {
			if j.Options[role.Option] != nil && !o.Given(a.Name) {
				return nil, fmt.Errorf("%s names a column of %s: pass that file too", role.Option, a.Name)
			}
		}
		if o.Given(a.Name) {
			if err := readTable(ctx, o, a.Name); err != nil {
				return nil, fmt.Errorf("%s: %w", a.Name, err)
			}
		}
	}
	return o, o.Err()
}

// readTable gives the options a side table in the form that it has in SQL.
func readTable(ctx context.Context, o *call.Options, table string) error {
	f, err := shards.Open(ctx, o.TableName(table))
	if err != nil {
		return err
	}
	defer f.Close()
	request := o.Request(table)
	names, err := request.Resolve(f.Schema.Fields())
	if err != nil {
		return err
	}
	var (
		roles   []string
		columns []arrow.Array
	)
	for _, role := range request.Roles() {
		taken := names.Many(role.Name)
		if name, single := names[role.Name]; single {
			taken = []string{name}
		}
		parts := make([]arrow.Array, len(taken))
		for i, name := range taken {
			if parts[i], err = readColumn(ctx, f, f.Schema.FieldIndices(name)[0], role.Kind); err != nil {
				return fmt.Errorf("the column %q of %q: %w", name, f.Name, err)
			}
		}
		if taken != nil && role.TakesMany() {
			parts[0] = array.RecordToStructArray(shards.Batch(taken, parts))
		}
		if taken != nil {
			roles, columns = append(roles, role.Name), append(columns, parts[0])
		}
	}
	o.SetTable(table, shards.Batch(roles, columns), names)
	return nil
}

func readColumn(ctx context.Context, f *shards.File, at int, kind call.RoleKind) (arrow.Array, error) {
	pieces := []arrow.Array{array.MakeArrayOfNull(memory.DefaultAllocator, f.Schema.Field(at).Type, 0)}
	for group := range f.GroupRows {
		err := f.Read(ctx, group, []int{at}, func(batch arrow.RecordBatch) error {
			pieces = append(pieces, batch.Column(0)) // the batch keeps it
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	whole, err := array.Concatenate(pieces, memory.DefaultAllocator)
	switch {
	case err != nil || kind == call.AsIs:
		return whole, err
	case kind != call.AsNumber && whole.DataType().ID() == arrow.LIST: // of categories, or their quotas
		return shards.TextLists(whole.(*array.List))
	case kind != call.AsNumber:
		return shards.Texts(whole)
	}
	return shards.CastToDouble(whole)
}
