package capi

import (
	"fmt"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/duckdb/duckdb-go/v2/mapping"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// Parameter is the declared type of a function's argument.
type Parameter = mapping.Type

// The parameter types in use.
const (
	BigInt  Parameter = mapping.TypeBigInt
	Double  Parameter = mapping.TypeDouble
	Varchar Parameter = mapping.TypeVarchar
	Any     Parameter = mapping.TypeAny
)

// shape is what is needed to show a DuckDB vector as an Arrow array.
//
// Integers, floats, dates and times keep their type, and INTERVAL becomes a duration.
// DECIMAL and the 128-bit integers become float64, VARCHAR, ENUM and UUID strings,
// LIST a large list view, MAP a large list view of (key, value), and ARRAY a
// fixed-size list. Any other type is all NULL.
type shape struct {
	field    arrow.Field
	id       mapping.Type
	stored   mapping.Type // the integers behind a DECIMAL or ENUM
	scale    int
	labels   []string
	children []*shape
}

var plainTypes = map[mapping.Type]struct {
	sql   string
	arrow arrow.DataType
}{
	mapping.TypeBoolean:     {"BOOLEAN", arrow.FixedWidthTypes.Boolean},
	mapping.TypeTinyInt:     {"TINYINT", arrow.PrimitiveTypes.Int8},
	mapping.TypeSmallInt:    {"SMALLINT", arrow.PrimitiveTypes.Int16},
	mapping.TypeInteger:     {"INTEGER", arrow.PrimitiveTypes.Int32},
	mapping.TypeBigInt:      {"BIGINT", arrow.PrimitiveTypes.Int64},
	mapping.TypeUTinyInt:    {"UTINYINT", arrow.PrimitiveTypes.Uint8},
	mapping.TypeUSmallInt:   {"USMALLINT", arrow.PrimitiveTypes.Uint16},
	mapping.TypeUInteger:    {"UINTEGER", arrow.PrimitiveTypes.Uint32},
	mapping.TypeUBigInt:     {"UBIGINT", arrow.PrimitiveTypes.Uint64},
	mapping.TypeFloat:       {"FLOAT", arrow.PrimitiveTypes.Float32},
	mapping.TypeDouble:      {"DOUBLE", arrow.PrimitiveTypes.Float64},
	mapping.TypeHugeInt:     {"HUGEINT", arrow.PrimitiveTypes.Float64},
	mapping.TypeUHugeInt:    {"UHUGEINT", arrow.PrimitiveTypes.Float64},
	mapping.TypeDecimal:     {"DECIMAL", arrow.PrimitiveTypes.Float64},
	mapping.TypeVarchar:     {"VARCHAR", arrow.BinaryTypes.String},
	mapping.TypeEnum:        {"ENUM", arrow.BinaryTypes.String},
	mapping.TypeSQLNull:     {"NULL", arrow.Null},
	mapping.TypeDate:        {"DATE", arrow.FixedWidthTypes.Date32},
	mapping.TypeTime:        {"TIME", arrow.FixedWidthTypes.Time64us},
	mapping.TypeTimeNS:      {"TIME_NS", arrow.FixedWidthTypes.Time64ns},
	mapping.TypeTimeTZ:      {"TIMETZ", arrow.FixedWidthTypes.Time64us},
	mapping.TypeTimestamp:   {"TIMESTAMP", arrow.FixedWidthTypes.Timestamp_us},
	mapping.TypeTimestampS:  {"TIMESTAMP_S", arrow.FixedWidthTypes.Timestamp_s},
	mapping.TypeTimestampMS: {"TIMESTAMP_MS", arrow.FixedWidthTypes.Timestamp_ms},
	mapping.TypeTimestampNS: {"TIMESTAMP_NS", arrow.FixedWidthTypes.Timestamp_ns},
	mapping.TypeTimestampTZ: {"TIMESTAMPTZ", arrow.FixedWidthTypes.Timestamp_us},
	mapping.TypeInterval:    {"INTERVAL", arrow.FixedWidthTypes.Duration_ms},
	mapping.TypeUUID:        {"UUID", arrow.BinaryTypes.String},
	mapping.TypeBlob:        {"BLOB", arrow.Null},
	mapping.TypeBit:         {"BIT", arrow.Null},
	mapping.TypeBigNum:      {"BIGNUM", arrow.Null},
	mapping.TypeUnion:       {"UNION", arrow.Null},
	mapping.TypeVariant:     {"VARIANT", arrow.Null},
	mapping.TypeGeometry:    {"GEOMETRY", arrow.Null},
}

// shapeOf describes a logical type and destroys it.
func shapeOf(name string, logical mapping.LogicalType) *shape {
	defer mapping.DestroyLogicalType(&logical)
	s := &shape{id: mapping.GetTypeId(logical)}
	sql, dataType := fmt.Sprintf("type %d", s.id), arrow.DataType(arrow.Null)
	if plain, ok := plainTypes[s.id]; ok {
		sql, dataType = plain.sql, plain.arrow
	}
	switch s.id {
	case mapping.TypeDecimal:
		s.stored, s.scale = mapping.DecimalInternalType(logical), int(mapping.DecimalScale(logical))
	case mapping.TypeEnum:
		s.stored = mapping.EnumInternalType(logical)
		for i := range mapping.EnumDictionarySize(logical) {
			s.labels = append(s.labels, mapping.EnumDictionaryValue(logical, mapping.IdxT(i)))
		}
	case mapping.TypeList, mapping.TypeMap:
		element := shapeOf("element", mapping.ListTypeChildType(logical))
		s.children = []*shape{element}
		sql, dataType = column.TypeName(element.field)+"[]", arrow.LargeListViewOfField(element.field)
		if s.id == mapping.TypeMap {
			sql = fmt.Sprintf("MAP(%s, %s)", column.TypeName(element.children[0].field), column.TypeName(element.children[1].field))
		}
	case mapping.TypeArray:
		element, size := shapeOf("element", mapping.ArrayTypeChildType(logical)), int(mapping.ArrayTypeArraySize(logical))
		s.children = []*shape{element}
		sql = column.TypeName(element.field) + "[" + strconv.Itoa(size) + "]"
		dataType = arrow.FixedSizeListOfField(int32(size), element.field)
	case mapping.TypeStruct:
		var fields []arrow.Field
		for i := range mapping.StructTypeChildCount(logical) {
			child := shapeOf(mapping.StructTypeChildName(logical, i), mapping.StructTypeChildType(logical, i))
			s.children, fields = append(s.children, child), append(fields, child.field)
		}
		sql, dataType = "STRUCT", arrow.StructOf(fields...)
	}
	s.field = arrow.Field{Name: name, Type: dataType, Nullable: true,
		Metadata: arrow.NewMetadata([]string{column.TypeKey}, []string{sql})}
	return s
}

func shapeOfVector(name string, vector mapping.Vector) *shape {
	return shapeOf(name, mapping.VectorGetColumnType(vector))
}
