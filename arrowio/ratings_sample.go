package arrowio

import (
	"cmp"
	"fmt"
	"math"

	"github.com/duckwolfe/duckwolfe/internal/ingest/lowest"
)

// trim cuts the sample back if it has too many users or rows.
func (c *RatingsCollector) trim(tooMany func(held, most int) bool) error {
	if o := c.options; o.Sample > 0 && tooMany(c.users.Len(), o.Sample) || tooMany(c.held.rows, o.MaxRows) {
		return c.cutSample()
	}
	return nil
}

func (c *RatingsCollector) cutSample() error {
	if c.options.Graph {
		return fmt.Errorf("a graph cannot be sampled, and at most %d edges can be held: filter it first", c.options.MaxRows)
	}
	room := lowest.Room{Units: cmp.Or(max(0, c.options.Sample), math.MaxInt), Total: c.options.MaxRows}
	if c.held.rows > room.Total {
		room.Sizes = make([]int32, c.users.Len())
		for _, block := range c.held.list {
			for _, user := range block.User {
				room.Sizes[user]++
			}
		}
	}
	kept := c.sampler.Cut(c.users.Hashes(c.options.Seed), room)
	var recoded []int32
	c.users, recoded = c.users.Select(kept)
	c.weights = permute(c.weights, kept)
	c.held.keepUsers(recoded)
	if c.items.Len() > c.held.rows/16 { // fewer take too little memory to be worth a pass
		c.forgetUnratedItems()
	}
	return nil
}

// forgetUnratedItems keeps memory in step with the sample, and the items
// independent of the users who passed through it.
func (c *RatingsCollector) forgetUnratedItems() {
	rated := make([]bool, c.items.Len())
	for _, block := range c.held.list {
		for _, item := range block.Item {
			rated[item] = true
		}
	}
	var kept, recoded []int32
	for item, isRated := range rated {
		if isRated {
			kept = append(kept, int32(item))
		}
	}
	c.items, recoded = c.items.Select(kept)
	c.kept = nil
	for _, block := range c.held.list {
		for i, item := range block.Item {
			block.Item[i] = recoded[item]
		}
	}
}

func permute[T any](values []T, order []int32) []T {
	if values == nil {
		return nil
	}
	permuted := make([]T, len(order))
	for i, from := range order {
		permuted[i] = values[from]
	}
	return permuted
}
