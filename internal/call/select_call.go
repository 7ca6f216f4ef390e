package call

import (
	"math"
	"strings"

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

func ParseSelectCall(o *Options) (*SelectCall, error) {
	c := &SelectCall{k: o.Int("k"), budget: o.Number("budget"), Settings: selection.Settings{
		Method: selection.Method(o.method()), Iterations: o.Int("T"), Batch: o.Int("batch"),
		Rho: o.Schedule("rho"), Seed: o.Seed(), Details: o.Detailed(),
	}}
	switch {
	case o.Given("budget") != o.Given("cost_col"):
		o.Failf("budget and cost_col go together: pass both, with items, or neither")
	case !o.Given("k") && !o.Given("budget"):
		o.Failf("k must be at least 1, got NULL: it may be NULL only with a budget")
	}
	c.quotas = parseQuotas(o)
	return c, nil
}

// ParseObjective reads the objective, and sets what it needs of the collection.
func ParseObjective(o *Options, collect *arrowio.RatingsOptions) selection.Objective {
	objective := selection.Objective{Kind: selection.Kind(o.Text("objective")), Power: o.Number("power"), Cap: o.Number("cap")}
	needs := objective.Kind.Needs()
	for _, parameter := range []string{"power", "cap"} {
		if parameter != needs.Parameter {
			o.Refuse("is only for objective := '"+kindsThatRead(parameter)+"'", parameter)
		} else if needs.Required && !o.Given(parameter) {
			o.Failf("objective := '%s' needs %s, %s", objective.Kind, parameter, o.Function.Argument(parameter).Description)
		}
	}
	if collect.Most, collect.Graph = needs.Most, needs.Graph; needs.Graph {
		if o.Function.Has("sample") {
			o.Refuse("is not for objective := '"+string(objective.Kind)+"', which holds the whole graph", "sample")
		}
		o.Refuse("weighs users, but a "+string(objective.Kind)+" has only edges, which value_col weighs", "weight_col")
	}
	return objective
}

func kinds(has func(selection.Needs) bool) (names []string) {
	for _, kind := range selection.Kinds() {
		if has(kind.Needs()) {
			names = append(names, string(kind))
		}
	}
	return names
}

func kindsThatRead(parameter string) string {
	return strings.Join(kinds(func(n selection.Needs) bool { return n.Parameter == parameter }), "' or '")
}
