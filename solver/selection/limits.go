package selection

import (
	"errors"
	"fmt"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// Limits say which sets are feasible. The zero value allows every set.
type Limits struct {
	// K is the most items to pick; 0 means any number.
	K int
	// Quotas must nest: two that share an item lie one inside the other.
	Quotas []Quota
	// Cost, if set, has each item's cost, and the total may not exceed Budget.
	Cost   []float64
	Budget float64
	// Include must be picked, and counts against every limit; Exclude must not.
	Include, Exclude []int
	// Independent, if set, is the independence test of a matroid. It may be
	// called from several goroutines at once, and must not change or keep its
	// argument. It cannot be combined with quotas, a budget or constraints.
	Independent func(set []int) bool
	// Overlapping has quotas that need not nest.
	Overlapping []Quota
	// Constraints have the items as variables, which are 1 if picked and else 0.
	Constraints []solver.Constraint
}

// Quota allows at most Most of its Items. Name is for error messages.
type Quota struct {
	Name  string
	Items []int
	Most  int
}

// checked keeps overlapping quotas as quotas if they happen to nest, since a matroid has a guarantee.
func (l Limits) checked(items int, name func(item int) string) (*limits.Limits, error) {
	spec := limits.Spec{K: l.K, Cost: l.Cost, Budget: l.Budget, Include: l.Include, Exclude: l.Exclude,
		Independent: l.Independent, Constraints: slices.Clip(l.Constraints)}
	for i, quota := range slices.Concat(l.Quotas, l.Overlapping) {
		if quota.Name == "" {
			quota.Name = fmt.Sprintf("quota %d", i)
		}
		spec.Quotas = append(spec.Quotas, limits.Quota(quota))
	}
	checked, err := limits.New(items, spec, name)
	if len(l.Overlapping) == 0 || !errors.Is(err, limits.ErrOverlap) {
		return checked, err
	}
	spec.Quotas = spec.Quotas[:len(l.Quotas)]
	for _, quota := range l.Overlapping {
		spec.Constraints = append(spec.Constraints, solver.Constraint{Name: quota.Name, Variables: quota.Items,
			Coefficients: slices.Repeat([]float64{1}, len(quota.Items)), Sense: solver.AtMost, RHS: float64(quota.Most)})
	}
	return limits.New(items, spec, name)
}
