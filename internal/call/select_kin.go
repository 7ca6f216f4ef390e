package call

import "github.com/duckwolfe/duckwolfe/solver/selection"

var Cover = &Function{
	Name:        "scg_cover",
	Description: "Picks the fewest or cheapest items whose value reaches a target, and proves how little any other choice could cost.",
	Arguments: []Argument{
		source(ratingsLayout, "rows of user, item and value, as for scg_select"),
		number("target", "the value to reach, or for distance to get down to; NULL is that of all the candidates together"),
		perUser.or("'coverage'"),
		picks.about("the most items to pick"),
		userColumn, itemColumn, valueColumn, populationWeights, perColumn, power, saturation,
		itemsTable, categoryColumn, quota, quotaColumn,
		costColumn.about("the column of items with the costs; NULL makes each cost 1"),
		budget, include, exclude, usersTable, itemConstraints,
		proofTolerance.about("go on until bound is within this share of cost; 0 asks for the proved optimum, and NULL for the usual effort"),
		timeLimit, sample, seed.about("fixes the sample"),
	},
	Returns: "rank, item, gain, value, cost, bound",
	Example: `WITH near(town, site) AS (VALUES ('Ayr', 'A'), ('Bude', 'A'), ('Bude', 'B'), ('Cork', 'B'), ('Cork', 'C'))
  FROM scg_cover(near);`,
}

var Assign = &Function{
	Name:        "scg_assign",
	Description: "Gives each user's best pick of a selection.",
	Arguments: []Argument{
		source(ratingsLayout, "rows of user, item and value, as for scg_select; with metric, of an id and a vector"),
		table("selection", savedLayout, Scan, "a table with a column named item, or with the items first; ties go to its lower rank").required(),
		perUser,
		choice("metric", "cosine", "euclidean").or("NULL").at(Plan).about("cosine or euclidean, for a source of vectors; value is then the cosine or the squared distance"),
		userColumn, itemColumn, valueColumn,
		userWeights.about("a column of weights, which is then not taken by position"),
		perColumn.about("assign each group on its own, to its own items if selection has a column per"),
		saturation.about("for distance, how far a pick may be and still serve; for saturated, the most that one counts for"),
		usersTable,
		idColumn.about("with metric, the id column; NULL takes the first that no option names"),
		vectorColumn.about("with metric, the vector column; NULL takes the next"),
	},
	Returns: "user, item, value",
	Example: `WITH ratings(person, film, stars) AS (VALUES (1, 'Alien', 5), (1, 'Brazil', 4), (2, 'Brazil', 4), (2, 'Cars', 5)),
  picks AS (FROM scg_select(ratings, 2)) FROM scg_assign(ratings, picks);`,
}

// perUser is the objectives that are a mean over users.
var perUser = choice("objective", kinds(func(needs selection.Needs) bool { return !needs.Graph })...).at(Scan)

// CoverCall is the options of scg_cover that act once the rows are held.
type CoverCall struct {
	SelectCall
	Target *float64
}

func ParseCoverCall(o *Options) (*CoverCall, error) {
	c := &CoverCall{SelectCall: SelectCall{k: o.Int("k"), quotas: parseQuotas(o)}}
	if o.Given("target") {
		c.Target = new(o.Number("target"))
	}
	if c.budgeted, c.budget = o.Given("budget"), o.Number("budget"); c.budgeted && !o.Given("cost_col") {
		o.Failf("budget needs cost_col, the column of items with the costs; to limit the number of picks, pass k")
	}
	parseProof(o, &c.Settings)
	return c, nil
}
