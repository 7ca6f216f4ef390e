package udf

import (
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/duckwolfe/duckwolfe/internal/params"
	"github.com/duckwolfe/duckwolfe/udf/internal/capi"
)

type (
	options     = params.Options
	columnNames = params.ColumnNames
)

func newOptions(fields *array.Struct, row int) *options { return params.New(fields, row, capi.SQLType) }
