package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

type workbook struct {
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`

	parts      map[string]*zip.File // by partKey
	sheetParts map[string]string    // by relationship id
	shared     []string             // as CSV fields
	shows      []display            // by style
}

// partKey is the same for all the ways in which programs spell one part's name.
func partKey(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		name = plain
	}
	return strings.ToLower(path.Join("/", strings.ReplaceAll(name, `\`, "/")))
}

func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	w := &workbook{parts: map[string]*zip.File{}, sheetParts: map[string]string{}}
	for _, file := range archive.File {
		w.parts[partKey(file.Name)] = file
	}
	main := w.mainPart()
	if err := w.decode(main, w); err != nil {
		return nil, err
	}
	links, err := w.links(main)
	for _, link := range links {
		switch path.Base(link.Type) {
		case "worksheet":
			w.sheetParts[link.ID] = link.Target
		case "sharedStrings":
			err = w.readShared(link.Target)
		case "styles":
			err = w.readStyles(link.Target)
		}
		if errors.Is(err, fs.ErrNotExist) { // a cell that needs the part will say so
			err = nil
		} else if err != nil {
			break
		}
	}
	return w, err
}

func (w *workbook) mainPart() string {
	links, _ := w.links("/") // without them, the usual place is tried
	for _, link := range links {
		if path.Base(link.Type) == "officeDocument" {
			return link.Target
		}
	}
	return "/xl/workbook.xml"
}

type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"`
	Target string `xml:",attr"`
}

// links gives a part's relationships, with their targets as paths from the root.
func (w *workbook) links(part string) ([]link, error) {
	folder, name := path.Split(part)
	var found struct{ Relationship []link }
	err := w.decode(folder+"_rels/"+name+".rels", &found)
	for i, link := range found.Relationship {
		target := strings.ReplaceAll(link.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join(folder, target)
		}
		found.Relationship[i].Target = target
	}
	return found.Relationship, err
}

// read gives a part's XML to use.
func (w *workbook) read(part string, use func(*xml.Decoder) error) error {
	stored := w.parts[partKey(part)]
	if stored == nil {
		return fmt.Errorf("%s: %w", part, fs.ErrNotExist)
	} else if stored.UncompressedSize64 > maxSize {
		return errTooLarge
	}
	file, err := stored.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	decoder := xml.NewDecoder(transform.NewReader(file, unicode.BOMOverride(encoding.Nop.NewDecoder())))
	decoder.CharsetReader = func(name string, text io.Reader) (io.Reader, error) {
		named, err := htmlindex.Get(name)
		if err != nil || strings.HasPrefix(strings.ToLower(name), "utf") { // its byte-order mark has been obeyed
			return text, err
		}
		return named.NewDecoder().Reader(text), nil
	}
	return use(decoder)
}

func (w *workbook) decode(part string, into any) error {
	return w.read(part, func(decoder *xml.Decoder) error { return decoder.Decode(into) })
}

// eachElement visits the start of each element of a part. visit may read on to that element's end.
func (w *workbook) eachElement(part string, visit func(*xml.Decoder, xml.StartElement) error) error {
	return w.read(part, func(decoder *xml.Decoder) error {
		for {
			token, err := decoder.RawToken()
			if start, ok := token.(xml.StartElement); ok {
				err = visit(decoder, start)
			}
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
}

func (w *workbook) readShared(part string) error {
	return w.eachElement(part, func(decoder *xml.Decoder, start xml.StartElement) error {
		if start.Name.Local != "si" {
			return nil
		}
		inside, err := readContent(decoder)
		w.shared = append(w.shared, textField(inside.text))
		return err
	})
}

func attribute(start xml.StartElement, name string) string {
	for _, a := range start.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
