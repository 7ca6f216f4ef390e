package call

import "slices"

var Fit = &Function{
	Name:        "sfw_solve",
	Description: "Fits a linear model whose weights must lie in a domain, and proves how far its mean loss can be above the least.",
	Arguments: []Argument{
		source(trainingLayout, "rows with a target and features"),
		columnName("target", "the name of the column to predict").required(),
		radius.about("the size of the domain; NULL chooses it on held-out rows for l1 and l2, and is 1 for simplex"),
		descentSteps,
		choice("loss", "squared", "logistic", "squared_hinge", "huber", "softmax").at(Scan),
		choice("domain", "l1", "l2", "box", "simplex"),
		descentMethod,
		columnName("features", "a list of columns of numbers, LISTs, ARRAYs or MAPs; NULL takes every other numeric column").list(),
		flag("intercept", "true", "fit a constant term, which no domain limits"),
		flag("standardize", "false", "apply the domain to each weight times its feature's standard deviation"),
		side("lower", "the least weight, or a list with one for each feature; in a box NULL is -radius"),
		side("upper", "the greatest weight, or a list with one for each feature; in a box NULL is radius"),
		constraintsTable.about("a table of name, variable, coefficient, sense and rhs, which cuts the domain"),
		tolerance.about("the gap, as a share of the objective, at which a fit has converged; NULL is 1e-5"),
		batch.about("rows sampled in each iteration; NULL follows the size of the problem"),
		paperRho, step, seed,
		sample.about("keep only this many rows, drawn as they stream past").at(Plan),
		flag("stream", "false", "step on the rows as they pass and hold only a buffer; the gap is then NULL, but for audit").at(Plan).
			local("a stream is one machine's single pass; the job fits on a sample"),
		rowWeights, fitGroups,
		positive("delta", "the error at which huber turns from quadratic to linear; NULL is 1"),
		encode,
		Text("positive", "the positive class of logistic or squared_hinge; NULL is the greater").at(Scan),
		Text("free", "a list of features, or of their columns, that the domain does not limit").list().
			local("give them wide sides in a box, or fit a sample on one machine"),
		columnName("fold_col", "rows with the same value in this column are held out together; NULL keeps copies of a row together").
			local("choose the radius on one machine, and pass it"),
		audit,
	},
	WholeScan: "stream",
	Returns:   "feature, weight, objective, gap, loss, negative_class, positive_class; with softmax, also class; with encode, also encoding and fill",
	Example: `WITH points AS (SELECT i % 7 AS a, i % 5 AS b, 3 * a + 1 AS y FROM range(100) t(i))
  FROM sfw_solve(points, 'y', 2.5);`,
}

var fitRun = Fit.twin(Function{
	Name:        "sfw_run",
	Description: "Runs sfw_solve, and returns one row for each fit with its trace, its status and what it read.",
	Returns: "weights, trace, objective, gap, radius, status, rows, rows_held, rows_skipped, sampled, method, loss, " +
		"negative_class, positive_class, iterations, seconds",
	Example: `WITH points AS (SELECT i % 7 AS a, i % 5 AS b, 3 * a + sin(i) AS y FROM range(100) t(i))
  SELECT objective, gap, radius, status FROM sfw_run(points, 'y');`,
})

var Path = &Function{
	Name:        "sfw_path",
	Description: "Fits a linear model at many radii, with a gap for each, and chooses among them on held-out rows.",
	Arguments: slices.Concat(Fit.some("source", "target"), []Argument{
		positive("radii", "a list of sizes of the domain; NULL is 100 that suit the rows, for l1 and l2").list(),
		Count("folds", 0, 1000, "the parts that are held out in turn; 0 holds nothing out, and NULL does as sfw_solve does"),
	}, Fit.some("loss", "domain", "features", "intercept", "standardize", "lower", "upper", "constraints", "tol", "seed", "sample",
		"weight_col", PerOption, "delta", "encode", "positive", "free", "fold_col")),
	Returns: "radius, weights, objective, gap, held_out, held_out_error, chosen",
	Example: `WITH points AS (SELECT i % 7 AS a, i % 5 AS b, 3 * a + sin(i) AS y FROM range(100) t(i))
  FROM sfw_path(points, 'y', [1, 2, 3, 4]);`,
}

// some lists arguments for another function to share.
func (f *Function) some(names ...string) (arguments []Argument) {
	for _, name := range names {
		arguments = append(arguments, f.Argument(name))
	}
	return arguments
}

var Predict = &Function{
	Name: "sfw_predict",
	Description: "Applies a saved model to each row: a probability for logistic, the likeliest class for softmax, " +
		"and otherwise the weighted sum of the features.",
	Arguments: []Argument{
		source(&Layout{check: checkNoPrediction}, "rows with the model's features, which are matched by name"),
		table("model", savedLayout, Solve, "the rows of sfw_solve, saved anywhere").required(),
		modelGroups,
	},
	Returns: "the source's columns, prediction; with softmax, also probabilities",
	Example: `WITH points AS (SELECT i AS a, 2 * i + 1 AS y FROM range(5) t(i)), line AS (FROM sfw_solve(points, 'y', 10))
  FROM sfw_predict(points, line);`,
}

var encode = flag("encode", "false", "make features of text, dates, times and NULLs too, in a model that takes the raw table").at(Plan).
	local("the shards must have numeric features; encode them in SQL first")

var trainingLayout = &Layout{Roles: []Role{
	{"target", "target", AsIs, OnlyIfNamed},
	{"weight", "weight_col", AsNumber, OnlyIfNamed},
	{"fold", "fold_col", AsText, OnlyIfNamed},
	{"features", "features", AsIs, ManyOrRest},
	{"position", "sample", AsIs, RowNumber},
}}
