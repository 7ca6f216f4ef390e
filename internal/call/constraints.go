package call

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
	"github.com/duckwolfe/duckwolfe/internal/ingest/ids"
	"github.com/duckwolfe/duckwolfe/solver"
)

var constraintsTable = table("constraints", &Layout{check: checkOrder, Roles: []Role{
	{"name", "", AsText, ByPosition},
	{"variable", "", AsText, ByPosition},
	{"coefficient", "", AsNumber, ByPosition},
	{"sense", "", AsText, ByPosition},
	{"rhs", "", AsNumber, ByPosition},
}}, Solve, "a table of name, variable, coefficient, sense and rhs")

// ConstraintTable is the constraints argument, in an order that does not
// depend on that of its rows. It is nil when there are none.
type ConstraintTable []namedConstraint

type namedConstraint struct {
	name  string
	terms []namedTerm
	sense solver.Sense
	rhs   *float64
}

type namedTerm struct {
	variable    string
	coefficient float64
}

// Constraints reads the constraints argument. Leaving out a row would change
// the feasible set unseen, so a NULL is an error here, except that the sense
// and rhs of a constraint need stand on only one of its rows.
func (o *Options) Constraints() ConstraintTable {
	rows, names := o.Table("constraints")
	if rows == nil {
		return nil
	}
	for _, name := range names.Many(Unused) {
		if o.Given("per_col") && naming.Index([]string{"per", o.Text("per_col")}, name) >= 0 {
			o.Failf("constraints has the column %q, but every constraint holds in every group of per_col: "+
				"leave the column out, or solve each group in a call of its own", name)
			return nil
		}
	}
	if rows.NumRows() == 0 {
		o.Notices = append(o.Notices, "constraints has no rows, so it constrains nothing: check the query that makes it, or leave it out")
	}
	byName := map[string]*namedConstraint{}
	for row := range int(rows.NumRows()) {
		text := func(field int) (string, bool) {
			if column.IsNull(rows.Column(field), row) {
				return "", false
			}
			return strings.Clone(rows.Column(field).ValueStr(row)), true
		}
		number := func(field int) *float64 {
			if values, ok := rows.Column(field).(*array.Float64); ok && values.IsValid(row) {
				return new(values.Value(row))
			}
			return nil
		}
		name, named := text(0)
		variable, hasVariable := text(1)
		sense, _ := text(3)
		if !named {
			o.Failf("constraints has a row whose name is NULL: name the constraint that it belongs to")
			return nil
		}
		if byName[name] == nil {
			byName[name] = &namedConstraint{name: name}
		}
		c := byName[name]
		if err := cmp.Or(c.addTerm(variable, hasVariable, number(2)), c.setSense(sense), c.setRHS(number(4))); err != nil {
			o.Failf("constraint %q %w", name, err)
			return nil
		}
	}

	var table ConstraintTable
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		c := byName[name]
		if c.sense == "" || c.rhs == nil {
			o.Failf("constraint %q lacks a sense or an rhs: give both on at least one of its rows", name)
			return nil
		}
		slices.SortFunc(c.terms, func(a, b namedTerm) int { return strings.Compare(a.variable, b.variable) })
		table = append(table, *c)
	}
	if name, variable, found := table.repeated(); found {
		o.Notices = append(o.Notices, fmt.Sprintf("constraint %q has %q on several rows, whose coefficients are added up: "+
			"if a join repeated them, keep one row for each name and variable", name, variable))
	}
	return table
}

// repeated finds a variable that is twice in one constraint.
func (t ConstraintTable) repeated() (name, variable string, found bool) {
	for _, c := range t {
		for i := 1; i < len(c.terms); i++ {
			if c.terms[i].variable == c.terms[i-1].variable {
				return c.name, c.terms[i].variable, true
			}
		}
	}
	return "", "", false
}

