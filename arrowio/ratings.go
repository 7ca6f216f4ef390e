package arrowio

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/internal/ingest/lowest"
)

// RatingsOptions say how (user, item, value) rows are collected.
type RatingsOptions struct {
	// Sample, if above 0, is the most users to keep. Seed decides which: the
	// same ones for any order or split of the rows. A user is kept whole.
	Sample int
	Seed   uint64
	// MaxRows is the most rows to hold; beyond it users are sampled. 0 means 250 million.
	MaxRows int
	// Values must lie in [Least, Most]. Most = 0 means 1e100.
	Least, Most float64
	// Graph says that users and items are the same nodes. It cannot be sampled.
	Graph bool
	// Keep, if set, drops the rows of the items for which it is false. Their
	// users are still counted.
	Keep func(item string) bool
	// Names gives the caller's names for "user", "item", "value" and "weight",
	// for error messages. The default is the batch's own.
	Names map[string]string
	// IfNegative, if set, is more advice for the error of a negative value.
	IfNegative string
}

// RatingsCollector gathers batches whose columns are user, item, value and,
// if there is a fourth, the user's weight. Ids are integers or text. With only
// two columns every value is 1. A row with a NULL is skipped and counted.
//
// A collector is for one goroutine; use several and merge them.
type RatingsCollector struct {
	options       *RatingsOptions
	users, items  *ids.Dictionary
	weights       []float64 // by user; nil without the column
	held          blocks
	kept          []keepState // by item, with options.Keep
	sampler       lowest.Sampler
	rows, skipped int
	// incomplete has users of skipped rows; nil until there is one.
	incomplete *ids.Dictionary
}

type keepState int8

const (
	undecided keepState = iota
	keepItem
	dropItem
)

const (
	defaultMaxRows = 250_000_000
	largestValue   = 1e100
)

// NewRatingsCollector returns an empty collector.
func NewRatingsCollector(options RatingsOptions) *RatingsCollector {
	options.MaxRows, options.Most = cmp.Or(options.MaxRows, defaultMaxRows), cmp.Or(options.Most, largestValue)
	c := &RatingsCollector{options: &options, users: new(ids.Dictionary)}
	if c.items = c.users; !options.Graph {
		c.items = new(ids.Dictionary)
	}
	return c
}

// Add copies what it keeps of rows [from, to) of a batch.
func (c *RatingsCollector) Add(batch arrow.RecordBatch, from, to int) error {
	const stretchRows = 2048 // so that the scratch space stays in the cache
	s := stretches.Get().(*stretch)
	defer s.release()
	for ; from < to; from += stretchRows {
		if err := s.read(batch, from, min(to, from+stretchRows), c.options); err != nil {
			return err
		}
		c.rows, c.skipped = c.rows+s.n, c.skipped+s.skipped
		if err := c.noteIncomplete(s, batch.Column(userColumn), from); err != nil {
			return err
		}
		if err := c.hold(s, s.sampled(c.options.Seed, c.sampler.Limit())); err != nil {
			return err
		}
		if err := c.trim(lowest.Overgrown); err != nil {
			return err
		}
	}
	return nil
}

// noteIncomplete remembers the users of skipped rows, who may turn out to have no others.
func (c *RatingsCollector) noteIncomplete(s *stretch, users arrow.Array, from int) error {
	const mostRemembered = 1 << 20 // they are only for a notice, and must not undo a sample's bound on memory
	if s.skipped == 0 || c.options.Graph || c.incomplete != nil && c.incomplete.Len() >= mostRemembered {
		return nil
	}
	s.rows = s.rows[:0]
	for row, complete := range s.complete {
		if !complete && !column.IsNull(users, from+row) {
			s.rows = append(s.rows, int32(row))
		}
	}
	if len(s.rows) == 0 {
		return nil
	}
	if c.incomplete == nil {
		c.incomplete = new(ids.Dictionary)
	}
	return c.incomplete.Encode(column.Resize(&s.userCodes, len(s.rows)), &s.users, s.rows)
}

func (c *RatingsCollector) hold(s *stretch, rows []int32) error {
	users, items := column.Resize(&s.userCodes, len(rows)), column.Resize(&s.itemCodes, len(rows))
	if err := errors.Join(c.users.Encode(users, &s.users, rows), c.items.Encode(items, &s.items, rows)); err != nil {
		return err
	}
	if s.weights != nil {
		for i, row := range rows {
			if err := c.setWeight(users[i], s.weights[row]); err != nil {
				return err
			}
		}
	}
	if c.options.Keep == nil && len(rows) == s.n {
		c.held.add(users, items, s.values)
		return nil
	}
	values, n := column.Resize(&s.picked, len(rows)), 0
	for i, row := range rows {
		if c.options.Keep == nil || c.keeps(items[i]) || c.options.Graph && c.keeps(users[i]) {
			users[n], items[n], values[n] = users[i], items[i], s.values[row]
			n++
		}
	}
	c.held.add(users[:n], items[:n], values[:n])
	return nil
}

func (c *RatingsCollector) keeps(item int32) bool {
	for int(item) >= len(c.kept) {
		c.kept = append(c.kept, undecided)
	}
	if c.kept[item] == undecided {
		if c.kept[item] = dropItem; c.options.Keep(c.items.Text(item)) {
			c.kept[item] = keepItem
		}
	}
	return c.kept[item] == keepItem
}

// setWeight relies on users getting their codes in order.
func (c *RatingsCollector) setWeight(user int32, weight float64) error {
	if int(user) == len(c.weights) {
		c.weights = append(c.weights, weight)
	} else if known := c.weights[user]; known != weight {
		return fmt.Errorf("user %q has two weights, %v and %v: the weight column must repeat one number on each of a user's rows",
			c.users.Text(user), min(known, weight), max(known, weight))
	}
	return nil
}

// Merge takes over the rows of a collector with the same options and the same
// types of ids. The other one must not be used again.
func (c *RatingsCollector) Merge(other *RatingsCollector) error {
	users := c.users.Absorb(other.users)
	items := users
	if !c.options.Graph {
		items = c.items.Absorb(other.items)
	}
	for user, weight := range other.weights {
		if err := c.setWeight(users[user], weight); err != nil {
			return err
		}
	}
	for i := range other.held.list {
		recode(&other.held.list[i], users, items)
	}
	if c.held.take(&other.held); c.incomplete == nil {
		c.incomplete = other.incomplete
	} else if other.incomplete != nil {
		c.incomplete.Absorb(other.incomplete)
	}
	c.rows, c.skipped = c.rows+other.rows, c.skipped+other.skipped
	if other.sampler == c.sampler {
		return c.trim(lowest.Overgrown)
	}
	c.sampler.Merge(other.sampler)
	return c.cutSample()
}
