package params

import (
	"math"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// SelectCall is the options that act once the rows are held.
type SelectCall struct {
	k        int // 0 with only a budget
	quotas   []int
	budget   float64
	Settings selection.Settings
}

const maxPicks = math.MaxInt32

func ParseSelectCall(o *Options) *SelectCall {
	c := &SelectCall{k: o.Count("k", 0, 1, maxPicks), budget: o.Number("budget", 0), Settings: selection.Settings{
		Method:     selection.Method(o.Choice("method", "auto", "scg", "nmscg", "sga", "fw", "batch_greedy", "greedy")),
		Iterations: o.Iterations(), Batch: o.Batch(), Rho: o.Schedule("rho"), Seed: o.Seed(), Details: o.Flag("details", false),
	}}
	switch {
	case o.Given("budget") != o.Given("cost_col"):
		o.Failf("budget and cost_col go together: pass both, with items, or neither")
	case c.budget < 0:
		o.Failf("budget must be at least 0, got %v", c.budget)
	case !o.Given("k") && !o.Given("budget"):
		o.Failf("k must be at least 1, got NULL: it may be NULL only with a budget")
	}
	switch method := c.Settings.Method; method {
	case selection.Greedy:
		o.Refuse("does nothing with method := 'greedy', which is exact", "rho")
	case selection.FW, selection.SGA, selection.BatchGreedy:
		o.Refuse("does nothing with method := '"+string(method)+"', which does not average", "rho")
	}
	c.quotas = parseQuotas(o)
	return c
}

// ParseObjective reads the objective, and sets what it needs of the collection.
func ParseObjective(o *Options, collect *arrowio.RatingsOptions) selection.Objective {
	objective := selection.Objective{
		Kind:  selection.Kind(o.Choice("objective", "facility_location", "concave", "coverage", "probabilistic", "saturated", "cut")),
		Power: o.Positive("power", 0),
		Cap:   o.Positive("cap", 0),
	}
	if objective.Kind != selection.Concave {
		o.Refuse("is only for objective := 'concave'", "power")
	}
	if objective.Kind != selection.Saturated {
		o.Refuse("is only for objective := 'saturated'", "cap")
	}
	switch objective.Kind {
	case selection.Concave:
		if objective.Power > 1 {
			o.Failf("power must be at most 1, or gains would grow instead of diminish; got %v", objective.Power)
		}
	case selection.Saturated:
		if !o.Given("cap") {
			o.Failf("objective := 'saturated' needs cap, the sum at which a user is satisfied")
		}
	case selection.Probabilistic:
		collect.Most = 1
	case selection.Cut:
		collect.Graph = true
		o.Refuse("is not for objective := 'cut', which holds the whole graph", "sample")
		o.Refuse("weighs users, but a cut has only edges, which value_col weighs", "weight_col")
	}
	return objective
}
