// Package job is selection and fitting over sharded Parquet, as steps of package flow.
package job

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/cluster/internal/shards"
	"github.com/duckwolfe/duckwolfe/internal/call"
)

// The commands.
const (
	Select = "select"
	Solve  = "solve"
)

// The counters, beside the bytes that each step sends.
const (
	FooterBytes = "footer_bytes_read"
	ColumnBytes = "column_bytes_read"
	RowsRead    = "rows"
	RowsSkipped = "rows_skipped"
	Passes      = "passes"
	Outputs     = "outputs_written"
)

// Spec is what the user asks for.
type Spec struct {
	Command, Input, Output string
	// Options has each given option's value, or the values of a list.
	Options map[string][]string
	// First is the file whose schema all must have. Pipeline sets it.
	First string
}

// defaultSample counts users or rows.
const defaultSample = 250_000

func init() { flow.Register(plan) }

// Pipeline checks a spec as far as the first file allows, and builds its pipeline.
func Pipeline(ctx context.Context, s Spec) (*beam.Pipeline, error) {
	if err := s.locate(ctx); err != nil {
		return nil, err
	}
	description, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	return flow.Pipeline(ctx, description)
}

// locate makes every file name absolute, since workers have other working folders.
func (s *Spec) locate(ctx context.Context) (err error) {
	names := []*string{&s.Input, &s.Output}
	for _, a := range Commands[s.Command].Arguments {
		if a.Kind == call.TableName && s.Options[a.Name] != nil {
			names = append(names, &s.Options[a.Name][0])
		}
	}
	for _, name := range names {
		if *name, err = shards.Absolute(*name); err != nil {
			return err
		}
	}
	files, err := shards.List(ctx, s.Input)
	if err != nil {
		return err
	}
	if slices.Contains(files, s.Output) {
		return fmt.Errorf("the output %q is one of the input files: write it elsewhere", s.Output)
	}
	if info, err := os.Stat(s.Output); err == nil && info.IsDir() {
		return fmt.Errorf("the output %q is a folder: name a file", s.Output)
	}
	s.First = files[0]
	return nil
}

// job is what both commands share.
type job struct {
	Spec
	first *shards.File // closed
	// columns are those to read, in order.
	columns []int
	// tasks is 0 unless the user gave it.
	tasks, sampleSize int
	seed              uint64
}

func plan(ctx context.Context, description []byte) (steps []flow.Step, err error) {
	j := new(job)
	if err := json.Unmarshal(description, &j.Spec); err != nil {
		return nil, err
	}
	if j.first, err = shards.Open(ctx, j.First); err != nil {
		return nil, err
	}
	defer j.first.Close()
	o, err := j.options(ctx)
	if err != nil {
		return nil, err
	}
	j.tasks, j.sampleSize, j.seed = o.Int("tasks"), cmp.Or(o.Int("sample"), defaultSample), o.Seed()
	if j.Command == Select {
		steps, err = j.selectSteps(o)
	} else {
		steps, err = j.solveSteps(o)
	}
	return append(j.taskSteps(), steps...), cmp.Or(o.Err(), err)
}

// fanIn is how many messages one worker merges.
const fanIn = 16

// mergeTree follows a step that sends each key's result to key/fanIn with levels
// of steps that merge them. Each level has fanIn times fewer keys, and the last has one.
func mergeTree(from string, levels int, merge func(context.Context, [][]byte) ([]byte, error)) (steps []flow.Step, last string) {
	last = from
	for level := 1; level <= levels; level++ {
		name := fmt.Sprintf("%s_merge%d", from, level)
		steps = append(steps, flow.Step{Name: name, From: last, Do: func(ctx context.Context, call *flow.Call) (err error) {
			merged, key := call.Messages[0], call.Key/fanIn
			if len(call.Messages) > 1 {
				if merged, err = merge(ctx, call.Messages); err != nil {
					return err
				}
			}
			if level == levels {
				key = 0
			}
			call.Send(key, merged)
			return nil
		}})
		last = name
	}
	return steps, last
}

func (j *job) write(ctx context.Context, names []string, columns ...arrow.Array) error {
	if err := shards.Write(ctx, j.Output, shards.Batch(names, columns)); err != nil {
		return err
	}
	flow.Count(ctx, Outputs, 1)
	return nil
}

func encode(value any) []byte {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		panic(err) // only a type can be at fault, never a value
	}
	return data.Bytes()
}

func decode[T any](data []byte) (value T, err error) {
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&value)
	return value, err
}
