package flow

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/coder"
)

// hasNull reports whether Beam's row coder sets a null bit for a frame.
func hasNull(t *testing.T, f frame) bool {
	encode, err := coder.RowEncoderForStruct(reflect.TypeFor[frame]())
	if err != nil {
		t.Fatal(err)
	}
	var row bytes.Buffer
	if err := encode(f, &row); err != nil {
		t.Fatal(err)
	}
	_, nulls, err := coder.ReadRowHeader(&row)
	if err != nil {
		t.Fatal(err)
	}
	return slices.ContainsFunc(nulls, func(bits byte) bool { return bits != 0 })
}

func mustHaveNoNull(t *testing.T, f frame) {
	if hasNull(t, f) {
		t.Errorf("the frame %+v has a null field", f)
	}
}

// RunUnreliably runs a job as the worst of runners might: frames and keys come
// in any order, and each key is run several times, of which the last counts.
func RunUnreliably(t *testing.T, description []byte, attempts int, rng *rand.Rand) {
	steps, err := planner(t.Context(), description)
	if err != nil {
		t.Fatal(err)
	}
	key, first := begin(nil)
	mustHaveNoNull(t, first)
	sent := map[string]map[int][]frame{"": {key: {first}}}
	for _, step := range steps {
		fn := &stepFn{Description: description, Name: step.Name}
		sent[step.Name] = map[int][]frame{}
		for key, frames := range sent[step.From] {
			for attempt := 1; attempt <= attempts; attempt++ {
				rng.Shuffle(len(frames), func(i, j int) { frames[i], frames[j] = frames[j], frames[i] })
				call := &Call{Key: key, Messages: assemble(slices.Clone(frames)), Side: slices.Concat(assemble(slices.Clone(sent[step.Side][0]))...)}
				err := fn.run(t.Context(), call, func(to int, f frame) {
					if mustHaveNoNull(t, f); attempt == attempts {
						sent[step.Name][to] = append(sent[step.Name][to], f)
					}
				})
				if err != nil {
					t.Fatal(err)
				}
			}
		}
	}
}
