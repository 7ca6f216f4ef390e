package call

var Diversify = &Function{
	Name:        "scg_diversify",
	Description: "Picks k rows that are relevant, and unlike one another by the cosines of their vectors.",
	Arguments: []Argument{
		source(relevantLayout, "rows of an id, a vector and a relevance; with two columns every relevance is 0"),
		picks.about("the most rows to pick; NULL only with a budget"),
		number("diversity", "from 0, where only relevance counts, to 1, where it does not").or("0.5").
			must("from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 }),
		choice("objective", "logdet", "mmr"),
		idColumn, vectorColumn,
		columnName("relevance_col", "the relevance column; NULL takes the next, if there is one"),
		perColumn, selectMethod, iterations,
		batch.about("random sets in each iteration; NULL is 1"),
		selectRho, seed.about("fixes the answer"),
		vectorItems, categoryColumn, quota, quotaColumn, costColumn, budget, includeIDs, excludeIDs,
		proofTolerance, timeLimit,
	},
	Returns: "rank, item, gain, value, bound",
	Example: `WITH hits(page, embedding, score) AS (VALUES ('tea', [1, 0], 0.9), ('teas', [1, 0.1], 0.8), ('jam', [0, 1], 0.6))
  FROM scg_diversify(hits, 2);`,
}

var diversifyRun = Diversify.twin(Function{
	Name:        "scg_diversify_run",
	Description: "Runs scg_diversify, and returns one row for each solve as scg_run does. Its users are the rows.",
	Returns:     exemplarsRun.Returns,
	Example:     `WITH points AS (SELECT i, [cos(i), sin(i)] FROM range(100) t(i)) SELECT value, bound FROM scg_diversify_run(points, 3);`,
})

var relevantLayout = &Layout{Roles: []Role{
	{"id", "id_col", AsID, ByPosition},
	{"vector", "vector_col", AsIs, ByPosition},
	{"relevance", "relevance_col", AsNumber, ByPositionOrOne},
}}

// DiversifyCall is the options that act once the rows are held.
type DiversifyCall struct {
	*SelectCall
	Diversity float64
	MMR       bool
}

func ParseDiversifyCall(o *Options) (*DiversifyCall, error) {
	c := &DiversifyCall{Diversity: o.Number("diversity"), MMR: o.Text("objective") == "mmr"}
	if c.MMR {
		const reason = "does nothing with objective := 'mmr', which is one fixed rule"
		o.Refuse(reason, "T", "batch", "rho", "tol", "time_limit")
		if o.Text("method") != "auto" {
			o.Refuse(reason, "method")
		}
		if o.Seed() != 0 {
			o.Refuse(reason, "seed")
		}
	}
	var err error
	c.SelectCall, err = ParseSelectCall(o)
	return c, err
}
