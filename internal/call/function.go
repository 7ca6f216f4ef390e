// Package call declares each SQL function: its arguments, the roles of its
// tables' columns, and their checks. The macros, the help, the reference and
// the cluster's flags are made from these declarations. It has no cgo.
package call

import (
	"fmt"
	"slices"
	"strings"
)

// Functions lists every function in the order of the help: the main ones, those
// that use their answers, the twins, and the rest.
var Functions = []*Function{
	Select, Cover, Exemplars, Diversify, Allocate, Fit, Path, Minimize, Maximize, Complete,
	Assign, Score, Predict, Fill, Top,
	selectRun, exemplarsRun, diversifyRun, allocateRun, fitRun, minimizeRun, maximizeRun, completeRun,
	Read, listNotices, listFunctions,
}

// Function is a table macro, whose SQL is in package sql.
type Function struct {
	Name        string
	Description string
	Arguments   []Argument
	Returns     string
	// Example is empty for a macro that only other macros call.
	Example string
	// TwinOf is the function whose solve this one reports in full.
	TwinOf *Function
	// WholeScan names a flag that makes the scan need every argument.
	WholeScan string
}

// twin completes the declaration of a _run function.
func (f *Function) twin(run Function) *Function {
	run.Arguments, run.WholeScan, run.TwinOf = f.Arguments, f.WholeScan, f
	return &run
}

// Main is the function itself, or the one whose twin it is.
func (f *Function) Main() *Function {
	if f.TwinOf != nil {
		return f.TwinOf
	}
	return f
}

// Public lists the functions that users call.
func Public() []*Function {
	return slices.DeleteFunc(slices.Clone(Functions), func(f *Function) bool { return f.Example == "" })
}

// Find looks up a function in any case. It is nil if there is none.
func Find(name string) *Function {
	if at := slices.IndexFunc(Functions, func(f *Function) bool { return strings.EqualFold(f.Name, name) }); at >= 0 {
		return Functions[at]
	}
	return nil
}

func (f *Function) index(name string) int {
	return slices.IndexFunc(f.Arguments, func(a Argument) bool { return a.Name == name })
}

func (f *Function) Has(argument string) bool { return f.index(argument) >= 0 }

// Argument panics if there is none of that name.
func (f *Function) Argument(name string) Argument {
	if !f.Has(name) {
		panic(fmt.Sprintf("%s does not declare %s", f.Name, name))
	}
	return f.Arguments[f.index(name)]
}

// Detailed reports whether the call wants a trace.
func (o *Options) Detailed() bool { return o.Function.TwinOf != nil }

var listFunctions = &Function{
	Name:        "duckwolfe_functions",
	Description: "Lists duckwolfe's functions. Each element of arguments has a name, a default (NULL where the argument is required) and a description.",
	Arguments:   []Argument{},
	Returns:     "name, description, arguments, returns, example",
	Example:     "SELECT name, unnest(arguments).name AS argument FROM duckwolfe_functions();",
}

var listNotices = &Function{
	Name: "duckwolfe_notices",
	Description: "Lists the notices of this connection's last statement that used duckwolfe. " +
		"They tell of a sampled source, skipped rows, a fit that stopped short and the like.",
	Arguments: []Argument{},
	Returns:   "function, message",
	Example: `WITH ratings(person, film) AS (VALUES (1, 'Alien'), (2, 'Cars'), (NULL, 'Dune')) FROM scg_select(ratings, 1);
  FROM duckwolfe_notices();`,
}
