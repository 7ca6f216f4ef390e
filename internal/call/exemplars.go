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
		proofTolerance, timeLimit,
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

// assignsVectors reports whether a table is the source of scg_assign with a metric, and refuses the options of the other kind of source.
func (o *Options) assignsVectors(table string) bool {
	if o.Function != Assign || table != "source" {
		return false
	} else if !o.Given("metric") {
		o.Refuse("is for a source of vectors, which needs metric", "id_col", "vector_col")
		return false
	}
	o.Refuse(ForRatings, "user_col", "item_col", "value_col")
	return true
}

// ForRatings is why scg_assign refuses an option beside a metric.
const ForRatings = "is for a source of ratings, and with metric the source is (id, vector)"
