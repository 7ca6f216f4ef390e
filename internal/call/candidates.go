package call

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// Candidates is what a call says about its items: the items table, include and exclude.
type Candidates struct {
	*ItemsTable
	Include, exclude []string

	listed, named *ids.Watch // the table's ids, and those that other arguments name
	match         sync.Once
	matchErr      error
}

func ParseCandidates(o *Options) (*Candidates, error) {
	table, err := ParseItemsTable(o)
	if err != nil {
		return nil, err
	}
	c := NewCandidates(table, slices.Concat(o.Texts("include"), o.Texts("exclude")))
	c.Include, c.exclude = o.Texts("include"), o.Texts("exclude")
	for _, id := range c.Include {
		if table.Given && !c.listed.Matches(id) {
			return nil, notListed(id)
		}
	}
	return c, nil
}

func notListed(id string) error {
	return fmt.Errorf("include names the item %q, which items does not list: add it there, or leave it out", id)
}

// NewCandidates looks out for the table's ids and for the named ones.
func NewCandidates(table *ItemsTable, named []string) *Candidates {
	return &Candidates{ItemsTable: table, listed: ids.NewWatch(table.IDs), named: ids.NewWatch(named)}
}

// See takes note of some of the source's ids.
func (c *Candidates) See(items arrow.Array, from, to int) {
	c.listed.See(items, from, to)
	c.named.See(items, from, to)
}

// Seen lists the named ids that the scan has met.
func (c *Candidates) Seen() []string { return c.named.Seen() }

// CheckSeen is for when the scan has ended. From then on, every id here is
// written as the source writes it.
func (c *Candidates) CheckSeen() error {
	c.match.Do(func() { c.matchErr = c.respell() })
	return c.matchErr
}

func (c *Candidates) respell() (err error) {
	if c.Given && len(c.IDs) == 0 {
		return errors.New("items lists no item, so nothing can be picked")
	}
	if err := c.listed.CheckOverlap("items"); err != nil {
		return err
	}
	written := c.IDs
	c.IDs, c.RowOf = make([]string, len(written)), make(map[string]int, len(written))
	for row, id := range written {
		c.IDs[row], _ = c.listed.Spelling(id)
		if other, twice := c.RowOf[c.IDs[row]]; twice {
			return fmt.Errorf("items lists one item twice, as %q and as %q: keep one row for each item", written[other], id)
		}
		c.RowOf[c.IDs[row]] = row
	}
	if c.Include, err = c.respellList("include", c.Include); err != nil {
		return err
	}
	for _, id := range c.Include {
		if _, listed := c.RowOf[id]; c.Given && !listed {
			return notListed(id)
		}
	}
	c.exclude, err = c.respellList("exclude", c.exclude)
	return err
}

func (c *Candidates) respellList(option string, list []string) (respelled []string, err error) {
	for _, id := range list {
		spelling, known := c.named.Spelling(id)
		if !known && !c.listed.Matches(id) {
			return nil, fmt.Errorf("%s names the unknown item %q, which no row of the source has: correct the id, or leave it out", option, id)
		}
		if !known {
			spelling, _ = c.listed.Spelling(id)
		}
		respelled = append(respelled, spelling)
	}
	return respelled, nil
}

// Limits numbers the limits for n items. find must know the included ids.
func (c *Candidates) Limits(call *SelectCall, n int, find func(id string) (int, bool)) selection.Limits {
	l := selection.Limits{K: call.k, Budget: call.budget}
	numbered := func(ids []string) (items []int) {
		for _, id := range ids {
			if item, found := find(id); found {
				items = append(items, item)
			}
		}
		return items
	}
	l.Include, l.Exclude = numbered(c.Include), numbered(c.exclude)
	if c.Given {
		c.ItemsTable.limit(&l, call.quotas, n, find)
	}
	slices.Sort(l.Exclude)
	l.Exclude = slices.Compact(l.Exclude)
	return l
}
