package render

import (
	"bufio"
	"database/sql"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/duckwolfe/duckwolfe/internal/cli/result"
	"github.com/duckwolfe/duckwolfe/internal/files/xlsx"
)

// sheetValue gives a cell as the value that a spreadsheet should have, which is text wherever another type would change it.
func sheetValue(cell sql.NullString, column result.Column) xlsx.Cell {
	const keptDigits = 15
	switch text := cell.String; {
	case !cell.Valid:
		return nil
	case column.Kind == result.Boolean:
		return text == "true"
	case column.Kind == result.Number:
		isExact := column.Type != "DOUBLE" && column.Type != "FLOAT"
		digits := strings.Trim(strings.Replace(text, ".", "", 1), "-0")
		if value, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(value) <= math.MaxFloat64 &&
			!(isExact && (len(digits) > keptDigits || math.Abs(value) >= 1e15)) {
			return value
		}
	case column.Type == "DATE":
		if day, err := time.Parse(time.DateOnly, text); err == nil && !day.Before(xlsx.FirstDay) {
			return xlsx.Date(day)
		}
	case strings.HasPrefix(column.Type, "TIMESTAMP"):
		if moment, err := time.Parse(time.DateTime, text); err == nil && !moment.Before(xlsx.FirstDay) {
			return moment
		}
	}
	return cell.String
}

// AddSheet writes a result as a workbook's next sheet.
func AddSheet(book *xlsx.Writer, r result.Result, s Style) error {
	var names []string
	for i := 0; i < len(r.Columns) && !s.NoHeader; i++ {
		names = append(names, r.Columns[i].Name)
	}
	return book.AddSheet(len(r.Columns), names, func(yield func([]xlsx.Cell) bool) {
		cells := make([]xlsx.Cell, len(r.Columns))
		for row := range r.Rows {
			for i, cell := range row {
				if cells[i] = sheetValue(cell, r.Columns[i]); !cell.Valid && s.Null != nil {
					cells[i] = *s.Null
				}
			}
			if !yield(cells) {
				return
			}
		}
	})
}

var (
	formulaStart = regexp.MustCompile(`^\s*[-=+@＝＋－＠]|^[\t\r\n]`)
	// convertible is text that a spreadsheet would make a number, a date or a truth value: 007, 1E5, 1-2, MARCH1, TRUE.
	convertible = regexp.MustCompile(`(?i)^(true|false|[\d(.$€£][\d ./:,%()$€£e+-]{0,60}([ap]m)?|` +
		`(\d\d?[ -]?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[ -]?\d[\d ,-]{0,8}|\d\d?[ -]?[a-z]{3})$`)
)

// keepAsText marks a text that a spreadsheet would run or change. CSV has no types, so the only exact
// form is a formula that is one constant; that is used only for text that has nothing to break out with.
func keepAsText(text string) string {
	switch {
	case formulaStart.MatchString(text):
		return "'" + text
	case convertible.MatchString(text):
		return `="` + text + `"`
	}
	return text
}

// excel is CSV for a spreadsheet, which reads UTF-8 only after a byte-order mark.
func excel(w *bufio.Writer, r result.Result, s Style) {
	if !s.Terminal && !s.Continues {
		w.WriteString("\ufeff")
	}
	marked := result.Result{Rows: func(yield func(result.Row) bool) {
		cells := make(result.Row, len(r.Columns))
		for row := range r.Rows {
			for i, cell := range row {
				if text, isText := sheetValue(cell, r.Columns[i]).(string); isText {
					cell.String = keepAsText(text)
				}
				cells[i] = cell
			}
			if !yield(cells) {
				return
			}
		}
	}}
	for _, column := range r.Columns {
		marked.Columns = append(marked.Columns, result.Column{Name: keepAsText(column.Name)})
	}
	// Where semicolons are the separator, one in a bare field would start a cell of its own.
	delimited{separator: ",", quoted: needQuotes + ",;\t", lineEnd: "\r\n"}.write(w, marked, s)
}
