package flow

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// RunUnreliably runs a job as the worst of runners might: frames and keys come
// in any order, and each key is run several times, of which the last counts.
func RunUnreliably(t *testing.T, description []byte, attempts int, rng *rand.Rand) {
	steps, err := planner(t.Context(), description)
	if err != nil {
		t.Fatal(err)
	}
	sent := map[string]map[int][]frame{"": {0: {{Last: true}}}}
	for _, step := range steps {
		fn := &stepFn{Description: description, Name: step.Name}
		sent[step.Name] = map[int][]frame{}
		for key, frames := range sent[step.From] {
			for attempt := 1; attempt <= attempts; attempt++ {
				rng.Shuffle(len(frames), func(i, j int) { frames[i], frames[j] = frames[j], frames[i] })
				call := &Call{Key: key, Messages: assemble(slices.Clone(frames)), Side: slices.Concat(assemble(slices.Clone(sent[step.Side][0]))...)}
				err := fn.run(t.Context(), call, func(to int, f frame) {
					if attempt == attempts {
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
