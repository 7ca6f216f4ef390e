package tabular

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
)

// jsonField is what a sample shows of one key of JSON records.
type jsonField struct {
	column                int
	texts, values, nested int
}

type jsonSample struct {
	*Table
	fields  map[string]*jsonField
	present int // of all keys in all records
}

// InspectJSON describes files of JSON objects, for the sake of their Mixed columns. It cannot be scanned, since DuckDB
// reads JSON. It may give nil if there are none, and does for files that DuckDB would not read as a column for each key.
func InspectJSON(files Files, paths []string) *Table {
	// Beyond these, DuckDB takes each record for a map.
	const mostKeys, leastPresent = 200, 0.1
	s := jsonSample{Table: &Table{Paths: paths, Whole: true}, fields: map[string]*jsonField{}}
	var starts [][]byte
	for left := sampleSize; len(starts) < len(paths) && left > 0; {
		data, whole := readStart(files, paths[len(starts)], max(headSize, left/(len(paths)-len(starts))))
		starts, left, s.Whole = append(starts, data), left-len(data), s.Whole && whole
	}
	if !mayBeMixed(starts) {
		return nil
	}
	for i, data := range starts {
		s.Whole = s.addFile(paths[i], data) && s.Whole && len(starts) == len(paths)
	}
	if s.Rows == 0 || len(s.Columns) == 0 || len(s.Columns) >= mostKeys || float64(s.present) < leastPresent*float64(s.Rows*len(s.Columns)) {
		return nil
	}
	for name, field := range s.fields {
		c := &s.Columns[field.column]
		if s.find(name) != field.column { // DuckDB renames keys that differ only in case
			return nil
		}
		c.Type, c.Decimal, c.profile.firstNA = c.profile.bestType(), '.', ""
		if c.Mixed = field.texts > 0 && field.values > 0 && field.nested == 0; !c.Mixed {
			c.profile = newProfile()
		}
	}
	return s.Table
}

// mayBeMixed reports whether any key, at any depth, has both text and another value. It spares most files their parsing.
func mayBeMixed(starts [][]byte) bool {
	hasText := map[string]bool{}
	for _, rest := range starts {
		for len(rest) > 0 {
			_, rest, _ = bytes.Cut(rest, []byte(`"`))
			end := 0
			for ; end < len(rest) && rest[end] != '"'; end++ {
				if rest[end] == '\\' {
					end++
				}
			}
			key := rest[:min(end, len(rest))]
			var isKey bool
			rest, isKey = bytes.CutPrefix(trimLeftSpace(rest[min(end+1, len(rest)):]), []byte(":"))
			if rest = trimLeftSpace(rest); !isKey || len(rest) == 0 || rest[0] == 'n' {
				continue
			}
			if was, met := hasText[string(key)]; !met {
				hasText[string(key)] = rest[0] == '"'
			} else if was != (rest[0] == '"') {
				return true
			}
		}
	}
	return false
}

func trimLeftSpace(text []byte) []byte {
	for len(text) > 0 && text[0] <= ' ' {
		text = text[1:]
	}
	return text
}

// readStart gives up to size bytes of a file's text, or nothing if it cannot be read.
func readStart(files Files, path string, size int) (data []byte, whole bool) {
	handle, err := files.Open(path)
	if err != nil {
		return nil, false
	}
	f := &file{}
	defer f.close()
	if f.closers = append(f.closers, handle); f.unwrap(handle, &Options{}) == nil {
		data, _ = f.fill(nil, size)
	}
	return bytes.TrimPrefix(data, []byte(utf8Mark)), f.ended
}

// finite replaces what Python writes and DuckDB reads, though it is not JSON.
var finite = strings.NewReplacer("NaN", "0.5", "Infinity", "0.5")

// addFile takes in an array of objects, or one object after another, and reports whether it came to their end.
func (s *jsonSample) addFile(path string, data []byte) bool {
	decoder, record := json.NewDecoder(strings.NewReader(finite.Replace(string(data)))), 0
	token, err := decoder.Token()
	if token == json.Delim('[') {
		token, err = decoder.Token()
	}
	for ; err == nil && token == json.Delim('{'); token, err = decoder.Token() {
		s.Rows, record = s.Rows+1, record+1
		for key, err := decoder.Token(); key != json.Delim('}'); key, err = decoder.Token() {
			var value json.RawMessage
			name, isName := key.(string)
			if err != nil || !isName || decoder.Decode(&value) != nil {
				return false
			}
			s.add(name, value, func() string {
				return fmt.Sprintf("%q record %d: %s in the column %q", path, record, excerpt(bytes.Trim(value, `"`)), name)
			})
		}
	}
	return !decoder.More()
}

func (s *jsonSample) add(name string, value json.RawMessage, describe func() string) {
	field := s.fields[name]
	if field == nil {
		field = &jsonField{column: len(s.Columns)}
		s.fields[name], s.Columns = field, append(s.Columns, Column{Name: name, profile: newProfile()})
	}
	s.present++
	p := &s.Columns[field.column].profile
	switch value[0] {
	case 'n':
	case '{':
		field.nested++
	case '[':
		if classifyList(value) == 0 {
			field.nested++
		}
		fallthrough
	default:
		field.values++
		p.add(cell{text: value, stored: true}, &s.Options, describe)
	case '"':
		field.texts++
		text := bytes.TrimSpace(value[1 : len(value)-1])
		if !s.Options.isNoValue(text) && !(isLabel(text) && isASCII(text)) && !bytes.EqualFold(text, []byte("true")) &&
			!bytes.EqualFold(text, []byte("false")) {
			text = []byte("word") // to SQL, which casts it
		}
		p.add(cell{text: text, quoted: true}, &s.Options, describe)
	}
}
