package backlog

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

func batchOf(t *testing.T, schema *arrow.Schema, rows []string) arrow.RecordBatch {
	t.Helper()
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader("["+strings.Join(rows, ",")+"]"))
	if err != nil {
		t.Fatal(err)
	}
	return batch
}

func mustHold(t *testing.T, rows Rows, want arrow.RecordBatch) {
	t.Helper()
	err := rows.Replay(want.Schema(), func(got arrow.RecordBatch) error {
		if !array.RecordEqual(got, want) {
			return fmt.Errorf("got %v, want %v", got, want)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestRowsComeBackAsTheyWentIn(t *testing.T) {
	types := arrow.PrimitiveTypes
	schema := arrow.NewSchema([]arrow.Field{{Name: "a", Type: types.Int64}, {Name: "b", Type: types.Float64}, {Name: "c", Type: arrow.BinaryTypes.String},
		{Name: "d", Type: arrow.FixedSizeListOf(2, types.Float32)}, {Name: "e", Type: arrow.LargeListViewOf(types.Int8)}}, nil)
	rng := rand.New(rand.NewPCG(1, 2))
	orNull := func(format string, values ...any) string {
		if rng.IntN(5) == 0 {
			return "null"
		}
		return fmt.Sprintf(format, values...)
	}
	number := func() string { return orNull("%d", rng.IntN(200)-100) }
	for range 100 {
		var source, wanted []string
		for range 40 {
			source = append(source, fmt.Sprintf(`{"a": %s, "b": %s, "c": %s, "d": %s, "e": %s}`, number(), orNull("%v", rng.NormFloat64()),
				orNull("%q", strings.Repeat("é", rng.IntN(70))), orNull("[%s, %s]", number(), number()),
				orNull("[%s]", strings.Join([]string{number(), number(), number()}[:rng.IntN(4)], ","))))
		}
		const cut = 3 // so that the arrays have an offset
		batch := batchOf(t, schema, source).NewSlice(cut, int64(len(source)))
		var rows Rows
		for range 3 {
			var part Rows
			from := rng.IntN(20)
			to := from + 1 + rng.IntN(17)
			if !part.Add(batch, from, to) || !rows.Merge(part) {
				t.Fatal("a few rows were refused")
			}
			wanted = append(wanted, source[cut+from:cut+to]...)
		}
		mustHold(t, rows, batchOf(t, schema, wanted))
	}
}

func TestWhatIsRefusedLeavesTheRowsAlone(t *testing.T) {
	for kind, row := range map[arrow.DataType]string{
		arrow.PrimitiveTypes.Int64:                        "7",
		arrow.BinaryTypes.String:                          `"a long text"`,
		arrow.LargeListViewOf(arrow.PrimitiveTypes.Int64): "[1, 2, 3]",
	} {
		schema := arrow.NewSchema([]arrow.Field{{Name: "a", Type: kind}}, nil)
		batch, added := batchOf(t, schema, []string{`{"a": ` + row + "}"}), 0
		var rows Rows
		for added <= mostBytes && rows.Add(batch, 0, 1) {
			added++
		}
		if added == 0 || len(rows) > mostBytes {
			t.Errorf("%v: %d rows in %d bytes", kind, added, len(rows))
		}
		mustHold(t, rows, batchOf(t, schema, slices.Repeat([]string{`{"a": ` + row + "}"}, added)))
	}
	schema := arrow.NewSchema([]arrow.Field{{Name: "a", Type: arrow.FixedWidthTypes.Boolean}}, nil)
	if rows := new(Rows); rows.Add(batchOf(t, schema, []string{`{"a": true}`}), 0, 1) || len(*rows) > 0 {
		t.Error("a type that cannot be held was taken")
	}
}
