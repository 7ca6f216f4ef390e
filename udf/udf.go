// Package udf holds the functions that the macros of package sql call inside
// DuckDB. Each family has a sub-package. Programs use package ext instead.
package udf

import (
	"github.com/duckwolfe/duckwolfe/udf/amounts"
	"github.com/duckwolfe/duckwolfe/udf/completing"
	"github.com/duckwolfe/duckwolfe/udf/embeddings"
	"github.com/duckwolfe/duckwolfe/udf/fitting"
	"github.com/duckwolfe/duckwolfe/udf/internal/bridge"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
	"github.com/duckwolfe/duckwolfe/udf/reading"
	"github.com/duckwolfe/duckwolfe/udf/selecting"
)

// Functions is everything that one database must have registered.
func Functions(door bridge.Door) []capi.Function {
	d := bridge.NewDatabase(door,
		selecting.Select,
		selecting.Cover,
		selecting.Assign,
		selecting.Score,

		embeddings.Exemplars,
		embeddings.Diversify,

		fitting.Fit,
		fitting.Path,
		fitting.Predict,

		completing.Complete,
		completing.Fill,
		completing.Top,

		amounts.Minimize,
		amounts.Maximize,
		amounts.Allocate,
	)
	return append(append(d.Functions(), fitting.HasClasses), reading.Functions(d)...)
}
