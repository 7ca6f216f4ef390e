package solver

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
