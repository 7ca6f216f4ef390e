package capi

// #include <stdint.h>
import "C"

// Parameter is a DuckDB type id.
type Parameter = C.int

// The types that functions declare.
const (
	BigInt  = typeBigInt
	Double  = typeDouble
	Varchar = typeVarchar
	Any     = typeAny
)

// The ids, in the order of duckdb_type.
const (
	typeBoolean Parameter = iota + 1
	typeTinyInt
	typeSmallInt
	typeInteger
	typeBigInt
	typeUTinyInt
	typeUSmallInt
	typeUInteger
	typeUBigInt
	typeFloat
	typeDouble
	typeTimestamp
	typeDate
	typeTime
	typeInterval
	typeHugeInt
	typeVarchar
	typeBlob
	typeDecimal
	typeTimestampS
	typeTimestampMS
	typeTimestampNS
	typeEnum
	typeList
	typeStruct
	typeMap
	typeUUID
	typeUnion
	typeBit
	typeTimeTZ
	typeTimestampTZ
	typeUHugeInt
	typeArray
	typeAny
	typeBigNum
	typeSQLNull
	_ // a string literal
	_ // an integer literal
	typeTimeNS
	typeGeometry
	typeVariant
)

// index is the C API's count and position.
type index = C.uint64_t
