package result

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// isPlain reports whether plainText writes a type as DuckDB does. The usual
// results are then printed without opening a printer.
func isPlain(typeName string) bool {
	switch typeName {
	case "VARCHAR", "ENUM", "BOOLEAN", "SQLNULL", "DOUBLE":
		return true
	}
	return strings.HasSuffix(typeName, "INT") || strings.HasSuffix(typeName, "INTEGER")
}

func plainText(value any) string {
	switch v := value.(type) {
	case nil:
		return ""
	case string:
		return v
	case int32:
		return strconv.Itoa(int(v))
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return doubleText(v)
	}
	return fmt.Sprint(value)
}

func doubleText(v float64) string {
	sign, size := "", math.Abs(v)
	if math.Signbit(v) {
		sign = "-"
	}
	switch {
	case math.IsNaN(v):
		return sign + "nan"
	case math.IsInf(v, 0):
		return sign + "inf"
	case size >= 1e16 || size < 1e-4 && v != 0:
		return strconv.FormatFloat(v, 'e', -1, 64)
	case v == math.Trunc(v):
		return strconv.FormatFloat(v, 'f', 1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}
