package call

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Argument is the one declaration of an argument. Its check, its place in the
// macro, its help and its flag on the cluster all follow from it.
type Argument struct {
	Name string
	// Default is SQL, and empty if the argument is required.
	Default     string
	Description string

	Kind    Kind
	Stage   Stage
	IsList  bool // a single value counts as a list of one
	Choices []string
	Layout  *Layout // of a table
	// Local, if set, is what to do instead on a cluster, which refuses the argument.
	Local string

	// checks run in order on each value that is given, as text.
	checks []func(name, text string) error
}

// Kind is the kinds of argument that someone treats apart.
type Kind int

const (
	Plain Kind = iota
	Boolean
	ColumnName
	TableName
	IDList
	Pairs // a STRUCT, which reads as its names and values in turn
)

// Stage is when an argument is first needed. Later stages see it too.
type Stage int

const (
	// Plan arguments shape the SQL, so they must be constants.
	Plan Stage = iota
	// Scan arguments act as the rows stream past. A lateral one repeats the scan.
	Scan
	// Solve arguments act once the rows are held.
	Solve
)

func (a Argument) IsRequired() bool { return a.Default == "" }

func (a Argument) String() string {
	if a.IsRequired() {
		return a.Name
	}
	return a.Name + " := " + a.Default
}

func (a Argument) about(description string) Argument { a.Description = description; return a }
func (a Argument) or(fallback string) Argument       { a.Default = fallback; return a }
func (a Argument) required() Argument                { return a.or("") }
func (a Argument) at(stage Stage) Argument           { a.Stage = stage; return a }
func (a Argument) list() Argument                    { a.IsList = true; return a }
func (a Argument) local(instead string) Argument     { a.Local = instead; return a }

func (a Argument) check(check func(name, text string) error) Argument {
	a.checks = append(slices.Clip(a.checks), check)
	return a
}

// must checks a number. rule completes "k must be".
func (a Argument) must(rule string, holds func(float64) bool) Argument {
	return a.check(func(name, text string) error {
		if value, err := strconv.ParseFloat(text, 64); err != nil || !holds(value) {
			return fmt.Errorf("%s must be %s, got %s", name, rule, showNumber(text))
		}
		return nil
	})
}

func showNumber(text string) string {
	if value, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(value) < 1e21 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	} else if err == nil && !math.IsInf(value, 0) && !math.IsNaN(value) {
		return fmt.Sprint(value)
	}
	return strconv.Quote(text)
}

func (a Argument) atLeast(least float64) Argument {
	return a.must("at least "+showNumber(fmt.Sprint(least)), func(x float64) bool { return x >= least })
}

func (a Argument) atMost(most float64) Argument {
	return a.must("at most "+showNumber(fmt.Sprint(most)), func(x float64) bool { return x <= most })
}

// Text declares an argument that takes any one value.
func Text(name, description string) Argument {
	return Argument{Name: name, Default: "NULL", Description: description, Stage: Solve}
}

func number(name, description string) Argument {
	return Text(name, description).must("a finite number", func(x float64) bool { return x-x == 0 })
}

func positive(name, description string) Argument {
	return number(name, description).must("above 0", func(x float64) bool { return x > 0 })
}

// Count declares a whole number in [least, most].
func Count(name string, least, most float64, description string) Argument {
	return number(name, description).must("a whole number", func(x float64) bool { return x == math.Trunc(x) }).atLeast(least).atMost(most)
}

// choice takes one of the choices, in any case. The first is the default.
func choice(name string, choices ...string) Argument {
	last := len(choices) - 1
	a := Text(name, strings.Join(choices[:last], ", ")+" or "+choices[last]).or("'" + choices[0] + "'")
	a.Choices = choices
	return a.check(func(name, text string) error {
		if !slices.Contains(choices, strings.ToLower(text)) {
			return fmt.Errorf("unknown %s %q: choose one of %s", name, text, strings.Join(choices, ", "))
		}
		return nil
	})
}

func flag(name, fallback, description string) Argument {
	a := Text(name, description).or(fallback)
	a.Kind = Boolean
	return a.check(func(name, text string) error {
		if _, err := strconv.ParseBool(text); err != nil {
			return fmt.Errorf("%s must be true or false, got %q", name, text)
		}
		return nil
	})
}

func columnName(name, description string) Argument {
	a := Text(name, description).at(Plan)
	a.Kind = ColumnName
	return a
}

// table declares a side table, which is read whole at the given stage.
func table(name string, layout *Layout, stage Stage, description string) Argument {
	a := Text(name, description).at(stage)
	a.Kind, a.Layout = TableName, layout
	return a
}

// source declares the table whose rows stream past.
func source(layout *Layout, description string) Argument {
	return table("source", layout, Plan, description).required()
}

// idList takes ids of any type, and gives them as text.
func idList(name, description string) Argument {
	a := Text(name, description).list().at(Scan)
	a.Kind = IDList
	return a
}

func pairs(name, description string) Argument {
	a := Text(name, description)
	a.Kind = Pairs
	return a
}
