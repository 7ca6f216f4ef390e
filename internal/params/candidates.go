package params

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/column"
	"github.com/duckwolfe/duckwolfe/internal/ids"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// Candidates is what a call says about its items: the items table, include and exclude.
type Candidates struct {
	*ItemsTable
	Include, exclude []string

	// An id in include or exclude may be missing from one group or from a
	// sample, so it is unknown only if the whole scan never meets it.
	watched []string
	seen    []atomic.Bool
	unseen  atomic.Int64
	index   atomic.Pointer[watchIndex]
}

func ParseCandidates(o *Options) (*Candidates, error) {
	table, err := ParseItemsTable(o)
	if err != nil {
		return nil, err
	}
	c := &Candidates{ItemsTable: table, Include: o.Texts("include"), exclude: o.Texts("exclude")}
	for _, id := range c.Include {
		if _, listed := table.RowOf[id]; table.Given && !listed {
			return nil, fmt.Errorf("include names the item %q, which items does not list: add it there, or leave it out", id)
		}
	}
	c.Watch(slices.Concat(c.Include, c.exclude))
	return c, nil
}

// Watch starts to look out for the ids that the table does not list.
func (c *Candidates) Watch(ids []string) {
	for _, id := range ids {
		if _, listed := c.RowOf[id]; !listed {
			c.watched = append(c.watched, id)
		}
	}
	slices.Sort(c.watched)
	c.watched = slices.Compact(c.watched)
	c.seen = make([]atomic.Bool, len(c.watched))
	c.unseen.Store(int64(len(c.watched)))
}

// watchIndex finds the watched ids in the source's type of id.
type watchIndex struct {
	ids     *ids.Dictionary
	watched []int // by code
}

// See notes which watched ids are among some rows.
func (c *Candidates) See(items arrow.Array, from, to int) {
	var rows ids.Column
	if c.unseen.Load() == 0 || rows.Read(items, from, to) != nil {
		return
	}
	index := c.index.Load()
	if index == nil {
		index = &watchIndex{ids: ids.Like(&rows)}
		for i, id := range c.watched {
			if _, err := index.ids.Add(id); err == nil {
				index.watched = append(index.watched, i)
			}
		}
		c.index.Store(index)
	}
	for row := range to - from {
		code, found := index.ids.FindRow(&rows, row)
		if found && !column.IsNull(items, from+row) && !c.seen[index.watched[code]].Swap(true) {
			c.unseen.Add(-1)
		}
	}
}

// Seen lists the watched ids that the scan has met.
func (c *Candidates) Seen() (ids []string) {
	for i, id := range c.watched {
		if c.seen[i].Load() {
			ids = append(ids, id)
		}
	}
	return ids
}

// CheckSeen is for when the scan has ended.
func (c *Candidates) CheckSeen() error {
	if c.Given && len(c.IDs) == 0 {
		return errors.New("items lists no item, so nothing can be picked")
	}
	for i := 0; c.unseen.Load() > 0 && i < len(c.watched); i++ {
		if id := c.watched[i]; !c.seen[i].Load() {
			list := "exclude"
			if slices.Contains(c.Include, id) {
				list = "include"
			}
			return fmt.Errorf("%s names the unknown item %q, which no row of the source has: correct the id, or leave it out", list, id)
		}
	}
	return nil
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
