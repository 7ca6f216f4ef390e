package capi

// #include "api.h"
import "C"

import (
	"fmt"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// shape is what is needed to show a DuckDB vector as an Arrow array.
//
// Integers, floats, dates and times keep their type, and INTERVAL becomes a duration.
// DECIMAL and the 128-bit integers become float64, VARCHAR, ENUM and UUID strings,
// LIST a large list view, MAP a large list view of (key, value), and ARRAY a
// fixed-size list. Any other type is all NULL.
type shape struct {
	field    arrow.Field
	id       Parameter
	stored   Parameter // the integers behind a DECIMAL or ENUM
	scale    int
	labels   []string
	children []*shape
}

var plainTypes = map[Parameter]struct {
	sql   string
	arrow arrow.DataType
}{
	typeBoolean:     {"BOOLEAN", arrow.FixedWidthTypes.Boolean},
	typeTinyInt:     {"TINYINT", arrow.PrimitiveTypes.Int8},
	typeSmallInt:    {"SMALLINT", arrow.PrimitiveTypes.Int16},
	typeInteger:     {"INTEGER", arrow.PrimitiveTypes.Int32},
	typeBigInt:      {"BIGINT", arrow.PrimitiveTypes.Int64},
	typeUTinyInt:    {"UTINYINT", arrow.PrimitiveTypes.Uint8},
	typeUSmallInt:   {"USMALLINT", arrow.PrimitiveTypes.Uint16},
	typeUInteger:    {"UINTEGER", arrow.PrimitiveTypes.Uint32},
	typeUBigInt:     {"UBIGINT", arrow.PrimitiveTypes.Uint64},
	typeFloat:       {"FLOAT", arrow.PrimitiveTypes.Float32},
	typeDouble:      {"DOUBLE", arrow.PrimitiveTypes.Float64},
	typeHugeInt:     {"HUGEINT", arrow.PrimitiveTypes.Float64},
	typeUHugeInt:    {"UHUGEINT", arrow.PrimitiveTypes.Float64},
	typeDecimal:     {"DECIMAL", arrow.PrimitiveTypes.Float64},
	typeVarchar:     {"VARCHAR", arrow.BinaryTypes.String},
	typeEnum:        {"ENUM", arrow.BinaryTypes.String},
	typeSQLNull:     {"NULL", arrow.Null},
	typeDate:        {"DATE", arrow.FixedWidthTypes.Date32},
	typeTime:        {"TIME", arrow.FixedWidthTypes.Time64us},
	typeTimeNS:      {"TIME_NS", arrow.FixedWidthTypes.Time64ns},
	typeTimeTZ:      {"TIMETZ", arrow.FixedWidthTypes.Time64us},
	typeTimestamp:   {"TIMESTAMP", arrow.FixedWidthTypes.Timestamp_us},
	typeTimestampS:  {"TIMESTAMP_S", arrow.FixedWidthTypes.Timestamp_s},
	typeTimestampMS: {"TIMESTAMP_MS", arrow.FixedWidthTypes.Timestamp_ms},
	typeTimestampNS: {"TIMESTAMP_NS", arrow.FixedWidthTypes.Timestamp_ns},
	typeTimestampTZ: {"TIMESTAMPTZ", arrow.FixedWidthTypes.Timestamp_us},
	typeInterval:    {"INTERVAL", arrow.FixedWidthTypes.Duration_ms},
	typeUUID:        {"UUID", arrow.BinaryTypes.String},
	typeBlob:        {"BLOB", arrow.Null},
	typeBit:         {"BIT", arrow.Null},
	typeBigNum:      {"BIGNUM", arrow.Null},
	typeUnion:       {"UNION", arrow.Null},
	typeVariant:     {"VARIANT", arrow.Null},
	typeGeometry:    {"GEOMETRY", arrow.Null},
}

// shapeOf describes a logical type and destroys it.
func shapeOf(name string, logical handle) *shape {
	defer C.duckdb_destroy_logical_type(&logical)
	s := &shape{id: C.duckdb_get_type_id(logical)}
	sql, dataType := fmt.Sprintf("type %d", s.id), arrow.DataType(arrow.Null)
	if plain, ok := plainTypes[s.id]; ok {
		sql, dataType = plain.sql, plain.arrow
	}
	switch s.id {
	case typeDecimal:
		s.stored, s.scale = C.duckdb_decimal_internal_type(logical), int(C.duckdb_decimal_scale(logical))
	case typeEnum:
		s.stored = C.duckdb_enum_internal_type(logical)
		for i := range C.duckdb_enum_dictionary_size(logical) {
			s.labels = append(s.labels, takeText(C.duckdb_enum_dictionary_value(logical, index(i))))
		}
	case typeList, typeMap:
		element := shapeOf("element", C.duckdb_list_type_child_type(logical))
		s.children = []*shape{element}
		sql, dataType = column.TypeName(element.field)+"[]", arrow.LargeListViewOfField(element.field)
		if s.id == typeMap {
			sql = fmt.Sprintf("MAP(%s, %s)", column.TypeName(element.children[0].field), column.TypeName(element.children[1].field))
		}
	case typeArray:
		element, size := shapeOf("element", C.duckdb_array_type_child_type(logical)), int(C.duckdb_array_type_array_size(logical))
		s.children = []*shape{element}
		sql = column.TypeName(element.field) + "[" + strconv.Itoa(size) + "]"
		dataType = arrow.FixedSizeListOfField(int32(size), element.field)
	case typeStruct:
		var fields []arrow.Field
		for i := range C.duckdb_struct_type_child_count(logical) {
			child := shapeOf(takeText(C.duckdb_struct_type_child_name(logical, i)), C.duckdb_struct_type_child_type(logical, i))
			s.children, fields = append(s.children, child), append(fields, child.field)
		}
		sql, dataType = "STRUCT", arrow.StructOf(fields...)
	}
	s.field = arrow.Field{Name: name, Type: dataType, Nullable: true,
		Metadata: arrow.NewMetadata([]string{column.TypeKey}, []string{sql})}
	return s
}

func shapeOfVector(name string, vector handle) *shape {
	return shapeOf(name, C.duckdb_vector_get_column_type(vector))
}
