package arrowio

import (
	"cmp"
	"fmt"
	"slices"
)

// The sample is the users with the lowest hashes, as many as Sample and MaxRows
// allow. A part of the rows can only allow more of them than the whole does, so
// samples of parts merge into the sample of the whole.

// trim cuts the sample back if it is over slack times its size.
func (c *RatingsCollector) trim(slack float64) error {
	o := c.options
	tooManyUsers := o.Sample > 0 && float64(c.users.Len()) > slack*float64(o.Sample)
	if tooManyUsers || float64(c.held.rows) > slack*float64(o.MaxRows) {
		return c.cutSample()
	}
	return nil
}

func (c *RatingsCollector) cutSample() error {
	if c.options.Graph {
		return fmt.Errorf("a graph cannot be sampled, and at most %d edges can be held: filter it first", c.options.MaxRows)
	}
	kept := c.chooseUsers()
	var recoded []int32
	c.users, recoded = c.users.Select(kept)
	c.weights = permute(c.weights, kept)
	c.held.keepUsers(recoded)
	if c.items.Len() > c.held.rows/16 { // fewer take too little memory to be worth a pass
		c.forgetUnratedItems()
	}
	return nil
}

// chooseUsers lists the users who stay, and lowers the limit below the rest.
func (c *RatingsCollector) chooseUsers() (kept []int32) {
	type candidate struct {
		hash       uint64
		user, rows int32
	}
	candidates := make([]candidate, c.users.Len())
	for user := range candidates {
		candidates[user] = candidate{hash: c.users.Hash(int32(user), c.options.Seed), user: int32(user)}
	}
	for i := 0; i < len(c.held.list) && c.held.rows > c.options.MaxRows; i++ {
		for _, user := range c.held.list[i].User {
			candidates[user].rows++
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.hash, b.hash) })

	rows := 0
	for _, next := range candidates {
		rows += int(next.rows)
		if next.hash > c.limit || rows > c.options.MaxRows || len(kept) == c.options.Sample && len(kept) > 0 {
			c.limit = min(c.limit, next.hash-1)
			break
		}
		kept = append(kept, next.user)
	}
	return kept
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
