package call

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// checkAudit refuses what a sum over parts of the users cannot prove.
func checkAudit(o *Options) {
	if !o.Audits() {
		return
	}
	for _, name := range []string{"users", "constraints", "bonus_col", "alternatives"} {
		if o.Given(name) {
			o.Failf("%s cannot be audited: leave out audit, and value the picks with scg_score", name)
		}
	}
	o.Refuse("cannot be met by an audit, whose bound comes from one more scan", "tol", "time_limit")
	if kind := selection.Kind(o.Text("objective")); kind == selection.Distance || kind.Needs().Graph {
		o.Failf("objective := '%s' cannot be audited: leave out audit, and value the picks with scg_score", kind)
	}
}

// SelectAudit is a [selection.Audit] of some users as totals, not means, with its items' ids.
// An objective is a sum over users, so the audits of separate users add up: their gains to
// the exact ones, and their linear upper bounds to upper bounds for all.
type SelectAudit struct {
	selection.Audit
	Weight float64
	// Items are those that the users rated. The others have no slope.
	Items []string

	placeOf map[string]int
}

// Listed are the ids that must be items even where no row has them.
func (c *Candidates) Listed() []string { return slices.Concat(c.IDs, c.Include) }

// Audit is that of some whole users, whose items must include the picks and the listed ones.
func (c *Candidates) Audit(ctx context.Context, call *SelectCall, objective selection.Objective, r *arrowio.Ratings, picks []string) (a SelectAudit, err error) {
	rated := ratedItems(r)
	for _, item := range rated {
		a.Items = append(a.Items, r.ItemID(item))
	}
	if a.Weight = float64(r.Users); r.Table.Weights != nil {
		a.Weight = floats.Sum(r.Table.Weights)
	}
	if a.Weight == 0 {
		return a, nil
	}
	problem := selection.Problem{Limits: c.Limits(call, r.Table.Items, r.FindItem)}
	if problem.Function, err = selection.FromRatings(ctx, &r.Table, objective); err != nil {
		return a, err
	}
	set := make([]int, len(picks))
	for i, id := range picks {
		set[i], _ = r.FindItem(id)
	}
	if a.Audit, err = problem.Audit(ctx, set); err != nil {
		return a, err
	}
	floats.Scale(a.Weight, a.Gains)
	for i, bound := range a.Bounds {
		a.Bounds[i] = selection.LinearBound{Constant: a.Weight * bound.Constant}
		for _, item := range rated {
			a.Bounds[i].Slopes = append(a.Bounds[i].Slopes, a.Weight*bound.Slopes[item])
		}
	}
	return a, nil
}

// ratedItems lists the items that some held row has.
func ratedItems(r *arrowio.Ratings) (items []int) {
	rated := make([]bool, r.Table.Items)
	for _, block := range r.Table.Blocks {
		for _, item := range block.Item {
			rated[item] = true
		}
	}
	for item := range rated {
		if rated[item] {
			items = append(items, item)
		}
	}
	return items
}

// Add adds an audit to a sum that began empty, matching their items by id.
func (sum *SelectAudit) Add(a SelectAudit) {
	if sum.placeOf == nil {
		sum.placeOf = map[string]int{}
	}
	if sum.Bounds == nil && a.Bounds != nil {
		sum.Gains, sum.Bounds = make([]float64, len(a.Gains)), make([]selection.LinearBound, len(a.Bounds))
	}
	places := make([]int, len(a.Items))
	for i, id := range a.Items {
		place, known := sum.placeOf[id]
		if !known {
			place, sum.placeOf[id] = len(sum.Items), len(sum.Items)
			sum.Items = append(sum.Items, id)
		}
		places[i] = place
	}
	for i := range sum.Bounds {
		slopes := &sum.Bounds[i].Slopes
		*slopes = append(*slopes, make([]float64, len(sum.Items)-len(*slopes))...)
	}
	sum.Weight += a.Weight
	for i, gain := range a.Gains {
		sum.Gains[i] += gain
	}
	for i, bound := range a.Bounds {
		sum.Bounds[i].Constant += bound.Constant
		for item, slope := range bound.Slopes {
			sum.Bounds[i].Slopes[places[item]] += slope
		}
	}
}

// Bound is the least of a sum's linear bounds, each at its best feasible set.
func (c *Candidates) Bound(call *SelectCall, sum *SelectAudit) (float64, error) {
	if sum.Weight == 0 {
		return math.Inf(1), nil
	}
	sum.Add(SelectAudit{Items: c.Listed()})
	limits := c.Limits(call, len(sum.Items), func(id string) (int, bool) {
		place, found := sum.placeOf[id]
		return place, found
	})
	least := math.Inf(1)
	for _, bound := range sum.Bounds {
		most, err := bound.Maximum(limits)
		if err != nil {
			return 0, err
		}
		least = min(least, most)
	}
	return least / sum.Weight, nil
}
