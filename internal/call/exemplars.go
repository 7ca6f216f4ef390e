package call

var Exemplars = &Function{
	Name:        "scg_exemplars",
	Description: "Picks the k rows whose vectors best represent all the rows.",
	Arguments: []Argument{
		source(vectorsLayout, "rows of an id and a vector, which is a LIST or ARRAY of numbers"),
		picks.about("the most rows to pick; NULL only with a budget"),
		iterations.about("iterations; NULL is 100, or fewer for under 450 rows"),
		choice("metric", "cosine", "euclidean").at(Scan),
		idColumn, vectorColumn,
		number("redundancy", "how much similar picks are penalised; at 1, two equal picks cost what one row is worth").atLeast(0).or("0").at(Scan),
		selectMethod,
		batch.about("rows sampled in each iteration; NULL is 24"),
		selectRho, seed,
		sample.about("keep only this many rows, drawn as they stream past"),
		rowWeights, perColumn,
		vectorItems, categoryColumn, quota, quotaColumn, costColumn, budget, includeIDs, excludeIDs,
	},
	Returns: "rank, item, gain, value, bound",
	Example: `WITH points AS (SELECT i, [cos(i), sin(i)] FROM range(100) t(i)) FROM scg_exemplars(points, 4);`,
}

var exemplarsRun = Exemplars.twin(Function{
	Name:        "scg_exemplars_run",
	Description: "Runs scg_exemplars, and returns one row for each solve as scg_run does. Its users are the rows.",
	Returns: "selection, fractional, trace, method, value, bound, guarantee, curvature, users, users_held, items, rows, " +
		"rows_skipped, sampled, iterations, seconds",
	Example: `WITH points AS (SELECT i, [cos(i), sin(i)] FROM range(100) t(i)) SELECT value, bound, users FROM scg_exemplars_run(points, 4);`,
})

var vectorsLayout = &Layout{Roles: []Role{
	{"id", "id_col", AsID, ByPosition},
	{"vector", "vector_col", AsIs, ByPosition},
	{"weight", "weight_col", AsNumber, OnlyIfNamed},
}}

// The arguments that scg_diversify shares.
var (
	idColumn     = columnName("id_col", "the id column; NULL takes the first that no option names")
	vectorColumn = columnName("vector_col", "the vector column; NULL takes the next")
	vectorItems  = itemsTable.about("a table of the candidates, with the id first")
	includeIDs   = include.about("a list of ids that must be picked")
	excludeIDs   = exclude.about("a list of ids that must not be picked")
)
