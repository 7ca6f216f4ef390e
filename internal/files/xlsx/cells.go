package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// The size of Excel's grid.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

// escape is how Excel stores the characters that XML forbids.
var escape = regexp.MustCompile(`_x[0-9A-F]{4}_`)

func (t richText) String() string {
	return escape.ReplaceAllStringFunc(t.Plain+strings.Join(t.Runs, ""), func(found string) string {
		code, _ := strconv.ParseUint(found[2:6], 16, 16)
		return string(rune(code))
	})
}

type row struct {
	Number int    `xml:"r,attr"`
	Cells  []cell `xml:"c"`
}

type cell struct {
	Place   string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   uint      `xml:"s,attr"`
	Value   string    `xml:"v"`
	Inline  richText  `xml:"is"`
	Formula *struct{} `xml:"f"`
}

// csv gives a sheet with the same number of cells on each line that has any.
func (w *workbook) csv(part string) (string, error) {
	file, err := w.archive.Open(part)
	if err != nil {
		return "", err
	}
	defer file.Close()
	var g grid
	for decoder := xml.NewDecoder(file); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return g.csv()
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "row" {
			var r row
			if err = decoder.DecodeElement(&r, &start); err == nil {
				err = w.addRow(&g, r)
			}
		}
		if err != nil {
			return "", err
		}
	}
}

// grid is a sheet's cells as CSV fields.
type grid struct {
	rows  [][]string
	bytes int
}

func (w *workbook) addRow(g *grid, r row) error {
	var fields []string
	column := -1
	for _, c := range r.Cells {
		if column++; c.Place != "" {
			column = columnOf(c.Place)
		}
		field, err := w.field(c)
		if err != nil || column < len(fields) || column >= maxColumns {
			return errors.Join(err, fmt.Errorf("cannot read the cell %q: open the workbook in a spreadsheet and save it again", c.Place))
		}
		if field != "" {
			fields = append(append(fields, make([]string, column-len(fields))...), field)
			g.bytes += len(field)
		}
	}
	if g.bytes += len(fields); r.Number > maxRows || g.bytes > maxSize/4 {
		return errTooLarge
	}
	g.rows = append(append(g.rows, make([][]string, max(0, r.Number-1-len(g.rows)))...), fields)
	return nil
}

// csv leaves out the empty columns at the left.
func (g *grid) csv() (string, error) {
	left, right := maxColumns, 0
	for _, fields := range g.rows {
		for column, field := range fields {
			if field != "" {
				left, right = min(left, column), max(right, column+1)
			}
		}
	}
	if right == 0 {
		return "", nil
	}
	var text strings.Builder
	for _, fields := range g.rows {
		if len(fields) > 0 {
			text.WriteString(strings.Join(fields[left:], ",") + strings.Repeat(",", right-len(fields)))
		}
		if text.WriteByte('\n'); text.Len() > maxSize {
			return "", errTooLarge
		}
	}
	return text.String(), nil
}

// columnOf gives 1 for B7.
func columnOf(place string) int {
	number := 0
	for i := 0; i < min(len(place), 4) && place[i] >= 'A' && place[i] <= 'Z'; i++ {
		number = 26*number + int(place[i]-'A') + 1
	}
	return number - 1
}

func (w *workbook) field(c cell) (string, error) {
	text := c.Value
	switch {
	case c.Type == "inlineStr":
		text = c.Inline.String()
	case text == "" && c.Formula != nil && c.Type != "str":
		return "", errors.New("a formula has no saved result")
	case text == "":
	case c.Type == "s":
		index, err := strconv.ParseUint(text, 10, 31)
		if err != nil || int(index) >= len(w.shared) {
			return "", errors.New("a text is missing from the workbook")
		}
		text = w.shared[index]
	case c.Type == "b":
		text = strconv.FormatBool(text != "0")
	case (c.Type == "" || c.Type == "n") && c.Style < uint(len(w.isTime)) && w.isTime[c.Style]:
		text = w.time(text)
	}
	if strings.ContainsAny(text, ",\"\r\n") {
		text = `"` + strings.ReplaceAll(strings.TrimSpace(text), `"`, `""`) + `"`
	}
	return text, nil
}

// time writes a count of days as a date, a time of day or both.
func (w *workbook) time(serial string) string {
	const lastDay, millisecondsPerDay = 2_958_465, 86_400_000
	days, err := strconv.ParseFloat(serial, 64)
	if err != nil || !(days >= 0 && days <= lastDay) {
		return serial
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case w.Properties.From1904:
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case days < 60: // Excel counts a 29 February 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	milliseconds := int64(math.Round(days * millisecondsPerDay))
	moment := time.UnixMilli(epoch.UnixMilli() + milliseconds).UTC()
	switch {
	case days < 1:
		return moment.Format("15:04:05.999")
	case milliseconds%millisecondsPerDay == 0:
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime + ".999")
}

// decoration is the parts of a number format that are not placeholders.
var decoration = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func (w *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := w.decode(part, &styles)
	custom := map[int]bool{}
	for _, f := range styles.Custom {
		code := strings.ToLower(f.Code)
		// [h]:mm is a length of time, which stays a number of days.
		custom[f.ID] = strings.ContainsAny(decoration.ReplaceAllString(code, ""), "ymdhs") && !strings.Contains(code, "[h")
	}
	for _, style := range styles.Cells {
		isTime, isCustom := custom[style.ID]
		if id := style.ID; !isCustom { // the built-in formats of ECMA-376
			isTime = id >= 14 && id <= 22 || id >= 27 && id <= 36 || id == 45 || id == 47 || id >= 50 && id <= 58
		}
		w.isTime = append(w.isTime, isTime)
	}
	return err
}
