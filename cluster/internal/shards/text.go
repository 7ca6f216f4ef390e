package shards

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/extensions"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// An id that is no integer is hashed and ordered as its text, so the text here
// must be that of duckwolfe_text in sql/common.sql.

// HasText reports whether Texts takes a type.
func HasText(t arrow.DataType) bool {
	return printer(array.MakeArrayOfNull(memory.DefaultAllocator, t, 0)) != nil
}

// Texts gives each value as DuckDB prints it in UTC, a number without its trailing zeros.
func Texts(values arrow.Array) (*array.String, error) {
	if texts, ok := values.(*array.String); ok {
		return texts, nil
	}
	text, texts := printer(values), array.NewStringBuilder(memory.DefaultAllocator)
	if text == nil {
		return nil, fmt.Errorf("a column of type %s cannot be read as text: cast it", values.DataType())
	}
	for row := range values.Len() {
		if values.IsNull(row) {
			texts.AppendNull()
		} else if t := text(row); t != outOfRange {
			texts.Append(t)
		} else {
			return nil, fmt.Errorf("a value of type %s is outside the years 1 to 9999: cast the column to text", values.DataType())
		}
	}
	return texts.NewStringArray(), nil
}

// TextLists is Texts for the elements of lists.
func TextLists(lists *array.List) (arrow.Array, error) {
	texts, err := Texts(lists.ListValues())
	if err != nil {
		return nil, err
	}
	data := lists.Data()
	return array.MakeFromData(array.NewData(arrow.ListOf(texts.DataType()), data.Len(), data.Buffers(),
		[]arrow.ArrayData{texts.Data()}, data.NullN(), data.Offset())), nil
}

const outOfRange = "\x00"

func printer(values arrow.Array) func(row int) string {
	switch a := values.(type) {
	case *array.String, *array.Boolean, *extensions.UUIDArray:
		return a.ValueStr
	case *array.Float32:
		return func(row int) string { return floatText(float64(a.Value(row)), 32) }
	case *array.Float64:
		return func(row int) string { return floatText(a.Value(row), 64) }
	case *array.Decimal128:
		return func(row int) string { return decimalText(a, row) }
	case *array.Binary:
		return func(row int) string { return blobText(a.Value(row)) }
	case *array.FixedSizeBinary:
		return func(row int) string { return blobText(a.Value(row)) }
	case *array.Date32:
		return func(row int) string { return timeText(a.Value(row).ToTime(), time.DateOnly) }
	case *array.Time32:
		return func(row int) string { return a.Value(row).ToTime(a.DataType().(*arrow.Time32Type).Unit).Format(clock) }
	case *array.Time64:
		return func(row int) string { return a.Value(row).ToTime(a.DataType().(*arrow.Time64Type).Unit).Format(clock) }
	case *array.Timestamp:
		t, layout := a.DataType().(*arrow.TimestampType), time.DateOnly+" "+clock
		if t.TimeZone != "" {
			layout += "-07"
		}
		return func(row int) string { return timeText(a.Value(row).ToTime(t.Unit), layout) }
	}
	if arrow.IsInteger(values.DataType().ID()) {
		return values.ValueStr
	}
	return nil
}

const clock = "15:04:05.999999999"

func timeText(t time.Time, layout string) string {
	if t.Year() < 1 || t.Year() > 9999 {
		return outOfRange
	}
	return t.Format(layout)
}

func floatText(x float64, bits int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(x), "+"))
	}
	text := strconv.FormatFloat(x, 'e', -1, bits)
	if exponent, _ := strconv.Atoi(text[strings.IndexByte(text, 'e')+1:]); exponent < -4 || exponent >= 16 {
		return text
	}
	return strconv.FormatFloat(x, 'f', -1, bits)
}

func decimalText(a *array.Decimal128, row int) string {
	t, number := a.DataType().(*arrow.Decimal128Type), a.Value(row)
	digits := number.Abs().BigInt().String()
	digits = strings.Repeat("0", max(0, int(t.Scale)+1-len(digits))) + digits
	point := len(digits) - int(t.Scale)
	text := strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), ".")
	if t.Scale == t.Precision && number.Sign() != 0 { // DuckDB prints no whole digit where the type has none
		text = text[1:]
	}
	if number.Sign() < 0 {
		return "-" + text
	}
	return text
}

func blobText(blob []byte) string {
	var text []byte
	for _, b := range blob {
		if b < ' ' || b > '~' || b == '\\' || b == '\'' || b == '"' {
			text = fmt.Appendf(text, `\x%02X`, b)
		} else {
			text = append(text, b)
		}
	}
	return string(text)
}

// FromTexts undoes Texts.
func FromTexts(t arrow.DataType, texts []string) (arrow.Array, error) {
	if extension, ok := t.(*extensions.JSONType); ok {
		storage, err := FromTexts(extension.StorageType(), texts)
		return array.NewExtensionArrayWithStorage(extension, storage), err
	}
	values := array.NewBuilder(memory.DefaultAllocator, t)
	for _, text := range texts {
		var err error
		switch b := values.(type) {
		case *array.StringBuilder:
			b.Append(text) // AppendValueFromString would make "(null)" a NULL
		case *array.Decimal128Builder:
			err = appendDecimal(b, text)
		case interface{ Append([]byte) }:
			blob, unquoteErr := strconv.Unquote(`"` + text + `"`)
			fixed, isFixed := t.(*arrow.FixedSizeBinaryType)
			if err = unquoteErr; isFixed && fixed.ByteWidth != len(blob) {
				err = fmt.Errorf("it needs %d bytes", fixed.ByteWidth)
			} else {
				b.Append([]byte(blob))
			}
		default:
			err = b.AppendValueFromString(text)
		}
		if err != nil {
			return nil, fmt.Errorf("the id %q is no value of the type %s: %w", text, t, err)
		}
	}
	return values.NewArray(), nil
}