func (c *namedConstraint) addTerm(variable string, hasVariable bool, coefficient *float64) error {
	switch {
	case !hasVariable:
		return fmt.Errorf("has a row whose variable is NULL: fill it in or remove the row")
	case coefficient == nil:
		return fmt.Errorf("has a NULL coefficient for %q: fill it in or remove the row", variable)
	case math.IsNaN(*coefficient) || math.IsInf(*coefficient, 0):
		return fmt.Errorf("has the coefficient %v for %q: it must be finite", *coefficient, variable)
	}
	c.terms = append(c.terms, namedTerm{variable, *coefficient})
	return nil
}

func (c *namedConstraint) setSense(text string) error {
	switch sense := solver.Sense(strings.TrimSpace(text)); {
	case sense == "":
	case sense != solver.AtMost && sense != solver.Equal && sense != solver.AtLeast:
		return fmt.Errorf("has the sense %q: use <=, = or >=, in the columns (name, variable, coefficient, sense, rhs)", text)
	case c.sense != "" && c.sense != sense:
		return fmt.Errorf("has both the senses %s and %s: give each constraint a name of its own", min(c.sense, sense), max(c.sense, sense))
	default:
		c.sense = sense
	}
	return nil
}

func (c *namedConstraint) setRHS(rhs *float64) error {
	switch {
	case rhs == nil:
	case math.IsNaN(*rhs) || math.IsInf(*rhs, 0):
		return fmt.Errorf("has the rhs %v: it must be finite", *rhs)
	case c.rhs != nil && *c.rhs != *rhs:
		return fmt.Errorf("has both the rhs %v and %v: give each constraint a name of its own", min(*c.rhs, *rhs), max(*c.rhs, *rhs))
	default:
		c.rhs = rhs
	}
	return nil
}

// Variables lists the names that the constraints use.
func (t ConstraintTable) Variables() (names []string) {
	for _, c := range t {
		for _, term := range c.terms {
			names = append(names, term.variable)
		}
	}
	return names
}

// among drops the terms whose variables are not in names, as if those were 0,
// and returns one that it dropped. It is for a group that lacks some variables.
func (t ConstraintTable) among(names []string) (kept ConstraintTable, dropped string) {
	known := indexVariables(names)
	for _, c := range t {
		c.terms = slices.DeleteFunc(slices.Clone(c.terms), func(term namedTerm) bool {
			_, found := known.find(term.variable)
			if !found {
				dropped = term.variable
			}
			return !found
		})
		kept = append(kept, c)
	}
	return kept, dropped
}

// Resolve numbers the variables by their place in names. what says what they
// are, as in "a feature". A name that matches none exactly may differ in case.
func (t ConstraintTable) Resolve(names []string, what string) ([]solver.Constraint, error) {
	if len(t) == 0 {
		return nil, nil
	}
	known := indexVariables(names)
	constraints := make([]solver.Constraint, len(t))
	for i, named := range t {
		c := solver.Constraint{Name: named.name, Sense: named.sense, RHS: *named.rhs}
		for _, term := range named.terms {
			j, found := known.find(term.variable)
			if !found || j == ambiguous {
				return nil, fmt.Errorf("constraint %q uses %q, which is not %s: choose from names such as %q",
					named.name, term.variable, what, names[:min(8, len(names))])
			}
			c.Variables, c.Coefficients = append(c.Variables, j), append(c.Coefficients, term.coefficient)
		}
		constraints[i] = c
	}
	return constraints, nil
}

// variableIndex finds the place of a variable, as an id or else in any case.
type variableIndex struct {
	byID   ids.Map[int]
	folded map[string]int
}

const ambiguous = -1

func indexVariables(names []string) *variableIndex {
	index := &variableIndex{folded: map[string]int{}}
	for j, name := range names {
		index.byID.Set(name, j)
		if _, taken := index.folded[naming.Fold(name)]; taken {
			j = ambiguous
		}
		index.folded[naming.Fold(name)] = j
	}
	return index
}

func (index *variableIndex) find(name string) (j int, found bool) {
	if j, found = index.byID.Find(name); !found {
		j, found = index.folded[naming.Fold(name)]
	}
	return j, found
}
