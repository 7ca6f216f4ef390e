// Package flow runs a job's steps as a Beam pipeline. Every step is one
// GroupByKey and one ParDo, over messages that are plain bytes.
package flow

import (
	"cmp"
	"context"
	"slices"
)

// Step is what is done with the messages for one key. It sees them in an order
// that depends on neither bundles nor workers, and keeps nothing between calls.
// So sums repeat to the last bit, and a retry sends the same messages again.
type Step struct {
	Name string
	// From names the earlier step whose messages it takes. The first step has
	// none, and is called once.
	From string
	// Side, if set, names an earlier step that sends one message for all keys to see.
	Side string
	Do   func(ctx context.Context, call *Call) error
}

// Call is one run of a step.
type Call struct {
	Key int
	// Messages are ordered by the key that sent them, and then as they were sent.
	Messages [][]byte
	Side     []byte

	emit func(int, frame)
	sent int
}

// frame is part of a message, since runners limit the size of an element.
type frame struct {
	From, Number int
	Last         bool
	// Data is never nil. Go would send that as a null, which the schema forbids and Java runners refuse.
	Data []byte
}

const frameBytes = 8 << 20

// Send passes a message on to a key of the next step. The caller must not change it.
func (c *Call) Send(key int, message []byte) {
	if message == nil {
		message = []byte{}
	}
	for last := false; !last; c.sent++ {
		size := min(len(message), frameBytes)
		last = size == len(message)
		c.emit(key, frame{c.Key, c.sent, last, message[:size]})
		message = message[size:]
	}
}

func assemble(frames []frame) (messages [][]byte) {
	slices.SortFunc(frames, func(a, b frame) int { return cmp.Or(a.From-b.From, a.Number-b.Number) })
	var message []byte
	for i, f := range frames {
		if message == nil {
			message = slices.Clip(f.Data)
		} else {
			message = append(message, f.Data...)
		}
		if frames[i].Data = nil; f.Last {
			messages, message = append(messages, message), nil
		}
	}
	return messages
}
