package solver

// Region describes a feasible set: the points of a domain that lie between
// Lower and Upper and meet the constraints.
type Region struct {
	// Domain is Box if empty.
	Domain Domain
	// Radius is the size of the domain; zero means 1 for a Simplex. In a Box it
	// puts a side that is nil at ±Radius.
	Radius float64
	// Lower and Upper hold one number for all variables, or one for each, or are nil.
	Lower, Upper []float64
	Constraints  []Constraint
	// Names, if set, stand for the variables in errors.
	Names []string
}

// Domain is the kind of set that holds the variables.
type Domain string

// The domains.
const (
	Box     Domain = "box"     // no limit of its own
	Simplex Domain = "simplex" // x ≥ 0 and Σx = Radius
	L1      Domain = "l1"      // Σ|x| ≤ Radius
	L2      Domain = "l2"      // √(Σx²) ≤ Radius
)

// Constraint is one linear condition on a point x: the sum over k of
// Coefficients[k]·x[Variables[k]] compares with RHS as Sense says. A variable
// that is listed twice has the sum of its coefficients.
type Constraint struct {
	// Name stands for the constraint in errors.
	Name         string
	Variables    []int
	Coefficients []float64
	Sense        Sense
	RHS          float64
}

// Sense is how the two sides of a [Constraint] compare.
type Sense string

// The senses, spelt as in SQL.
const (
	AtMost  Sense = "<="
	Equal   Sense = "="
	AtLeast Sense = ">="
)
