package call

import "github.com/duckwolfe/duckwolfe/solver/selection"

var Select = &Function{
	Name:        "scg_select",
	Description: "Picks the k items that serve the users best, and proves how much any other choice could be worth.",
	Arguments: []Argument{
		source(ratingsLayout, "rows of user, item and value; with two columns every value is 1"),
		picks.about("the most items to pick; NULL only with a budget, constraints or bonus_col"),
		iterations, objective, selectMethod,
		batch.about("users sampled in each iteration; NULL follows the size of the problem"),
		selectRho, seed, sample, userColumn, itemColumn, valueColumn, populationWeights, perColumn, power, saturation,
		itemsTable, categoryColumn, quota, quotaColumn, costColumn, budget, include, exclude,
		usersTable, itemConstraints, bonusColumn, proofTolerance, timeLimit,
		Count("alternatives", 1, 10_000, "return this many different sets, the best first, and add a column choice").at(Plan).local(onOneMachine),
		audit,
	},
	Returns: "rank, item, gain, value, bound",
	Example: `WITH ratings(person, film, stars) AS (VALUES (1, 'Alien', 5), (1, 'Brazil', 4), (2, 'Brazil', 4), (2, 'Cars', 5))
  FROM scg_select(ratings, 2);`,
}

var selectRun = Select.twin(Function{
	Name:        "scg_run",
	Description: "Runs scg_select, and returns one row for each solve with its trace, its guarantee and what it read.",
	Returns: "selection, fractional, trace, method, value, bound, guarantee, curvature, users, users_held, items, rows, " +
		"rows_skipped, sampled, iterations, seconds",
	Example: `WITH ratings AS (SELECT i // 5 AS person, i * i % 7 AS film, 1 + i % 5 AS stars FROM range(100) t(i))
  SELECT value, bound, guarantee, users FROM scg_run(ratings, 2);`,
})

var Score = &Function{
	Name:        "scg_score",
	Description: "Gives the exact value of a selection over the whole source, however large.",
	Arguments: []Argument{
		source(ratingsLayout, "rows of user, item and value, as for scg_select"),
		table("selection", savedLayout, Scan, "a table with a column named item, or with the items first").required(),
		objective, userColumn, itemColumn, valueColumn, populationWeights,
		perColumn.about("score each group on its own, with its own items if selection has a column per"),
		power.about("the exponent of concave; NULL is 0.5"),
		saturation, usersTable,
		itemsTable.about("a table of the items, with the item first, which must list the selection's"),
		bonusColumn,
	},
	Returns: "value",
	Example: `WITH ratings(person, film, stars) AS (VALUES (1, 'Alien', 5), (1, 'Brazil', 4), (2, 'Cars', 5)),
  slate AS (SELECT 'Brazil' AS item) FROM scg_score(ratings, slate);`,
}

var ratingsLayout = &Layout{Roles: []Role{
	{"user", "user_col", AsID, ByPosition},
	{"item", "item_col", AsID, ByPosition},
	{"value", "value_col", AsNumber, ByPositionOrOne},
	{"weight", "weight_col", AsNumber, OnlyIfNamed},
}}

// The arguments that other functions share with scg_select.
var (
	picks        = Count("k", 1, maxPicks, "the most items to pick; NULL only with a budget")
	objective    = choice("objective", kinds(func(selection.Needs) bool { return true })...).at(Scan)
	selectMethod = choice("method", "auto", "scg", "nmscg", "sga", "fw", "batch_greedy", "greedy")
	selectRho    = rho("[0.5, 0, 2/3]")
	userColumn   = columnName("user_col", "the user column; NULL takes the first that no option names")
	itemColumn   = columnName("item_col", "the item column; NULL takes the next")
	valueColumn  = columnName("value_col", "the value column; NULL takes the next, if there is one")
	userWeights  = columnName("weight_col", "the column with each user's weight, repeated on the user's rows")
	power        = positive("power", "the exponent of concave, above 0 and at most 1; NULL is 0.5").at(Scan).
			must("at most 1, or gains would grow instead of diminish", func(x float64) bool { return x <= 1 })
	saturation     = positive("cap", "the sum at which saturated stops counting, or the most distance that a user counts for").at(Scan)
	itemsTable     = table("items", itemsLayout, Scan, "a table of the candidates, with the item first")
	categoryColumn = columnName("category_col", "a column of items, or a list of nested ones, coarsest first; a LIST in it is several categories").list()
	quota          = number("quota", "the most picks in a category; a list with a list of columns").list()
	quotaColumn    = columnName("quota_col", "instead of quota: the column or columns of items with each category's quota").list()
	costColumn     = columnName("cost_col", "the column of items with the costs")
	budget         = number("budget", "the most that the picks may cost together").atLeast(0)
	include        = idList("include", "a list of items that must be picked")
	exclude        = idList("exclude", "a list of items that must not be picked")

	populationWeights = userWeights.about("the column with each user's weight: in users, or repeated on the user's rows")
	itemConstraints   = constraintsTable.about("a table of name, variable, coefficient, sense and rhs, whose variables are items, 1 if picked").
				at(Scan).local(onOneMachine)
	bonusColumn    = columnName("bonus_col", "the column of items with how much better each pick makes the value; a cost is negative").local(onOneMachine)
	proofTolerance = number("tol", "go on until bound is within this share of value; 0 asks for the proved optimum, and NULL for the usual effort").
			atLeast(0).local(onOneMachine)
	timeLimit = positive("time_limit", "the seconds after which that search gives its best so far; without tol it looks for the optimum").
			atMost(1e9).local(onOneMachine)
)

const onOneMachine = "use scg_select, with sample if the rows do not fit"
