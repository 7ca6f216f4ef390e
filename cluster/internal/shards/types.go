package shards

import (
	"errors"
	"math"
	"math/big"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/decimal128"
	"github.com/apache/arrow-go/v18/arrow/extensions"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

const jsonType = "JSON"

// asInDuckDB gives a column the type that DuckDB reads it as, where Arrow's differs.
func asInDuckDB(field arrow.Field, stored *schema.Column) arrow.Field {
	switch stored.LogicalType().(type) {
	case schema.JSONLogicalType:
		field.Type, field.Metadata = arrow.BinaryTypes.String, arrow.NewMetadata([]string{column.TypeKey}, []string{jsonType})
	case schema.EnumLogicalType:
		field.Type = arrow.BinaryTypes.String
	}
	if stored.PhysicalType() == parquet.Types.Int96 { // Arrow gives these old timestamps a time zone
		field.Type = &arrow.TimestampType{Unit: arrow.Nanosecond}
	} else if field.Type.ID() == arrow.DECIMAL256 {
		field.Type = arrow.PrimitiveTypes.Float64
	}
	return field
}

// retype gives an array the type that asInDuckDB chose.
func retype(values arrow.Array, t arrow.DataType) arrow.Array {
	if wide, ok := values.(*array.Decimal256); ok {
		divisor := math.Pow10(int(wide.DataType().(*arrow.Decimal256Type).Scale))
		return doubles(values, func(row int) float64 { return toFloat(wide.Value(row).BigInt()) / divisor })
	}
	if data := values.Data(); t.ID() == arrow.TIMESTAMP || t.ID() == arrow.STRING {
		return array.MakeFromData(array.NewData(t, data.Len(), data.Buffers(), nil, data.NullN(), data.Offset()))
	}
	return values
}

// OutputType is the type in which a column's values are written, so that DuckDB reads them as it reads the column.
func OutputType(field arrow.Field) arrow.DataType {
	if column.TypeName(field) == jsonType {
		t, _ := extensions.NewJSONType(field.Type) // which takes any string type
		return t
	}
	return field.Type
}

func doubles(like arrow.Array, value func(row int) float64) arrow.Array {
	b := array.NewFloat64Builder(memory.DefaultAllocator)
	b.Reserve(like.Len())
	for row := range like.Len() {
		if column.IsNull(like, row) {
			b.AppendNull()
		} else {
			b.Append(value(row))
		}
	}
	return b.NewArray()
}

func toFloat(n *big.Int) float64 {
	value, _ := n.Float64() // the nearest will do
	return value
}

// Doubles gives numbers as the solvers read them on one machine.
func Doubles(values arrow.Array) (arrow.Array, error) {
	floats, err := column.Floats(values, 0, values.Len(), new([]float64))
	if err != nil {
		return nil, err
	}
	return doubles(values, func(row int) float64 { return floats[row] }), nil
}

// CastToDouble gives numbers as SQL's cast does, which takes the fraction of a long DECIMAL on its own.
func CastToDouble(values arrow.Array) (arrow.Array, error) {
	decimals, ok := values.(*array.Decimal128)
	if !ok {
		return Doubles(values)
	}
	scale := decimals.DataType().(*arrow.Decimal128Type).Scale
	divisor, unit := math.Pow10(int(scale)), decimal128.GetScaleMultiplier(int(scale))
	exact := func(n decimal128.Num) bool { return n.HighBits() == 0 && n.LowBits() <= 1<<53 }
	float := func(n decimal128.Num) float64 { return float64(n.HighBits())*0x1p64 + float64(n.LowBits()) }
	return doubles(values, func(row int) float64 {
		sign, size := float64(decimals.Value(row).Sign()), decimals.Value(row).Abs()
		if exact(size) {
			return sign * float(size) / divisor
		}
		whole, fraction := size.Div(unit)
		return sign * (float(whole) + float(fraction)/divisor)
	}), nil
}

// appendDecimal is exact, where Arrow's own parser goes through a float.
func appendDecimal(b *array.Decimal128Builder, text string) error {
	t := b.Type().(*arrow.Decimal128Type)
	value, ok := new(big.Rat).SetString(text)
	if !ok || !value.Mul(value, new(big.Rat).SetInt(decimal128.GetScaleMultiplier(int(t.Scale)).BigInt())).IsInt() ||
		value.Num().CmpAbs(decimal128.GetScaleMultiplier(int(t.Precision)).BigInt()) >= 0 {
		return errors.New("it is no number, or has too many digits")
	}
	b.Append(decimal128.FromBigInt(value.Num()))
	return nil
}
