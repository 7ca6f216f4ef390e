package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
)

// Cell is a value to write: nil, a string, a float64, a bool, a [Date] or a [time.Time].
type Cell any

// Date is a day without a time.
type Date time.Time

// Writer writes a workbook, one sheet after another. It never writes a formula.
type Writer struct {
	archive *zip.Writer
	sheets  int
}

// NewWriter starts a workbook, which is whole only once it is closed.
func NewWriter(w io.Writer) *Writer { return &Writer{archive: zip.NewWriter(w)} }

const (
	mainSpace  = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	linkSpace  = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	typePrefix = "application/vnd.openxmlformats-officedocument.spreadsheetml."

	headerStyle, dateStyle, momentStyle = 1, 2, 3
	styles                              = `<styleSheet xmlns="` + mainSpace + `"><numFmts count="2">` +
		`<numFmt numFmtId="164" formatCode="yyyy\-mm\-dd"/><numFmt numFmtId="165" formatCode="yyyy\-mm\-dd\ hh:mm:ss"/></numFmts>` +
		`<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="4"><xf xfId="0"/>` +
		`<xf xfId="0" fontId="1" applyFont="1"/><xf xfId="0" numFmtId="164" applyNumberFormat="1"/>` +
		`<xf xfId="0" numFmtId="165" applyNumberFormat="1"/></cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`
)

// AddSheet writes rows of some width, below their names unless those are nil.
// After an error the sheet ends with the last row that fits.
func (w *Writer) AddSheet(width int, names []string, rows iter.Seq[[]Cell]) (err error) {
	if width > maxColumns {
		return fmt.Errorf("a sheet holds at most %d columns, and the result has %d: select fewer", maxColumns, width)
	}
	w.sheets++
	part, err := w.archive.Create(fmt.Sprintf("xl/worksheets/sheet%d.xml", w.sheets))
	if err != nil {
		return err
	}
	s := sheetWriter{Writer: bufio.NewWriter(part)}
	// The columns are wide enough for a timestamp, which would otherwise show as ####.
	fmt.Fprintf(s, `%s<worksheet xmlns="%s"><cols><col min="1" max="%d" width="19" customWidth="1"/></cols><sheetData>`,
		xml.Header, mainSpace, max(1, width))
	if names != nil {
		header := make([]Cell, len(names))
		for i, name := range names {
			header[i] = name
		}
		err = s.addRow(header, headerStyle)
	}
	for row := range rows {
		if err != nil {
			break
		}
		err = s.addRow(row, 0)
	}
	s.WriteString("</sheetData></worksheet>")
	if flushErr := s.Flush(); err == nil {
		return flushErr
	}
	return err
}

type sheetWriter struct {
	*bufio.Writer
	rows int
}

func (s *sheetWriter) addRow(row []Cell, style int) error {
	const longestText = 1<<15 - 1
	if s.rows++; s.rows > maxRows {
		return fmt.Errorf("a sheet holds at most %d rows: select fewer, or write CSV or Parquet", maxRows)
	}
	for column, value := range row {
		if text, ok := value.(string); ok && len(text) > longestText && len(utf16.Encode([]rune(text))) > longestText {
			return fmt.Errorf("the cell %s%d has over %d characters, which a sheet cannot hold: leave its column out, or write CSV or Parquet",
				columnName(column), s.rows, longestText)
		}
	}
	fmt.Fprintf(s, `<row r="%d">`, s.rows)
	for column, value := range row {
		if value != nil {
			fmt.Fprintf(s, `<c r="%s%d" `, columnName(column), s.rows)
			s.addValue(value, style)
		}
	}
	_, err := s.WriteString("</row>")
	return err
}

func (s *sheetWriter) addValue(value Cell, style int) {
	number := 0.0
	switch value := value.(type) {
	case string:
		fmt.Fprintf(s, `s="%d" t="inlineStr"><is><t xml:space="preserve">`, style)
		_ = xml.EscapeText(s, []byte(unwritable.ReplaceAllStringFunc(value, escape))) // Flush gives its error
		s.WriteString("</t></is></c>")
		return
	case bool:
		if s.WriteString(`t="b" `); value {
			number = 1
		}
	case float64:
		number = value
	case Date:
		number, style = serial(time.Time(value)), dateStyle
	case time.Time:
		number, style = serial(value), momentStyle
	}
	fmt.Fprintf(s, `s="%d"><v>%s</v></c>`, style, plainNumber(number))
}

func plainNumber(value float64) string {
	if whole := int64(value); float64(whole) == value {
		return strconv.FormatInt(whole, 10)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// FirstDay is the earliest that every spreadsheet shows rightly.
var FirstDay = time.Date(1900, 3, 1, 0, 0, 0, 0, time.UTC)

func serial(moment time.Time) float64 {
	const firstSerial, microsecondsPerDay = 61, 86_400e6
	return firstSerial + float64(moment.UnixMicro()-FirstDay.UnixMicro())/microsecondsPerDay
}

// unwritable is a character that XML forbids, or the start of a text that would be read as an escape.
var unwritable = regexp.MustCompile(`[\x00-\x08\x0b-\x1f\x{fffe}\x{ffff}]|_x[0-9A-Fa-f]{4}`)

func escape(found string) string {
	runes := []rune(found)
	return fmt.Sprintf("_x%04X_%s", runes[0], string(runes[1:]))
}

func columnName(column int) string {
	if column < 26 {
		return string(rune('A' + column))
	}
	return columnName(column/26-1) + columnName(column%26)
}

// Close ends the workbook. It does not close what that is written to.
func (w *Writer) Close() error {
	if w.sheets == 0 {
		if err := w.AddSheet(0, nil, func(func([]Cell) bool) {}); err != nil {
			return err
		}
	}
	var sheets, links, types strings.Builder
	for n := 1; n <= w.sheets; n++ {
		fmt.Fprintf(&sheets, `<sheet name="Sheet%d" sheetId="%[1]d" r:id="sheet%[1]d"/>`, n)
		fmt.Fprintf(&links, `<Relationship Id="sheet%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, n, linkSpace)
		fmt.Fprintf(&types, `<Override PartName="/xl/worksheets/sheet%d.xml" ContentType="%sworksheet+xml"/>`, n, typePrefix)
	}
	const linksStart = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	for _, part := range [][2]string{
		{"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + typePrefix + `sheet.main+xml"/>` +
			`<Override PartName="/xl/styles.xml" ContentType="` + typePrefix + `styles+xml"/>` + types.String() + `</Types>`},
		{"_rels/.rels", linksStart + `<Relationship Id="book" Type="` + linkSpace + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
		{"xl/workbook.xml", `<workbook xmlns="` + mainSpace + `" xmlns:r="` + linkSpace + `"><sheets>` + sheets.String() + `</sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", linksStart + links.String() +
			`<Relationship Id="styles" Type="` + linkSpace + `/styles" Target="styles.xml"/></Relationships>`},
		{"xl/styles.xml", styles},
	} {
		file, err := w.archive.Create(part[0])
		if err == nil {
			_, err = io.WriteString(file, xml.Header+part[1])
		}
		if err != nil {
			return err
		}
	}
	return w.archive.Close()
}
