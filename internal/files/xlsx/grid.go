package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The size of Excel's grid.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// grid is a sheet's filled cells, in order. Rows count from 1 and columns from 0.
type grid struct {
	rows  []row
	bytes int
}

type row struct {
	number int
	fields []field
}

type field struct {
	column int
	text   string // as CSV
}

func (w *workbook) readGrid(part string) (*grid, error) {
	g, number, column := &grid{}, 0, -1
	err := w.eachElement(part, func(decoder *xml.Decoder, start xml.StartElement) error {
		switch place := attribute(start, "r"); start.Name.Local {
		case "row":
			given, _ := strconv.Atoi(place) // without a number, it is the next row
			if number, column = max(number+1, min(given, maxRows+1)), -1; number > maxRows {
				return errTooLarge
			}
		case "c":
			before := column
			if column++; place != "" {
				column, _ = parsePlace(place)
			}
			inside, err := readContent(decoder)
			if err != nil {
				return err
			}
			text, err := w.field(start, inside)
			if err != nil || column <= before || column >= maxColumns {
				return errors.Join(err, fmt.Errorf("cannot read the cell %q: open the workbook in a spreadsheet and save it again", place))
			}
			return g.add(number, field{column, text})
		case "mergeCell": // these follow the rows
			return g.merge(attribute(start, "ref"))
		}
		return nil
	})
	return g, err
}

// parsePlace gives 1 and 7 for B7.
func parsePlace(place string) (column, row int) {
	place = strings.ToUpper(strings.ReplaceAll(place, "$", ""))
	i := 0
	for ; i < min(len(place), 4) && place[i] >= 'A' && place[i] <= 'Z'; i++ {
		column = 26*column + int(place[i]-'A') + 1
	}
	row, _ = strconv.Atoi(place[i:]) // 0 is no row
	return column - 1, row
}

func (g *grid) add(number int, f field) error {
	if f.text == "" {
		return nil
	}
	if len(g.rows) == 0 || g.rows[len(g.rows)-1].number != number {
		g.rows = append(g.rows, row{number: number})
	}
	last := &g.rows[len(g.rows)-1]
	last.fields = append(last.fields, f)
	return g.count(f)
}

func (g *grid) count(f field) error {
	if g.bytes += len(f.text) + 1; g.bytes > maxSize/4 {
		return errTooLarge
	}
	return nil
}

func (r row) find(column int) (at int, found bool) {
	return slices.BinarySearchFunc(r.fields, column, func(f field, column int) int { return f.column - column })
}

// merge repeats a merged cell in each of its rows that has other cells. It stays in its
// first column, since a title or the name of a group of columns is no value of each.
func (g *grid) merge(area string) error {
	from, to, _ := strings.Cut(area, ":")
	column, top := parsePlace(from)
	_, bottom := parsePlace(to)
	i, found := slices.BinarySearchFunc(g.rows, top, func(r row, number int) int { return r.number - number })
	if !found {
		return nil
	}
	at, found := g.rows[i].find(column)
	if !found {
		return nil
	}
	merged := g.rows[i].fields[at]
	for i++; i < len(g.rows) && g.rows[i].number <= bottom; i++ {
		if at, filled := g.rows[i].find(column); !filled {
			g.rows[i].fields = slices.Insert(g.rows[i].fields, at, merged)
		}
		if err := g.count(merged); err != nil {
			return err
		}
	}
	return nil
}

// places gives each filled column its place in the CSV. The empty columns at the left are
// left out, and so is a wide gap, so that one far cell does not make thousands of columns.
func (g *grid) places() (places []int, width int) {
	const widestGap = 16
	filled := make([]bool, maxColumns)
	for _, r := range g.rows {
		for _, f := range r.fields {
			filled[f.column] = true
		}
	}
	places, gap := make([]int, maxColumns), 0
	for column := range places {
		if !filled[column] {
			gap++
			continue
		}
		if width > 0 && gap <= widestGap {
			width += gap
		}
		places[column], width, gap = width, width+1, 0
	}
	return places, width
}

// write sets a sheet's CSV and width.
func (g *grid) write(sheet *Sheet) error {
	var text strings.Builder
	text.Grow(g.bytes)
	places, width := g.places()
	line := 1
	for _, r := range g.rows {
		for ; line < r.number; line++ {
			text.WriteByte('\n')
		}
		place := 0
		for _, f := range r.fields {
			for ; place < places[f.column]; place++ {
				text.WriteByte(',')
			}
			text.WriteString(f.text)
		}
		if text.WriteByte('\n'); text.Len() > maxSize {
			return errTooLarge
		}
		line++
	}
	sheet.CSV, sheet.Width = text.String(), width
	return nil
}
