package tabular

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// Order is how a date such as 01/02/2024 is read.
type Order string

// The zero Order reads only the dates that leave no doubt.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
)

// A timestamp holds microseconds, so one with more digits stays text.
var timeOfDay = regexp.MustCompile(`^[ T](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?(Z|[+-]\d\d(?::?\d\d)?)?)?$`)

func classifyISO(text []byte) readings {
	if len(text) < len(time.DateOnly) || text[4] != '-' || !isDigit(text[0]) {
		return 0
	}
	date, rest := text[:len(time.DateOnly)], text[len(time.DateOnly):]
	if _, err := time.Parse(time.DateOnly, string(date)); err != nil {
		return 0
	}
	if len(rest) == 0 {
		return asDate | asTimestamp | asAnyOrder
	}
	switch match := timeOfDay.FindSubmatchIndex(rest); {
	case match == nil:
		return 0
	case match[2] >= 0:
		return asZoned
	}
	return asTimestamp | asAnyOrder
}

// writtenDate is a date such as 31/01/2024, 2024/01/31, 31-Jan-2024 or Jan 31, 2024 2:05 PM.
type writtenDate struct {
	year, first, second int
	order               Order // if the text shows it
	clock               time.Duration
	hasClock            bool
}

func parseWrittenDate(text []byte) (d writtenDate, ok bool) {
	var parts, marks [3][]byte
	for i := range parts {
		n := countDigits(text)
		for letters := n == 0; letters && n < len(text) && text[n]|0x20-'a' < 26; {
			n++
		}
		if n == 0 || n > len("September") {
			return d, false
		}
		rest := bytes.TrimLeft(text[n:], "/.-, ")
		parts[i], marks[i], text = text[:n], text[n:len(text)-len(rest)], rest
	}
	isNumeric := bytes.Equal(marks[0], marks[1]) && len(marks[0]) == 1 && marks[0][0] != ' ' && marks[0][0] != ','
	year := parts[2]
	switch d.first, d.second = dayOrMonth(parts[0]), dayOrMonth(parts[1]); {
	case !isDigit(parts[0][0]):
		d.first, d.order = monthNumber(parts[0]), MonthFirst
	case !isDigit(parts[1][0]):
		d.second, d.order = monthNumber(parts[1]), DayFirst
	case !isNumeric:
		return d, false
	case len(parts[0]) == 4:
		year, d.first, d.second, d.order = parts[0], d.second, dayOrMonth(parts[2]), MonthFirst
	}
	if len(year) != 4 || countDigits(year) != 4 || year[0] == '0' {
		return d, false
	}
	d.year, _ = strconv.Atoi(string(year))
	if d.hasClock = len(text) > 0; d.hasClock {
		d.clock, ok = parseClock(text)
		return d, ok && bytes.HasSuffix(marks[2], []byte(" "))
	}
	return d, len(marks[2]) == 0
}

// dayOrMonth gives 0 for a text that is neither.
func dayOrMonth(text []byte) int {
	if len(text) > 2 || !isDigit(text[0]) {
		return 0
	}
	n, _ := strconv.Atoi(string(text))
	return n
}

func monthNumber(text []byte) int {
	for month := time.January; month <= time.December; month++ {
		if name := month.String(); len(text) >= 3 && len(text) <= len(name) && bytes.EqualFold(text, []byte(name[:len(text)])) {
			return int(month)
		}
	}
	return 0
}

func parseClock(text []byte) (time.Duration, bool) {
	layout := ":04"
	if bytes.Count(text, []byte(":")) == 2 {
		layout = ":04:05"
	}
	if text[len(text)-1]|0x20 == 'm' {
		layout, text = "3"+layout+" PM", bytes.ToUpper(text)
	} else {
		layout = "15" + layout
	}
	moment, err := time.Parse(layout, string(text))
	return moment.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)), err == nil && moment.Nanosecond()%1000 == 0
}

// in gives the moment that the date is in an order, unless the text shows its own.
func (d writtenDate) in(order Order) (time.Time, bool) {
	if d.order != "" {
		order = d.order
	}
	day, month := d.first, time.Month(d.second)
	if order == MonthFirst {
		day, month = d.second, time.Month(d.first)
	}
	date := time.Date(d.year, month, day, 0, 0, 0, 0, time.UTC)
	return date.Add(d.clock), date.Day() == day && date.Month() == month && (order != "" || d.first == d.second)
}

func classifyWrittenDate(text []byte) (found readings) {
	d, ok := parseWrittenDate(text)
	if !ok {
		return 0
	}
	for _, order := range [...]Order{"", DayFirst, MonthFirst} {
		if _, ok := d.in(order); ok {
			found |= order.reading() | asRewritten | asTimestamp
		}
	}
	if found != 0 && !d.hasClock {
		found |= asDate
	}
	return found
}

func (o Order) reading() readings {
	switch o {
	case DayFirst:
		return asDayFirst
	case MonthFirst:
		return asMonthFirst
	}
	return asNoOrder
}

// appendDate writes a cell of a column of dates or timestamps in ISO form.
func (c *Column) appendDate(iso, text []byte) ([]byte, bool) {
	d, ok := parseWrittenDate(text)
	moment, valid := d.in(c.Order)
	if c.Type == Date {
		return moment.AppendFormat(iso, time.DateOnly), ok && valid && !d.hasClock
	}
	return moment.AppendFormat(iso, time.DateTime+".999999"), ok && valid
}

// settleOrder leaves a column as text unless its dates, or the user, give one order.
func (c *Column) settleOrder(given Order) {
	switch orders := c.profile.fits & asAnyOrder; {
	case c.Type != Date && c.Type != Timestamp:
	case given != "" || orders&asNoOrder != 0:
		c.Order = given
	case orders == asDayFirst:
		c.Order = DayFirst
	case orders == asMonthFirst:
		c.Order = MonthFirst
	case orders == 0:
		c.Type, c.dateDoubt = Text, fmt.Sprintf("the column %q has dates with the day first and others with the month first, "+
			"so it was read as text: to read dates, write them in one order", c.Name)
	default:
		c.Type, c.dateDoubt = Text, fmt.Sprintf("the dates in the column %q may have the day or the month first, "+
			"so they were read as text: to read dates, %s", c.Name, pass("date_order := 'dmy' or 'mdy'"))
	}
}
