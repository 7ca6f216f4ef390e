package call

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/duckwolfe/duckwolfe/arrowio"
	"github.com/duckwolfe/duckwolfe/solver/selection"
)

// SelectCall is the options that act once the rows are held.
type SelectCall struct {
	k        int // 0 for any number
	budgeted bool
	quotas   []int
	budget   float64
	Settings selection.Settings
	// Idle, if not empty, is a notice of the options that the method does not use.
	Idle string
}

const maxPicks = math.MaxInt32

func ParseSelectCall(o *Options) (*SelectCall, error) {
	c := &SelectCall{k: o.Int("k"), budget: o.Number("budget"), Settings: selection.Settings{
		Method: selection.Method(o.method()), Iterations: o.Int("T"), Batch: o.Int("batch"),
		Rho: o.Schedule("rho"), Seed: o.Seed(), Details: o.Detailed(),
	}}
	given := func(name string) bool { return o.Function.Has(name) && o.Given(name) }
	switch c.budgeted = o.Given("budget"); {
	case c.budgeted != o.Given("cost_col"):
		o.Failf("budget and cost_col go together: pass both, with items, or neither")
	case o.Given("k") || c.budgeted || given("bonus_col") || given("constraints"):
	case o.Function.Has("bonus_col"):
		o.Failf("k must be at least 1, got NULL: it may be NULL only with a budget, constraints or bonus_col")
	default:
		o.Failf("k must be at least 1, got NULL: it may be NULL only with a budget")
	}
	if given("alternatives") {
		c.Settings.Alternatives = o.Int("alternatives")
	}
	parseProof(o, &c.Settings)
	checkAudit(o)
	c.quotas, c.Idle = parseQuotas(o), idleOptions(o)
	return c, nil
}

// parseProof reads tol and time_limit, where the function has them.
func parseProof(o *Options, settings *selection.Settings) {
	if o.Function.Has("tol") && o.Given("tol") {
		settings.Tol = new(o.Number("tol"))
	}
	if o.Function.Has("time_limit") && o.Given("time_limit") {
		settings.TimeLimit = max(1, time.Duration(o.Number("time_limit")*float64(time.Second)))
	}
}

func idleOptions(o *Options) string {
	method := o.Text("method")
	unused := map[string][]string{"greedy": {"T", "batch"}, "batch_greedy": {"T"}}[method]
	if unused = slices.DeleteFunc(unused, func(name string) bool { return !o.Given(name) }); len(unused) == 0 {
		return ""
	}
	return fmt.Sprintf("method := '%s' makes one step for each pick, and does not use %s", method, strings.Join(unused, " or "))
}

// ParseObjective reads the objective, and sets what it needs of the collection.
func ParseObjective(o *Options, collect *arrowio.RatingsOptions) selection.Objective {
	objective := selection.Objective{Kind: selection.Kind(o.Text("objective")), Cap: o.Number("cap")}
	if o.Function.Has("power") {
		objective.Power = o.Number("power")
	}
	if collect.IfNegative = "if they are negated distances, pass the distances with objective := 'distance'"; objective.Kind == selection.Distance {
		collect.IfNegative = ""
	}
	needs := objective.Kind.Needs()
	for _, parameter := range []string{"power", "cap"} {
		if !o.Function.Has(parameter) {
			continue
		} else if parameter != needs.Parameter {
			o.Refuse("is only for objective := '"+kindsThatRead(parameter)+"'", parameter)
		} else if needs.Required && !o.Given(parameter) {
			o.Failf("objective := '%s' needs %s, %s", objective.Kind, parameter, o.Function.Argument(parameter).Description)
		}
	}
	if collect.Most, collect.Graph = needs.Most, needs.Graph; needs.Graph {
		if o.Function.Has("sample") {
			o.Refuse("is not for objective := '"+string(objective.Kind)+"', which holds the whole graph", "sample")
		}
		o.Refuse("is not for objective := '"+string(objective.Kind)+"', which has nodes and no users", "users")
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
