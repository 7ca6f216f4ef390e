package tabular

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
)

func isDigit(b byte) bool { return b-'0' < 10 }

func countDigits(text []byte) (n int) {
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

func cutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return bytes.CutPrefix(text, []byte("\u2212"))
}

// parseInteger reads an integer that loses nothing by it: 7 and +1, but not
// 007 or a telephone number.
func parseInteger(text []byte) (int64, bool) {
	digits, negative := cutSign(text)
	if len(digits) == 0 || isCode(text) || digits[0] == '0' && negative {
		return 0, false
	}
	var value uint64
	for _, b := range digits {
		if !isDigit(b) {
			return 0, false
		}
		value = 10*value + uint64(b-'0')
	}
	if negative {
		return -int64(value), len(digits) <= 19 && value <= 1<<63
	}
	return int64(value), len(digits) <= 19 && value < 1<<63
}

// isCode reports whether text starts like 007 or is like +4930123456.
func isCode(text []byte) bool {
	const shortestTelephone = 8
	return len(text) > 1 && text[0] == '0' && isDigit(text[1]) ||
		len(text) >= shortestTelephone && text[0] == '+' && countDigits(text[1:]) == len(text)-1
}

// exactDigits is how many digits a float64 always holds.
const exactDigits = 15

// parseNumber reads a number with the given decimal mark, and perhaps with the
// other mark, spaces or apostrophes between its thousands.
func parseNumber(text []byte, decimal byte) (float64, bool) {
	text, negative := cutSign(text)
	value, ok := parseShort(text, decimal)
	if !ok {
		value, ok = parseLong(text, decimal)
	}
	if negative {
		value = -value
	}
	return value, ok
}

// parseShort reads up to 19 digits and a decimal mark, which is most numbers.
func parseShort(text []byte, decimal byte) (float64, bool) {
	const mostDigits = 19
	digits, mark := uint64(0), -1
	for i, b := range text {
		switch {
		case isDigit(b):
			digits = 10*digits + uint64(b-'0')
		case b == decimal && mark < 0:
			mark = i
		default:
			return 0, false
		}
	}
	if mark < 0 {
		return float64(digits), len(text) > 0 && len(text) <= mostDigits
	}
	if len(text) == 1 || len(text) > mostDigits+1 {
		return 0, false
	}
	scale := math.Pow10(len(text) - 1 - mark)
	if digits < 1<<53 { // both are exact, so their quotient is rounded once
		return float64(digits) / scale, true
	}
	return divide(digits, uint64(scale)), true
}

// divide gives the float64 nearest to a/b.
func divide(a, b uint64) float64 {
	shiftA, shiftB := bits.LeadingZeros64(a), bits.LeadingZeros64(b)
	a, b = a<<shiftA, b<<shiftB
	quotient, remainder := bits.Div64(a>>1, a<<63, b)
	// The last of its 63 or 64 bits only has to break a false tie.
	return math.Ldexp(float64(quotient|min(remainder, 1)), shiftB-shiftA-63)
}

func parseLong(text []byte, decimal byte) (float64, bool) {
	switch {
	case len(text) == 0:
		return 0, false
	case isDigit(text[0]) || text[0] == decimal:
	case bytes.EqualFold(text, []byte("nan")):
		return math.NaN(), true
	default:
		return math.Inf(1), bytes.EqualFold(text, []byte("inf")) || bytes.EqualFold(text, []byte("infinity"))
	}
	var space [40]byte
	n := countDigits(text)
	plain, rest := append(space[:0], text[:n]...), text[n:]
	for n > 0 && n <= 3 && text[0] != '0' {
		group, found := cutThousandsMark(rest, decimal)
		if !found || countDigits(group) != 3 {
			break
		}
		plain, rest = append(plain, group[:3]...), group[3:]
	}
	switch {
	case len(rest) == 0:
	case bytes.IndexByte(rest, '_') >= 0:
		return 0, false
	case rest[0] == decimal:
		plain, rest = append(plain, '.'), rest[1:]
	case rest[0]|0x20 != 'e':
		return 0, false
	}
	plain = append(plain, rest...)
	value, err := strconv.ParseFloat(string(plain), 64)
	return value, err == nil
}

func cutThousandsMark(text []byte, decimal byte) ([]byte, bool) {
	if len(text) < 4 || text[0] == decimal {
		return nil, false
	}
	for _, mark := range [...]string{",", ".", " ", "'", "\u00a0", "\u202f", "\u2019"} {
		if rest, found := bytes.CutPrefix(text, []byte(mark)); found {
			return rest, true
		}
	}
	return nil, false
}

// isWhole reports whether value, written as text, is an integer in another
// dress: 12.0 or 1.2e+01, but not the code 12E3.
func isWhole(text []byte, value float64) bool {
	return value == math.Trunc(value) && math.Abs(value) < 1e15 && bytes.ContainsAny(text, ".+")
}
