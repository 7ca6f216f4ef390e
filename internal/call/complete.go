package call

import "github.com/duckwolfe/duckwolfe/solver/completion"

var Complete = &Function{
	Name:        "sfw_complete",
	Description: "Fits a low-rank matrix to some of its entries, and proves how far half its sum of squared errors can be above the least.",
	Arguments: []Argument{
		source(entriesLayout, "rows of row id, column id and value"),
		radius.about("the largest nuclear norm; NULL chooses it on held-out entries"),
		iterations.about("Frank-Wolfe iterations; NULL is 1000, or 10 before the finish of auto"),
		flag("psd", "false", "fit a symmetric, positive semidefinite matrix, whose rows and columns are the same ids").at(Scan),
		descentMethod,
		flag("center", "NULL", "first take out a bias for each row and column; NULL is false with radius or psd, and else chosen on held-out entries"),
		tolerance.about("the gap, as a share of the objective, at which a fit has converged; NULL is 1e-4"),
		batch.about("entries sampled in each iteration; NULL is a tenth of them and at least 100, or 1 for growing_fw"),
		paperRho, step, seed,
		sample.about("keep only this many row ids, each with all its entries, drawn as they stream past"),
		rowIDs, columnIDs,
		valueColumn.about("the column of values; NULL takes the next"),
		fitGroups,
	},
	Returns: "side, id, factors, objective, gap, bias",
	Example: `WITH products AS (SELECT a, b, a * b FROM range(1, 6) s(a), range(1, 6) t(b) WHERE a <> b)
  FROM sfw_complete(products, 55);`,
}

var completeRun = Complete.twin(Function{
	Name:        "sfw_complete_run",
	Description: "Runs sfw_complete, and returns one row for each fit with its trace, its status and what it read.",
	Returns: "model, trace, objective, gap, error, radius, status, rank, centered, held_out_rmse, rows, rows_held, " +
		"rows_skipped, sampled, method, iterations, seconds",
	Example: `WITH products AS (SELECT a, b, a * b FROM range(1, 21) s(a), range(1, 21) t(b) WHERE (a + 2 * b) % 5 > 0)
  SELECT radius, rank, status FROM sfw_complete_run(products);`,
})

var Fill = &Function{
	Name: "sfw_fill",
	Description: "Predicts each pair of a row and a column from a saved model. An id that the model lacks counts as the average " +
		"id of its side.",
	Arguments: []Argument{
		source(pairsLayout, "rows of row id and column id"),
		table("model", savedLayout, Solve, "the rows of sfw_complete, saved anywhere").required(),
		rowIDs, columnIDs, modelGroups,
	},
	Returns: "the source's columns, prediction",
	Example: `WITH products AS (SELECT a, b, a * b FROM range(1, 6) s(a), range(1, 6) t(b) WHERE a <> b),
  fitted AS (FROM sfw_complete(products, 55)), pairs(a, b) AS (VALUES (3, 3), (4, 4)) FROM sfw_fill(pairs, fitted);`,
}

var (
	pairsLayout   = &Layout{check: checkNoPrediction, Roles: entriesLayout.Roles[:2]}
	entriesLayout = &Layout{Roles: []Role{
		{"row", "row_col", AsID, ByPosition},
		{"column", "column_col", AsID, ByPosition},
		{"value", "value_col", AsNumber, ByPosition},
	}}

	rowIDs    = columnName("row_col", "the column of row ids; NULL takes the first that no option names")
	columnIDs = columnName("column_col", "the column of column ids; NULL takes the next")
)

// CompleteCall is the options that act once the entries are held.
type CompleteCall struct {
	Problem  completion.Problem
	Settings completion.Settings
}

func ParseCompleteCall(o *Options) (CompleteCall, error) {
	c := CompleteCall{
		completion.Problem{Radius: o.Number("radius"), PSD: o.Flag("psd")},
		completion.Settings{
			Method: completion.Method(o.method()), Iterations: o.Int("T"), Batch: o.Int("batch"),
			Rho: o.Schedule("rho"), Step: o.Schedule("step"), Tolerance: o.Number("tol"), Seed: o.Seed(),
		},
	}
	if o.Given("center") {
		if c.Problem.Center = new(o.Flag("center")); c.Problem.PSD && *c.Problem.Center {
			o.Refuse("adds biases, which a positive semidefinite matrix cannot have", "center")
		}
	}
	if c.Settings.Method == completion.FW {
		o.Refuse("does nothing with method := 'fw', which reads every entry", "batch")
	}
	return c, nil
}
