package call

import (
	"fmt"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/solver/completion"
)

var Complete = &Function{
	Name:        "sfw_complete",
	Description: "Fits a low-rank matrix to some of its entries, and proves how far half its sum of squared errors can be above the least.",
	Arguments: []Argument{
		source(entriesLayout, "rows of row id, column id and value"),
		radius.about("the largest nuclear norm; NULL chooses it on held-out entries"),
		iterations.about("Frank-Wolfe iterations; NULL is 1000, or 10 before the finish of auto, which takes none without radius"),
		flag("psd", "false", "fit a symmetric, positive semidefinite matrix, whose rows and columns are the same ids").at(Scan),
		descentMethod,
		flag("center", "NULL", "first take out a bias for each row and column; NULL is true with standardize, else false with radius or psd, "+
			"and else chosen on held-out entries"),
		tolerance.about("the gap, as a share of the objective, at which a fit has converged; NULL is 1e-4"),
		batch.about("entries sampled in each iteration; NULL is a tenth of them and at least 100, or 1 for growing_fw"),
		paperRho, step, seed,
		sample.about("keep only this many row ids, each with all its entries, drawn as they stream past"),
		rowIDs, columnIDs,
		valueColumn.about("the column of values; NULL takes the next"),
		fitGroups,
		flag("standardize", "NULL", "fit each column in units of its own spread; NULL is false with radius or psd, "+
			"and else chosen on held-out entries"),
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
		table("model", factorsLayout, Solve, "the rows of sfw_complete, saved anywhere").required(),
		rowIDs, columnIDs, modelGroups,
	},
	Returns: "the source's columns, prediction",
	Example: `WITH products AS (SELECT a, b, a * b FROM range(1, 6) s(a), range(1, 6) t(b) WHERE a <> b),
  fitted AS (FROM sfw_complete(products, 55)), pairs(a, b) AS (VALUES (3, 3), (4, 4)) FROM sfw_fill(pairs, fitted);`,
}

var Top = &Function{
	Name:        "sfw_top",
	Description: "Gives each row id of a saved model its n columns with the highest predictions. Ties go to the lower column id.",
	Arguments: []Argument{
		table("model", rankedLayout, Plan, "the rows of sfw_complete, saved anywhere").required(),
		Count("n", 1, 1_000_000_000, "how many columns to give for each row").required(),
		table("seen", seenLayout, Solve, "rows of row id and column id: the pairs to leave out"),
		rowIDs.about("the column of row ids in seen; NULL takes the first that no option names"),
		columnIDs.about("the column of column ids in seen; NULL takes the next"),
		perColumn.about("for a model fitted with per_col: the column of groups in seen; adds a first column per"),
	},
	Returns: "row_id, rank, column_id, prediction",
	Example: `WITH products AS (SELECT a, b, a * b FROM range(1, 6) s(a), range(1, 6) t(b) WHERE a < b + 2),
  fitted AS (FROM sfw_complete(products, 55)) FROM sfw_top(fitted, 2, seen := products);`,
}

func checkFactors(_ string, _, all, _ []string) error {
	for _, name := range []string{"side", "id", "factors", "bias"} {
		if naming.Index(all, name) < 0 {
			return fmt.Errorf("model needs the columns side, id, factors and bias, as sfw_complete gives them, and has (%s)", listColumns(all))
		}
	}
	return nil
}

var (
	factorsLayout = &Layout{check: checkFactors, Roles: []Role{{"columns", "", AsSaved, ManyOrRest}}}
	rankedLayout  = &Layout{check: checkFactors, group: "per", Roles: []Role{{"id", "id", AsID, ByName}, factorsLayout.Roles[0]}}
	seenLayout    = &Layout{Roles: append(entriesLayout.Roles[:2:2], Role{"group", PerOption, AsText, OnlyIfNamed})}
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
	// Idle is a notice of the options that cannot act, or empty.
	Idle string
}

func ParseCompleteCall(o *Options) (CompleteCall, error) {
	c := CompleteCall{
		Problem: completion.Problem{Radius: o.Number("radius"), PSD: o.Flag("psd")},
		Settings: completion.Settings{
			Method: completion.Method(o.method()), Iterations: o.Int("T"), Batch: o.Int("batch"),
			Rho: o.Schedule("rho"), Step: o.Schedule("step"), Tolerance: o.Number("tol"), Seed: o.Seed(),
		},
	}
	if o.Given("center") {
		if c.Problem.Center = new(o.Flag("center")); c.Problem.PSD && *c.Problem.Center {
			o.Refuse("adds biases, which a positive semidefinite matrix cannot have", "center")
		}
	}
	if o.Given("standardize") {
		if c.Problem.Standardize = new(o.Flag("standardize")); c.Problem.PSD && *c.Problem.Standardize {
			o.Refuse("scales the columns, which a symmetric matrix cannot bear", "standardize")
		}
	}
	var idle []string
	for _, name := range []string{"T", "batch", "rho", "step"} {
		if o.Given(name) && c.Settings.Method == completion.Auto && c.Problem.Radius == 0 {
			idle = append(idle, name)
		}
	}
	if idle != nil {
		c.Idle = strings.Join(idle, ", ") + " cannot act: without a radius, auto goes on from the fit that chose one and takes no SFW steps; " +
			"pass radius, or method := 'sfw'"
	}
	if c.Settings.Method == completion.FW {
		o.Refuse("does nothing with method := 'fw', which reads every entry", "batch")
	}
	return c, nil
}
