package call

import "github.com/duckwolfe/duckwolfe/solver/continuous"

var Allocate = &Function{
	Name:        "scg_allocate",
	Description: "Splits a budget among items so as to reach the most users, and proves how many any other split could reach.",
	Arguments: []Argument{
		source(audienceLayout, "rows of user, item and p, the probability that one unit of the item reaches the user"),
		budget.about("the most that the amounts may cost together; NULL leaves it to upper and the constraints"),
		iterations,
		amountLimit.about("the greatest amount of every item, or a list in the items' order"),
		constraintsTable.about("a table of name, variable, coefficient, sense and rhs, whose variables are items").at(Scan),
		itemsTable,
		costColumn.about("the column of items with the cost of one unit; NULL makes each cost 1"),
		gamma.about("the weak-DR ratio, for the guarantee; NULL is 1"),
		ascentMethod,
		tolerance.about("finish when the bound is within this share of the value; NULL is 1e-6"),
		batch.about("users sampled in each iteration; NULL is up to 32"),
		paperRho, seed, sample, userColumn, itemColumn,
		valueColumn.about("the column of probabilities; NULL takes the next"),
		userWeights, perColumn,
	},
	Returns: "item, x, value, bound",
	Example: `WITH sees(person, channel, p) AS (VALUES (1, 'radio', 0.2), (2, 'radio', 0.1), (2, 'web', 0.3), (3, 'web', 0.1))
  FROM scg_allocate(sees, 10);`,
}

var allocateRun = Allocate.twin(Function{
	Name:        "scg_allocate_run",
	Description: "Runs scg_allocate, and returns one row for each solve with its trace, its guarantee and what it read.",
	Returns: "allocation, trace, method, value, bound, guarantee, status, spent, users, users_held, items, rows, " +
		"rows_skipped, sampled, iterations, seconds",
	Example: `WITH sees AS (SELECT i // 3 AS person, i * i % 7 AS channel, (1 + i % 5) / 20 AS p FROM range(90) t(i))
  SELECT value, bound, guarantee, spent FROM scg_allocate_run(sees, 5);`,
})

var audienceLayout = &Layout{Roles: []Role{
	{"user", "user_col", AsID, ByPosition},
	{"item", "item_col", AsID, ByPosition},
	{"value", "value_col", AsNumber, ByPosition},
	{"weight", "weight_col", AsNumber, OnlyIfNamed},
}}

// AllocateCall is the options that act once the rows are held.
type AllocateCall struct {
	ContinuousCall
	Budget *float64
}

func ParseAllocateCall(o *Options) (*AllocateCall, error) {
	c := &AllocateCall{ContinuousCall: parseAscentCall(o)}
	if o.Given("budget") {
		c.Budget = new(o.Number("budget"))
	} else {
		o.Refuse("does nothing without a budget", "cost_col")
	}
	if method := c.Settings.Method; method != continuous.Auto && method != continuous.SCG {
		o.Refuse("does nothing with method := '"+string(method)+"', whose guarantee does not depend on it", "gamma")
	}
	c.noteIdle(o.Given("gamma") && !o.Detailed(), "gamma changes only the guarantee, which scg_allocate_run shows")
	return c, nil
}
