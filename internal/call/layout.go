package call

import (
	"fmt"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
)

// A Layout says which columns a function needs from one of its tables. Columns
// named by an option are taken first; the other roles take what is left, in order.
type Layout struct {
	Roles []Role
	// group, if set, is the column that per_col stands for, whatever it names.
	group string
	// check, if set, refuses a table whose names show that it would be misread.
	// left is the columns that no option names.
	check func(table string, positional, all, left []string) error
}

// Role is one field of the batches that a sink receives.
type Role struct {
	Name   string
	Option string // the option that names its column, if there is one
	Kind   RoleKind
	Place  Placement
}

type RoleKind int

const (
	// AsID gives an integer type for integers and VARCHAR for the rest. The
	// column's own type is kept in duckwolfe_types, to cast the answer back.
	AsID     RoleKind = iota
	AsNumber          // DOUBLE, from any number or BOOLEAN
	AsText            // VARCHAR, the same text as AsID gives
	AsIs
	AsSaved // as AsText, but a DOUBLE[] stays one, since printing it is slow
)

type Placement int

const (
	ByPosition      Placement = iota // unless named
	ByPositionOrOne                  // the constant 1 when no column is left
	ByName                           // the column with the name of the role's option, which is no argument
	OnlyIfNamed                      // absent from the batch unless named
	// ManyIfNamed is a STRUCT of the columns that the option lists, in the
	// table's order, and absent without the option. As text, each is a list of texts.
	ManyIfNamed
	// ManyOrRest is ManyIfNamed, but without the option it holds every column
	// that no other role takes, and then a column of ones. An AsIs role gets the
	// whole row instead, and its sink leaves out the columns that are named.
	ManyOrRest
	// RowNumber is no column but the row's place in the source, from 1. It is
	// absent unless the option is given.
	RowNumber
)

func (r Role) TakesMany() bool    { return r.Place == ManyIfNamed || r.Place == ManyOrRest }
func (r Role) IsPositional() bool { return r.Place == ByPosition || r.Place == ByPositionOrOne }

// savedLayout reads every column as text, which any way of saving keeps.
var savedLayout = &Layout{Roles: []Role{{"columns", "", AsText, ManyOrRest}}}

// FileEnd is a column of ones between a file's own columns and those of its hive
// folders. No role goes beyond it by position, and a missing value falls on it.
const FileEnd = "duckwolfe_end"

// checkOrder is for a table that is read by position alone.
func checkOrder(table string, roles, all, left []string) error {
	inOrder := slices.EqualFunc(roles, left[:min(len(roles), len(left))], func(role, name string) bool { return role == naming.Fold(name) })
	if inOrder || slices.ContainsFunc(roles, func(role string) bool { return naming.Index(left, role) < 0 }) {
		return nil
	}
	return fmt.Errorf("%s is read by position, and has its columns in another order (%s): pass a CTE with SELECT %s first",
		table, listColumns(all), strings.Join(roles, ", "))
}

func checkNoPrediction(_ string, _, all, _ []string) error {
	if at := naming.Index(all, "prediction"); at >= 0 {
		return fmt.Errorf("source already has a column %q, which would hide the new one: "+
			"pass a CTE with SELECT * EXCLUDE (prediction), or rename it", all[at])
	}
	return nil
}
