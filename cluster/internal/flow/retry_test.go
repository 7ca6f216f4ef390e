package flow_test

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/cluster/internal/job"
	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
)

func TestRetriesAndOrderChangeNothing(t *testing.T) {
	folder, rng := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	for file := range 20 {
		columns := make([]arrow.Array, 3)
		for i, distinct := range []int{400, 30, 1 << 30} {
			b := array.NewFloat64Builder(memory.DefaultAllocator)
			for range 200 {
				b.Append(float64(rng.IntN(distinct)) / 7)
			}
			columns[i] = b.NewArray()
		}
		if err := shards.Write(t.Context(), filepath.Join(folder, strconv.Itoa(file)+".parquet"), shards.Batch([]string{"a", "b", "c"}, columns)); err != nil {
			t.Fatal(err)
		}
	}
	for command, options := range map[string]map[string][]string{
		job.Select: {"k": {"4"}, "partitions": {"20"}},
		job.Solve:  {"target": {"a"}, "radius": {"1"}, "loss": {"huber"}},
	} {
		options["sample"], options["tasks"] = []string{"100"}, []string{"20"}
		output := filepath.Join(folder, command)
		spec, _ := json.Marshal(job.Spec{Command: command, Input: filepath.Join(folder, "*.parquet"), Output: output,
			Options: options, First: filepath.Join(folder, "0.parquet")})
		var first []byte
		for attempts := 1; attempts <= 3; attempts++ {
			flow.RunUnreliably(t, spec, attempts, rng)
			written, err := os.ReadFile(output)
			if attempts == 1 {
				first = written
			}
			if err != nil || !bytes.Equal(written, first) || os.Remove(output) != nil {
				t.Errorf("%s: %d attempts at each bundle gave another file: %v", command, attempts, err)
			}
		}
	}
}
