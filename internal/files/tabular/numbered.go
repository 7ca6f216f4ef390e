package tabular

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

func isYear(n int) bool { return n >= 1900 && n <= 2100 }

// isNumbered reports whether a row ends in names such as 0,1,2 or 2023,2024,
// above values that do not count up in that way.
func isNumbered(r row, below []row) bool {
	start, n := countsUp(r)
	if n < 2 || r.count(typedCell) != n || len(below) == 0 {
		return false
	}
	fractions, alike := 0, 0
	for _, other := range below {
		if _, m := countsUp(other); m >= n {
			alike++
		}
		if len(other.texts) == len(r.texts) && strings.ContainsAny(other.texts[len(r.texts)-n], ".,") {
			fractions++
		}
	}
	switch {
	case 2*alike > len(below) || alike > 0 && start != 0:
		return false
	case isYear(start):
		return n < len(r.kinds) || 2*fractions > len(below)
	case start != 0:
		return false
	case r.kinds[0] == emptyCell || 2*fractions > len(below):
		return true
	case n == 2: // which is often the first edge of a graph
		return numbersAll(r) && (below[0].count(wordCell) > 0 || !isNear(r, 0, below) && !isNear(r, 1, below))
	}
	// The rows of the user 0 may start so.
	return numbersAll(r) && (n > 3 || below[0].texts[0] != "0")
}

// numbersAll reports whether a row is 0, 1, 2, ..., as pandas names columns.
func numbersAll(r row) bool {
	start, n := countsUp(r)
	return start == 0 && n == len(r.kinds)
}

// countsUp finds the run of consecutive integers that ends a row.
func countsUp(r row) (start, n int) {
	for _, text := range slices.Backward(r.texts) {
		value, err := strconv.Atoi(text)
		if err != nil || n > 0 && value != start-1 {
			break
		}
		start, n = value, n+1
	}
	return start, n
}

// isNear reports whether a row's cell might be one of the values below it: a date among dates, or a number near theirs.
func isNear(r row, column int, below []row) bool {
	const reach = 5
	value, isNumber := parseNumber([]byte(r.texts[column]), '.')
	near := 0
	for _, other := range below {
		if column >= len(other.texts) {
			continue
		}
		number, ok := parseNumber([]byte(other.texts[column]), '.')
		if isNumber && ok && math.Abs(number-value) <= reach || r.found[column]&other.found[column]&asDate != 0 {
			near++
		}
	}
	return near > 0 && (!isYear(int(value)) || 2*near > len(below))
}
