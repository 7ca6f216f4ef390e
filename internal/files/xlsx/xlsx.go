// Package xlsx turns a sheet of an Excel workbook into CSV: the stored values,
// not their display, with dates in ISO form and formulas as their last results.
package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"weak"

	"github.com/zeebo/xxh3"
)

// Sheet is one sheet of a workbook.
type Sheet struct {
	Name   string
	Others []string // the names of the other visible sheets
	CSV    string   // each row on the line of its number, unless a cell has a line break
}

// maxSize bounds a workbook, its shared texts and a sheet's CSV.
const maxSize = 1 << 30

var errTooLarge = fmt.Errorf("the workbook holds over %d GB: save the sheet as CSV UTF-8", maxSize>>30)

// last spares the work of reading a sheet again for each binding of a query.
var last struct {
	sync.Mutex
	workbook xxh3.Uint128
	name     string
	sheet    weak.Pointer[Sheet]
}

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
	if sheet := last.sheet.Value(); sheet != nil && last.workbook == hash && last.name == name {
		return sheet, nil
	}
	book, err := openWorkbook(data)
	if err != nil {
		return nil, fmt.Errorf("not a readable .xlsx workbook (%w): unpack it if it is an archive, or save it as .xlsx or CSV UTF-8", err)
	}
	sheet, err := book.sheet(name)
	if err == nil {
		last.workbook, last.name, last.sheet = hash, name, weak.Make(sheet)
	}
	return sheet, err
}

type workbook struct {
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`

	archive *zip.Reader
	parts   map[string]string // by relationship id
	shared  []string
	isTime  []bool // by style
}

func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	w := &workbook{archive: archive, parts: map[string]string{}}
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		}
	}
	if err := w.decode("xl/workbook.xml", w); err != nil {
		return nil, err
	}
	if err := w.decode("xl/_rels/workbook.xml.rels", &links); err != nil {
		return nil, err
	}
	for _, link := range links.Relationship {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch path.Base(link.Type) {
		case "worksheet":
			w.parts[link.ID] = part
		case "sharedStrings":
			err = w.readShared(part)
		case "styles":
			err = w.readStyles(part)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return w, nil
}

func (w *workbook) decode(part string, into any) error {
	file, err := w.archive.Open(part)
	if err != nil {
		return err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > maxSize {
		return errTooLarge
	}
	return xml.NewDecoder(file).Decode(into)
}

func (w *workbook) readShared(part string) error {
	var table struct {
		Items []richText `xml:"si"`
	}
	err := w.decode(part, &table)
	for _, item := range table.Items {
		w.shared = append(w.shared, item.String())
	}
	return err
}

// sheet passes over a cover of one row, unless it is all that there is.
func (w *workbook) sheet(name string) (*Sheet, error) {
	var sheet Sheet
	var names []string
	for _, s := range w.Sheets {
		part, hasCells := w.parts[s.ID]
		visible := s.State == "" || s.State == "visible"
		if hasCells && countRows(sheet.CSV) < 2 && (name == "" && visible || strings.EqualFold(name, s.Name)) {
			text, err := w.csv(part)
			if err != nil {
				return nil, fmt.Errorf("sheet %q: %w", s.Name, err)
			}
			if sheet.Name == "" || countRows(text) > countRows(sheet.CSV) {
				sheet.Name, sheet.CSV = s.Name, text
			}
			visible = visible && text != ""
		}
		if hasCells && visible {
			names = append(names, s.Name)
		}
	}
	if sheet.Name == "" {
		return nil, fmt.Errorf("the workbook has no sheet %q: choose one of %q", name, names)
	}
	sheet.Others = slices.DeleteFunc(names, func(other string) bool { return other == sheet.Name })
	return &sheet, nil
}

// countRows counts no further than 2.
func countRows(csv string) int {
	switch csv = strings.TrimSpace(csv); {
	case csv == "":
		return 0
	case !strings.Contains(csv, "\n"):
		return 1
	}
	return 2
}
