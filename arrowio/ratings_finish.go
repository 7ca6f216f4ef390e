package arrowio

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Ratings are collected rows. Users and items are numbered by increasing id,
// integers by value and text by bytes, however the rows arrived.
type Ratings struct {
	Table ratings.Table
	// Rows counts the source's rows, with the Skipped ones that had a NULL.
	Rows, Skipped int
	// Sampled says that Table holds only some of the source's Users, whose
	// number is then an estimate.
	Sampled bool
	Users   int

	users, items, incomplete *ids.Dictionary
	seed, hashLimit          uint64
}

// Samples reports whether a user with this id would be in Table, if they had rows.
func (r *Ratings) Samples(id string) bool {
	if !r.Sampled {
		return true
	}
	one := r.users.Blank()
	if _, err := one.Add(id); err != nil { // it is of another type, so any fair hash will do
		one = new(ids.Dictionary)
		_, _ = one.Add(id)
	}
	return one.Hash(0, r.seed) <= r.hashLimit
}

// Dropped counts the users who are missing from Table because all their rows were skipped, and gives the lowest id.
func (r *Ratings) Dropped() (count int, example string) {
	if r.incomplete == nil {
		return 0, ""
	}
	for _, user := range slices.Backward(r.incomplete.Order()) {
		id := r.incomplete.Text(user)
		if _, held := r.users.Find(id); !held && r.incomplete.Hash(user, r.seed) <= r.hashLimit {
			count, example = count+1, id
		}
	}
	return count, example
}

// UserID is a user's id as SQL prints it.
func (r *Ratings) UserID(user int) string { return r.users.Text(int32(user)) }

// ItemID is an item's id as SQL prints it.
func (r *Ratings) ItemID(item int) string { return r.items.Text(int32(item)) }

// FindItem is the number of the item with an id.
func (r *Ratings) FindItem(id string) (item int, found bool) {
	code, found := r.items.Find(id)
	return int(code), found
}

// Finish ends the collection; the collector must not be used again. The ids in
// moreItems become items even if no held row has them.
func (c *RatingsCollector) Finish(ctx context.Context, moreItems ...string) (*Ratings, error) {
	if err := c.trim(func(held, most int) bool { return held > most }); err != nil {
		return nil, err
	}
	if c.sampler.Sampled() {
		c.forgetUnratedItems()
	}
	for _, id := range moreItems {
		if _, err := c.items.Add(id); err != nil {
			return nil, err
		}
	}
	r := &Ratings{Rows: c.rows, Skipped: c.skipped, Sampled: c.sampler.Sampled(), Users: c.users.Len(),
		incomplete: c.incomplete, seed: c.options.Seed, hashLimit: c.sampler.Limit()}
	if r.Sampled && r.Users == 0 {
		return nil, fmt.Errorf("one user has more than the %d rows that can be held: aggregate or filter them first", c.options.MaxRows)
	}
	if r.Sampled {
		// The hashes are uniform, so the sample's share of the users is its share of the hashes.
		r.Users = max(r.Users+1, int(float64(r.Users)*math.MaxUint64/float64(c.sampler.Limit())))
	}

	var users, items []int32
	order := c.users.Order()
	r.users, users = c.users.Select(order)
	if r.items, items = r.users, users; !c.options.Graph {
		r.items, items = c.items.Select(c.items.Order())
	}
	r.Table = ratings.Table{Users: r.users.Len(), Items: r.items.Len(), Weights: permute(c.weights, order), Blocks: c.held.list}
	*c = RatingsCollector{}
	err := parallel.Do(ctx, len(r.Table.Blocks), func(_, block int) error {
		recode(&r.Table.Blocks[block], users, items)
		return nil
	})
	return r, err
}

// ReadRatings collects all the batches of a reader.
func ReadRatings(ctx context.Context, reader array.RecordReader, options RatingsOptions) (*Ratings, error) {
	c := NewRatingsCollector(options)
	for ctx.Err() == nil && reader.Next() {
		batch := reader.RecordBatch()
		if err := c.Add(batch, 0, int(batch.NumRows())); err != nil {
			return nil, err
		}
	}
	if err := reader.Err(); err != nil {
		return nil, err
	}
	return c.Finish(ctx)
}
