package training

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/duckwolfe/duckwolfe/solver/fit"
)

const shards, shardRows = 8, 2500

// shard has rows (x, m, y), half of them all alike. Keys and classes turn up in
// an order of its own.
func shard(number int) arrow.RecordBatch {
	b := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema([]arrow.Field{
		{Name: "x", Type: arrow.PrimitiveTypes.Float64},
		{Name: "m", Type: arrow.MapOf(arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Float64)},
		{Name: "y", Type: arrow.BinaryTypes.String},
	}, nil))
	m := b.Field(1).(*array.MapBuilder)
	for i := number * shardRows; i < (number+1)*shardRows; i++ {
		id := (i + 1) * ((i + 1) % 2)
		b.Field(0).(*array.Float64Builder).Append(float64(id))
		m.Append(true)
		m.KeyBuilder().(*array.Int64Builder).Append(int64(id % 13))
		m.ItemBuilder().(*array.Float64Builder).Append(1)
		b.Field(2).(*array.StringBuilder).Append([]string{"no", "yes", "no"}[id%3])
	}
	return b.NewRecordBatch()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(t *testing.T, scan *Scan, number int) *Sample {
	sample := scan.NewSample()
	err := scan.ReadRecord(t.Context(), shard(number), int64(number*shardRows), func(p *Page) error {
		sample.Add(p, 0, p.Len())
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

// collect reads the shards forwards in one scan, or backwards, perhaps each in a scan of its own.
func collect(t *testing.T, options Options, backwards, apart bool) (*Scan, fit.Rows, Summary) {
	options.Target, options.Classify = "y", true
	scan := NewScan(options)
	all := scan.NewSample()
	for number := range shards {
		if backwards {
			number = shards - 1 - number
		}
		if apart {
			all.Merge(must(scan.Load(must(read(t, NewScan(options), number).MarshalBinary()))))
		} else {
			all.Merge(read(t, scan, number))
		}
	}
	rows, summary, err := all.Finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return scan, rows, summary
}

func TestSamplesAreUniformAndRepeat(t *testing.T) {
	for _, options := range []Options{{}, {Sample: 1500}, {Sample: 1500, MaxBytes: 1 << 19}, {Sample: 1500, MaxBytes: 1 << 20}, {MaxBytes: 1 << 20}} {
		_, rows, summary := collect(t, options, false, false)
		n, alike, late := float64(len(rows.Target)), 0.0, 0.0
		for i, row := range rows.Dense {
			id := int(row[0])
			if name := summary.Features[rows.Packed[i].Features[0]]; name != fmt.Sprintf("m[%d]", id%13) || (rows.Target[i] == 1) != (id%3 == 1) {
				t.Fatalf("%+v: row %d has the feature %s and the class %v", options, id, name, rows.Target[i])
			}
			if id == 0 {
				alike++
			} else if id > shards*shardRows/2 {
				late++
			}
		}
		if math.Abs(alike-n/2) > 2*math.Sqrt(n) || math.Abs(late-n/4) > 2*math.Sqrt(n) || summary.Rows != shards*shardRows {
			t.Errorf("%+v: of %v rows, %v are the repeated one and %v are late", options, n, alike, late)
		}
		least, most := options.Sample, options.Sample
		if options.Sample == 0 {
			if least, most = summary.Rows, summary.Rows; options.MaxBytes > 0 {
				least, most = options.MaxBytes/160/2, options.MaxBytes/160
			}
		}
		if summary.Held < least || summary.Held > most {
			t.Errorf("%+v: holds %d rows", options, summary.Held)
		}
		for _, apart := range []bool{false, options.Sample > 0} {
			if _, again, other := collect(t, options, true, apart); !reflect.DeepEqual(rows, again) || !reflect.DeepEqual(summary, other) {
				t.Errorf("%+v: another order gives other rows (apart: %v)", options, apart)
			}
		}
	}
}

func TestASampleThatCannotFitIsRefused(t *testing.T) {
	scan := NewScan(Options{Target: "y", Classify: true, Sample: 1e6, MaxBytes: 1 << 16})
	if err := scan.ReadRecord(t.Context(), shard(0), 0, func(*Page) error { return nil }); !strings.Contains(fmt.Sprint(err), "ask for at most 409") {
		t.Errorf("got %v", err)
	}
}

func TestTooManyGroupsAreRefused(t *testing.T) {
	scan := NewScan(Options{Target: "y", Classify: true, Sample: 10, MaxBytes: 1 << 16})
	var err error
	for number := 0; number < shards && err == nil; number++ {
		err = scan.ReadRecord(t.Context(), shard(number), 0, func(p *Page) error {
			for row := range p.Len() {
				scan.NewSample().Add(p, row, row+1)
			}
			return nil
		})
	}
	if !strings.Contains(fmt.Sprint(err), "fit fewer groups") {
		t.Errorf("got %v", err)
	}
}

// Sums over each shard, taken in scans of their own, give the gap of the whole.
func TestShardsFollowASchema(t *testing.T) {
	scan, rows, _ := collect(t, Options{}, true, false)
	problem := fit.Problem{Loss: fit.Logistic, Radius: 1, Standardize: true}
	model := must(fit.Solve(t.Context(), rows, problem, fit.Settings{Method: fit.SFW, Iterations: 20}))
	var (
		wire   bytes.Buffer
		schema Schema
		total  fit.Sums
	)
	if err := gob.NewEncoder(&wire).Encode(scan.Schema()); err != nil || gob.NewDecoder(&wire).Decode(&schema) != nil {
		t.Fatal("the schema does not survive gob: ", err)
	}
	for number := range shards {
		worker := NewScan(Options{Target: "y", Classify: true, Streaming: true})
		err := worker.Follow(schema)
		if err == nil {
			err = worker.ReadRecord(t.Context(), shard(number), 0, func(p *Page) error {
				total.Add(must(problem.Sum(t.Context(), worker.Rows(p), model)))
				return nil
			})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	gap := must(problem.Gap(t.Context(), model, total))
	if math.Abs(total.Loss/total.Weight-model.Objective) > 1e-12 || math.Abs(gap-model.Gap) > 1e-12 {
		t.Errorf("got the loss %v and the gap %v, want %v and %v", total.Loss/total.Weight, gap, model.Objective, model.Gap)
	}
}

func TestSortMany(t *testing.T) {
	for _, n := range []int{0, 5, 100, 40_000} {
		refs := make([]ref, n)
		for i := range refs {
			refs[i] = ref{key: hashText(fmt.Sprint(i%(n/2)*(i%3)), 0), row: i}
		}
		if err := sortMany(t.Context(), refs); err != nil {
			t.Fatal(err)
		}
		seen := make([]bool, n)
		for i, r := range refs {
			if seen[r.row] = true; i > 0 && r.key < refs[i-1].key {
				t.Fatalf("%d rows: out of order at %d", n, i)
			}
		}
		if slices.Contains(seen, false) {
			t.Errorf("%d rows: one is lost", n)
		}
	}
}
