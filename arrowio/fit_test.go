package arrowio_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/csv"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// Any record reader will do: CSV here, or Parquet, IPC or Flight.
func ExampleFit() {
	const flats = "rooms,floor,rent\n1,2,500\n2,0,700\n3,5,900\n4,1,1100\n"
	reader := csv.NewInferringReader(strings.NewReader(flats), csv.WithHeader(true))
	defer reader.Release()

	model, err := arrowio.Fit(context.Background(), reader, arrowio.FitOptions{Target: "rent", Problem: fit.Problem{Radius: 150}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.0f + %.0f, %s\n", model.Features, model.Weights, model.Intercept, model.Status)
	// Output: [rooms floor]: [150 0] + 425, converged
}

// The target is 1·x + 2·v[1] + 3·f[1] + 4·m[a] + 5·m[b]. The first row is sliced off.
func TestFitReadsArrowTypes(t *testing.T) {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "x", Type: arrow.PrimitiveTypes.Int8, Nullable: true},
		{Name: "v", Type: arrow.ListOf(arrow.PrimitiveTypes.Float32)},
		{Name: "f", Type: arrow.FixedSizeListOf(1, arrow.PrimitiveTypes.Float64)},
		{Name: "m", Type: arrow.MapOf(arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int64)},
		{Name: "w", Type: arrow.PrimitiveTypes.Uint8},
		{Name: "y", Type: arrow.PrimitiveTypes.Float64},
	}, nil)
	lines := []string{`{"x": 9, "v": [9, 9], "f": [9], "m": [{"key": "z", "value": 9}], "w": 1, "y": 0}`,
		`{"x": null, "v": [0], "f": [0], "m": [], "w": 1, "y": 99}`}
	for i := range 3000 {
		lines = append(lines, fmt.Sprintf(`{"x": %d, "v": [%d], "f": [%d], "m": [{"key": "%c", "value": %d}], "w": %d, "y": %d}`,
			i%3, i%5, i%7, 'b'-i%2, i%11, i%4, i%3+2*(i%5)+3*(i%7)+(5-i%2)*(i%11)))
	}
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader("["+strings.Join(lines, ",")+"]"))
	if err != nil {
		t.Fatal(err)
	}
	for _, options := range []arrowio.FitOptions{{}, {Stream: true}, {Sample: 100}} {
		options.Target, options.Weight, options.Problem.Radius = "Y", "W", 100
		reader, err := array.NewRecordReader(schema, []arrow.RecordBatch{record.NewSlice(1, 5), record.NewSlice(5, record.NumRows())})
		if err != nil {
			t.Fatal(err)
		}
		model, err := arrowio.Fit(t.Context(), reader, options)
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprintf("%v %.4f %.4f %d %d", model.Features, model.Weights, math.Abs(model.Intercept), model.Rows, model.Skipped)
		if want := "[x v[1] f[1] m[a] m[b]] [1.0000 2.0000 3.0000 4.0000 5.0000] 0.0000 3001 1"; got != want {
			t.Errorf("%+v: got %s, want %s", options, got, want)
		}
	}
}
