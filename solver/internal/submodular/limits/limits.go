// Package limits holds the feasible sets of a selection: a size, nested quotas
// or any other matroid, a budget, linear constraints, and items that must or must not be picked.
package limits

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

// Spec is selection.Limits, which documents it.
type Spec struct {
	K                int
	Quotas           []Quota
	Cost             []float64
	Budget           float64
	Include, Exclude []int
	Independent      func(set []int) bool
	Constraints      []solver.Constraint
}

// Quota allows at most Most of its items.
type Quota struct {
	Name  string
	Items []int
	Most  int
}

// Limits is a checked Spec with the included items already counted: its quotas
// and budget are what they leave for the free items. It is never changed.
type Limits struct {
	Forced []int
	// Free marks the items that could join the forced ones.
	Free []bool
	// Groups is the tree of quotas, parents first. Group 0 is all items, with quota K.
	Groups []Group
	// GroupOf is each item's innermost group.
	GroupOf     []int32
	Cost        []float64 // nil without a budget
	Budget      float64
	Independent func(set []int) bool
	// Rows is nil without constraints. With them it has the other limits too, and a
	// subset of a feasible set need not be feasible: Witness must then be set to one that is.
	Rows    *System
	Witness []int

	constraints []solver.Constraint
	columns     sparse.Lines[float64] // of Rows
	units       []float64             // each row's mean coefficient
}

// Group is a quota in the tree.
type Group struct {
	Parent int32 // -1 for group 0
	Quota  int
}

// Uniform reports whether the size is the only limit.
func (l *Limits) Uniform() bool { return len(l.Groups) == 1 && l.Independent == nil && l.Matroid() }

// Matroid reports whether the feasible sets are those of a matroid, so that rounding loses nothing.
func (l *Limits) Matroid() bool { return l.Cost == nil && l.Rows == nil }

// FreeItems lists the free items.
func (l *Limits) FreeItems() (items []int) {
	for item, free := range l.Free {
		if free {
			items = append(items, item)
		}
	}
	return items
}

// New checks a spec for n items. name gives an item's name in errors.
func New(n int, spec Spec, name func(item int) string) (*Limits, error) {
	if err := spec.check(n, name); err != nil {
		return nil, err
	}
	l := &Limits{
		Free: slices.Repeat([]bool{true}, n), GroupOf: make([]int32, n), Groups: []Group{{-1, min(n, cmp.Or(spec.K, n))}},
		Cost: spec.Cost, Budget: spec.Budget * (1 + forgiven), Independent: spec.Independent, constraints: spec.Constraints,
	}
	quotas, err := l.nest(spec.Quotas, name)
	if err != nil {
		return nil, err
	}
	for _, item := range spec.Exclude {
		l.Free[item] = false
	}
	if err := l.force(spec, quotas, name); err != nil {
		return nil, err
	}
	room := l.NewRoom()
	for item, free := range l.Free {
		l.Free[item] = free && room.Fits(item)
	}
	if len(spec.Constraints) > 0 {
		l.constrain()
	}
	return l, nil
}

func (s Spec) check(n int, name func(int) string) error {
	switch {
	case s.K < 0:
		return fmt.Errorf("k must not be negative, got %d", s.K)
	case s.Cost != nil && len(s.Cost) != n:
		return fmt.Errorf("there are %d costs for %d items", len(s.Cost), n)
	case !(s.Budget >= 0) || math.IsInf(s.Budget, 0):
		return fmt.Errorf("the budget must be a finite number of at least 0, got %v", s.Budget)
	case s.Cost == nil && s.Budget != 0:
		return errors.New("a budget needs the items' costs")
	case s.Independent != nil && (s.Cost != nil || s.Quotas != nil):
		return errors.New("an independence test cannot be combined with quotas or a budget: together they are no matroid")
	case s.Independent != nil && len(s.Constraints) > 0:
		return errors.New("an independence test cannot be combined with constraints")
	}
	for _, c := range s.Constraints {
		if err := checkConstraint(c, n); err != nil {
			return err
		}
	}
	for item, cost := range s.Cost {
		if !(cost >= 0) || math.IsInf(cost, 0) {
			return fmt.Errorf("item %s costs %v, but a cost must be a finite number of at least 0", name(item), cost)
		}
	}
	lists := [][]int{s.Include, s.Exclude}
	for _, quota := range s.Quotas {
		if lists = append(lists, quota.Items); quota.Most < 0 {
			return fmt.Errorf("the quota of %s is negative", quota.Name)
		}
	}
	for _, list := range lists {
		if len(list) > 0 && (slices.Min(list) < 0 || slices.Max(list) >= n) {
			return fmt.Errorf("the limits name an item outside 0 to %d", n-1)
		}
	}
	return nil
}

// ErrOverlap is the error of quotas that do not nest.
var ErrOverlap = errors.New("overlaps another quota without lying inside it")

// nest builds the tree of groups, and returns the quota behind each.
func (l *Limits) nest(quotas []Quota, name func(int) string) ([]Quota, error) {
	quotas = append([]Quota{{}}, quotas...)
	quotas = quotas[:1+len(slices.DeleteFunc(quotas[1:], func(q Quota) bool { return len(q.Items) == 0 }))]
	slices.SortStableFunc(quotas[1:], func(a, b Quota) int { return len(b.Items) - len(a.Items) })
	for _, quota := range quotas[1:] {
		parent, group := l.GroupOf[quota.Items[0]], int32(len(l.Groups))
		for _, item := range quota.Items {
			if l.GroupOf[item] != parent {
				return nil, fmt.Errorf("%s lists item %s twice, or %w", quota.Name, name(item), ErrOverlap)
			}
			l.GroupOf[item] = group
		}
		l.Groups = append(l.Groups, Group{parent, quota.Most})
	}
	return quotas, nil
}

// force takes the included items out of the quotas and the budget.
func (l *Limits) force(spec Spec, quotas []Quota, name func(int) string) error {
	for _, item := range slices.Compact(slices.Sorted(slices.Values(spec.Include))) {
		if !l.Free[item] {
			return fmt.Errorf("item %s is both included and excluded: take it out of one list", name(item))
		}
		l.Free[item], l.Forced = false, append(l.Forced, item)
		for group := l.GroupOf[item]; group >= 0; group = l.Groups[group].Parent {
			if l.Groups[group].Quota--; l.Groups[group].Quota >= 0 {
				continue
			}
			if group == 0 {
				return fmt.Errorf("including item %s makes more than k = %d items: include fewer, or raise k", name(item), spec.K)
			}
			return fmt.Errorf("including item %s breaks the quota of %d for %s: include fewer, or raise the quota",
				name(item), quotas[group].Most, quotas[group].Name)
		}
		if l.Cost != nil {
			if l.Budget -= l.Cost[item]; l.Budget < 0 {
				return fmt.Errorf("including item %s overspends the budget of %v: include fewer, or raise the budget", name(item), spec.Budget)
			}
		}
		if l.Independent != nil && !l.Independent(l.Forced) {
			return fmt.Errorf("including item %s makes the set dependent", name(item))
		}
	}
	return nil
}
