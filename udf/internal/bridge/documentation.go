package bridge

import (
	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/call"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

// functionRow is a row of duckwolfe_functions.
type functionRow struct {
	Name        string        `sql:"name"`
	Description string        `sql:"description"`
	Arguments   []argumentRow `sql:"arguments"`
	Returns     string        `sql:"returns"`
	Example     string        `sql:"example"`
}

type argumentRow struct {
	Name        string  `sql:"name"`
	Default     *string `sql:"default"`
	Description string  `sql:"description"`
}

// documentation is duckwolfe_documentation(NULL). It is volatile so that defining a macro does not run it.
var documentation = capi.Scalar[[]functionRow]{
	Name:       "duckwolfe_documentation",
	Parameters: []capi.Parameter{capi.Any},
	Volatile:   true,
	Run: EachRow(func(_ []arrow.Array, row int) (rows []functionRow, _ error) {
		if row > 0 { // a copy for each row of a table would fill the memory
			return nil, ErrInternal
		}
		for _, f := range call.Public() {
			arguments := make([]argumentRow, len(f.Arguments))
			for i, a := range f.Arguments {
				if arguments[i] = (argumentRow{Name: a.Name, Description: a.Description}); !a.IsRequired() {
					arguments[i].Default = &a.Default
				}
			}
			rows = append(rows, functionRow{f.Name, f.Description, arguments, f.Returns, f.Example})
		}
		return rows, nil
	}),
}
