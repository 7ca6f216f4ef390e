// Package xlsx turns a sheet of an Excel workbook into CSV: the stored values,
// not their display, with dates in ISO form and formulas as their last results.
// It also writes workbooks of plain values.
//
// It does not use excelize. Its streaming reader (2.11) does not say whether a
// cell is a number, text or an error, and asking loads the whole sheet, at 900
// bytes a cell. It also loses escaped emoji, and adds 5 ms to every start.
package xlsx

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/zeebo/xxh3"
)

// Sheet is one sheet of a workbook.
type Sheet struct {
	Name   string
	Others []string // the names of the other visible sheets
	// CSV has each row on the line of its number, unless a cell has a line break.
	// Text, and nothing else, is in quotes. A row ends at its last filled cell.
	CSV   string
	Width int // of the longest row
}

// maxSize bounds a workbook and each of its parts.
const maxSize = 1 << 30

var errTooLarge = fmt.Errorf("the workbook holds over %d GB: save the sheet as CSV UTF-8", maxSize>>30)

// last spares the work of reading a sheet again for each binding of a query, and for its scan.
var last struct {
	sync.Mutex
	workbook xxh3.Uint128
	name     string
	sheet    *Sheet
	expiry   *time.Timer
}

const keptFor = 5 * time.Second

// Read gives the named sheet, or for "" the first visible one that has a table.
func Read(r io.Reader, name string) (*Sheet, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxSize))
	if err != nil {
		return nil, err
	}
	if len(data) == maxSize {
		return nil, errTooLarge
	}
	hash := xxh3.Hash128(data)
	last.Lock()
	defer last.Unlock()
	if last.sheet == nil || last.workbook != hash || last.name != name {
		book, err := openWorkbook(data)
		if err != nil {
			return nil, fmt.Errorf("not a readable .xlsx workbook (%w): unpack it if it is an archive, or save it as .xlsx or CSV UTF-8", err)
		}
		if last.sheet, err = book.sheet(name); err != nil {
			return nil, err
		}
		last.workbook, last.name = hash, name
	}
	if last.expiry == nil {
		last.expiry = time.AfterFunc(keptFor, forget)
	}
	last.expiry.Reset(keptFor)
	return last.sheet, nil
}

func forget() {
	last.Lock()
	defer last.Unlock()
	last.sheet = nil
}

// sheet passes over covers, unless they are all that there is.
func (w *workbook) sheet(name string) (*Sheet, error) {
	var (
		chosen  *grid
		sheet   Sheet
		names   []string
		isTable bool
	)
	for _, s := range w.Sheets {
		part, hasCells := w.sheetParts[s.ID]
		listed := hasCells && cmp.Or(s.State, "visible") == "visible"
		if !isTable && (name == "" && listed || hasCells && strings.EqualFold(name, s.Name)) {
			g, err := w.readGrid(part)
			if err != nil {
				return nil, fmt.Errorf("sheet %q: %w", s.Name, err)
			}
			if isTable = !g.isCover(s.Name); isTable || chosen == nil || len(chosen.rows) < min(2, len(g.rows)) {
				chosen, sheet.Name = g, s.Name
			}
			listed = listed && len(g.rows) > 0
		}
		if listed {
			names = append(names, s.Name)
		}
	}
	if chosen == nil {
		return nil, fmt.Errorf("the workbook has no sheet %q: choose one of %q", name, names)
	}
	sheet.Others = slices.DeleteFunc(names, func(other string) bool { return other == sheet.Name })
	return &sheet, chosen.write(&sheet)
}

var coverName = regexp.MustCompile(`(?i)^(cover|read ?me|about|notes?|info|meta ?data|contents|instructions|title)\b`)

// isCover reports whether a sheet is a few lines of prose, or of labels with their details.
func (g *grid) isCover(name string) bool {
	const mostRows = 40
	if len(g.rows) < 2 || len(g.rows) > mostRows {
		return len(g.rows) < 2
	}
	prose, texts, values := 0, 0, 0
	for _, r := range g.rows {
		first := r.fields[0].text
		switch {
		case len(r.fields) > 2 || !isText(first):
			return false
		case len(r.fields) == 1 && strings.Contains(first, " ") || strings.HasSuffix(first, `:"`):
			prose++
		case len(r.fields) == 1:
		case isText(r.fields[1].text):
			texts++
		default:
			values++
		}
	}
	// A column of values has only its name as text.
	return coverName.MatchString(name) || 2*prose >= len(g.rows) || values > 0 && texts > max(1, values-1)
}
