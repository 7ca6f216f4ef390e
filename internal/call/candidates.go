package call

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// Candidates is what a call says about its items: the items table, include, exclude and constraints.
type Candidates struct {
	*ItemsTable
	Include, exclude []string
	constraints      ConstraintTable
	grouped          bool

	listed, named *ids.Watch // the table's ids, and those that other arguments name
	match         sync.Once
	matchErr      error
	unseen        map[string]string // the listed ids that no row has, under their loose spelling
}

func ParseCandidates(o *Options) (*Candidates, error) {
	table, err := ParseItemsTable(o)
	if err != nil {
		return nil, err
	}
	var constraints ConstraintTable
	if o.Function.Has("constraints") {
		constraints = o.Constraints()
	}
	c := NewCandidates(table, slices.Concat(o.Texts("include"), o.Texts("exclude"), constraints.Variables()))
	c.Include, c.exclude, c.constraints, c.grouped = o.Texts("include"), o.Texts("exclude"), constraints, o.Given(PerOption)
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
	c.IDs, c.RowOf, c.unseen = make([]string, len(written)), make(map[string]int, len(written)), map[string]string{}
	for row, id := range written {
		var seen bool
		if c.IDs[row], seen = c.listed.Spelling(id); !seen {
			c.unseen[loosely(id)] = id
		}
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
	for _, constraint := range c.constraints {
		for i, term := range constraint.terms {
			if constraint.terms[i].variable, err = c.respellOne(fmt.Sprintf("constraint %q", constraint.name), term.variable); err != nil {
				return err
			}
		}
	}
	c.exclude, err = c.respellList("exclude", c.exclude)
	return err
}

func loosely(id string) string { return strings.ToLower(strings.TrimSpace(id)) }

// NoteNearMiss gives a notice if one of a group's n items is no candidate only for its case or its spaces.
func (c *Candidates) NoteNearMiss(ctx context.Context, n int, id func(item int) string) {
	for item := 0; item < n && len(c.unseen) > 0; item++ {
		written := id(item)
		_, listed := c.RowOf[written]
		if near, found := c.unseen[loosely(written)]; found && !listed {
			monitor.Noticef(ctx, "items has %q where the source has %q, so they count as two items, and the source's is no candidate: "+
				"write the ids alike", near, written)
			return
		}
	}
}

// Constrained lists the items of the constraints that a sample may have missed. One that a group lacks is not picked there.
func (c *Candidates) Constrained() []string {
	if c.grouped {
		return nil
	}
	return c.constraints.Variables()
}

func (c *Candidates) respellList(option string, list []string) (respelled []string, err error) {
	respelled = make([]string, len(list))
	for i := 0; i < len(list) && err == nil; i++ {
		respelled[i], err = c.respellOne(option, list[i])
	}
	return respelled, err
}

func (c *Candidates) respellOne(where, id string) (string, error) {
	spelling, known := c.named.Spelling(id)
	if !known && !c.listed.Matches(id) {
		return "", fmt.Errorf("%s names the unknown item %q, which no row of the source has: correct the id, or leave it out", where, id)
	}
	if !known {
		spelling, _ = c.listed.Spelling(id)
	}
	return spelling, nil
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
	if call.budgeted {
		l.Cost = c.Numbered(c.Costs, n, find)
	}
	for _, named := range c.constraints {
		constraint := solver.Constraint{Name: named.name, Sense: named.sense, RHS: *named.rhs}
		for _, term := range named.terms {
			if item, found := find(term.variable); found {
				constraint.Variables, constraint.Coefficients = append(constraint.Variables, item), append(constraint.Coefficients, term.coefficient)
			}
		}
		l.Constraints = append(l.Constraints, constraint)
	}
	slices.Sort(l.Exclude)
	l.Exclude = slices.Compact(l.Exclude)
	return l
}
