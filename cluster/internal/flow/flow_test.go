package flow

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMessagesSurviveAnyOrderOfFrames(t *testing.T) {
	long := make([]byte, 2*frameBytes+5)
	for i := range long {
		long[i] = byte(i % 251)
	}
	sent := [][]byte{[]byte("first"), nil, long, long[:frameBytes], nil, []byte("last")}
	var frames []frame
	for key := range 2 {
		call := &Call{Key: key, emit: func(_ int, f frame) { frames = append(frames, f) }}
		for _, message := range sent[3*key:][:3] {
			call.Send(0, message)
		}
	}
	for seed := range uint64(5) {
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(frames), func(i, j int) { frames[i], frames[j] = frames[j], frames[i] })
		if !slices.EqualFunc(assemble(slices.Clone(frames)), sent, bytes.Equal) {
			t.Errorf("seed %d: the messages differ", seed)
		}
	}
}

func TestAnEmptyMessageIsNoNull(t *testing.T) {
	if !hasNull(t, frame{}) {
		t.Fatal("the check does not see a nil slice")
	}
	(&Call{emit: func(_ int, f frame) { mustHaveNoNull(t, f) }}).Send(0, nil)
}

func TestCauseFindsAStepsError(t *testing.T) {
	const text = "cannot read \"a\\b\":\nno footer"
	if got := Cause(fmt.Errorf("bundle failed: %w\nin stage 3", marked(errors.New(text)))); got != text {
		t.Errorf("got %q", got)
	}
}
