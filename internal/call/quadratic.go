package call

import (
	"math"
	"time"

	"github.com/duckwolfe/duckwolfe/solver/continuous"
)

var Minimize = &Function{
	Name: "sfw_quadratic",
	Description: "Minimises a convex quadratic within bounds and linear constraints, and proves how far the minimum can be below " +
		"the answer.",
	Arguments: []Argument{
		table("terms", termsLayout, Plan, "rows of i, j and coefficient, for coefficient * x_i * x_j; a NULL j makes the term linear").required(),
		descentSteps,
		choice("domain", "box", "simplex", "l1", "l2"),
		side("lower", "the least value of every variable, or a list in the variables' order; it may be '-inf'"),
		side("upper", "the greatest value of every variable, or a list in the variables' order; it may be 'inf'"),
		radius.about("the size of the l1 or l2 ball, the sum of the simplex where NULL is 1, or the missing sides of the box"),
		constraintsTable, scenarioColumn, descentMethod,
		number("tol", "the gap to reach, as a share of the objective's size; NULL is 1e-8, or with k or least a counted effort").atLeast(0),
		scenarioBatch,
		rho("[1, 1, 2/3] with scenarios, else [4, 8, 2/3]"),
		step.about("[c, offset, power] for the step size; NULL is [2, 8, 1]"),
		seed.about("fixes the sampled scenarios").at(Solve),
		perColumn,
		Count("k", 1, math.MaxInt32, "the most variables that are not 0"),
		positive("least", "the smallest absolute value of a variable that is not 0"),
		positive("time_limit", "seconds after which the search under k or least returns its best answer and its true gap").atMost(1e9),
	},
	Returns: "variable, x, objective, gap",
	Example: `WITH risk(i, j, covariance) AS (VALUES ('bonds', 'bonds', 0.01), ('shares', 'shares', 0.04))
  FROM sfw_quadratic(risk, domain := 'simplex');`,
}

var minimizeRun = Minimize.twin(Function{
	Name:        "sfw_quadratic_run",
	Description: "Runs sfw_quadratic, and returns one row for each solve with its trace and status.",
	Returns:     "solution, trace, method, objective, gap, status, variables, scenarios, rows, rows_skipped, iterations, seconds",
	Example: `WITH terms(i, j, coefficient) AS (VALUES ('a', 'a', 1), ('a', NULL, -3))
  SELECT objective, gap, status FROM sfw_quadratic_run(terms, lower := 0, upper := 10);`,
})

var Maximize = &Function{
	Name: "scg_quadratic",
	Description: "Maximises a quadratic with diminishing returns over amounts from 0 to upper, and proves how much any other " +
		"amounts could be worth.",
	Arguments: []Argument{
		table("terms", termsLayout, Plan, "rows of i, j and coefficient, as for sfw_quadratic; only linear terms may be positive").required(),
		iterations,
		amountLimit.about("the greatest value of every variable, or a list in the variables' order; NULL leaves it to the constraints").or("1"),
		constraintsTable, scenarioColumn,
		gamma.about("the weak-DR ratio, for the guarantee; below 1 it admits positive products in a monotone objective"),
		ascentMethod,
		tolerance.about("stop searching when the bound is within this share of the value; NULL is 1e-6"),
		scenarioBatch, paperRho,
		seed.about("fixes the answer").at(Solve),
		perColumn,
	},
	Returns: "variable, x, value, bound",
	Example: `WITH sales(i, j, coefficient) AS (VALUES ('tea', NULL, 3), ('coffee', NULL, 2), ('tea', 'tea', -2), ('tea', 'coffee', -1))
  FROM scg_quadratic(sales);`,
}

var maximizeRun = Maximize.twin(Function{
	Name:        "scg_quadratic_run",
	Description: "Runs scg_quadratic, and returns one row for each solve with its trace and guarantee.",
	Returns: "solution, trace, method, value, bound, guarantee, status, monotone, variables, scenarios, rows, rows_skipped, " +
		"iterations, seconds",
	Example: `WITH terms(i, j, coefficient) AS (VALUES ('a', NULL, 1), ('b', NULL, 1), ('a', 'b', -2))
  SELECT value, bound, guarantee, monotone FROM scg_quadratic_run(terms);`,
})

var termsLayout = &Layout{check: checkOrder, Roles: []Role{
	{"i", "", AsID, ByPosition},
	{"j", "", AsID, ByPosition},
	{"coefficient", "", AsNumber, ByPosition},
	{"scenario", "scenario_col", AsID, OnlyIfNamed},
}}

var (
	scenarioColumn = columnName("scenario_col", "the objective is the mean over this column's values, and gradients come from sampled ones")
	scenarioBatch  = batch.about("scenarios sampled in each iteration; NULL is up to 32")
)

type MinimizeCall struct {
	ContinuousCall
	Region continuous.Region
	// Sparsity is nil without k and least.
	Sparsity *continuous.Sparsity
}

func ParseMinimizeCall(o *Options) (*MinimizeCall, error) {
	c := &MinimizeCall{ContinuousCall: parseContinuousCall(o)}
	c.Settings.Step, c.Constraints = o.Schedule("step"), o.Constraints()
	c.Region = continuous.Region{Domain: continuous.Domain(o.Text("domain")), Radius: o.Number("radius"), Lower: o.side("lower"), Upper: c.Upper}
	if refuseBatchWithoutScenarios(o); c.Settings.Method == continuous.FW {
		o.Refuse("does nothing with method := 'fw', whose gradient is exact", "batch")
	}
	named := c.Settings.Method != continuous.Auto
	if o.Given("k") || o.Given("least") {
		c.Sparsity = &continuous.Sparsity{K: o.Int("k"), Least: o.Number("least"), Exhaustive: o.Given("tol") || o.Given("time_limit"),
			TimeLimit: time.Duration(math.Ceil(o.Number("time_limit") * float64(time.Second)))}
		if named {
			o.Refuse("is only for method := 'auto'", "k", "least")
		}
	} else if o.Given("tol") && c.Settings.Tolerance == 0 {
		o.Failf("tol must be above 0, got 0: it may be 0 only with k or least")
	}
	c.noteIdle(o.Given("time_limit") && c.Sparsity == nil, "time_limit does nothing without k or least, whose search it ends")
	c.noteIdle(o.Given("tol") && named && !o.Detailed(),
		"with a method other than 'auto', tol changes only the status, which sfw_quadratic_run shows")
	c.noteIdle(c.Settings.Seed != 0 && (!o.Given("scenario_col") || c.Settings.Method == continuous.FW),
		"seed does nothing here, since no scenario is sampled")
	return c, nil
}

func ParseMaximizeCall(o *Options) (*ContinuousCall, error) {
	refuseBatchWithoutScenarios(o)
	c := parseAscentCall(o)
	c.Constraints = o.Constraints()
	c.noteIdle(c.Settings.Seed != 0 && !o.Given("scenario_col") && c.Settings.Method != continuous.Auto,
		"seed does nothing here, since no scenario is sampled and only 'auto' makes random starts")
	return &c, nil
}

func refuseBatchWithoutScenarios(o *Options) {
	if !o.Given("scenario_col") {
		o.Refuse("counts scenarios, and without scenario_col the gradient is exact", "batch")
	}
}
