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

// functions is everything that is registered with DuckDB.
func functions() []capi.Function {
	return append(reading.Functions(), bridge.Functions(
		selecting.Select,
		selecting.Score,

		embeddings.Exemplars,

		fitting.Fit,
		fitting.Predict,

		completing.Complete,
		completing.Fill,
		completing.Top,

		amounts.Minimize,
		amounts.Maximize,
		amounts.Allocate,
	)...)
}

// Install adds the functions to every database opened from now on. Call it once.
func Install() { capi.Install(functions()) }
