package render

import (
	"bufio"
	"bytes"
	"cmp"
	"database/sql"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

// delimited is a mode with a line for each row. Quoting follows RFC 4180, and
// keeps a text that looks like the NULL marker apart from a NULL.
type delimited struct {
	separator, null, lineEnd string
	quoted                   string // the characters that need quotes, besides the separator; with none, nothing is quoted
}

const needQuotes = "\"\r\n"

func (d delimited) write(w *bufio.Writer, r result.Result, s Style) {
	separator, null := cmp.Or(s.Separator, d.separator), s.null(d.null)
	field := func(cell sql.NullString) string {
		if !cell.Valid {
			return null
		}
		text := cell.String
		if s.Terminal {
			text = EscapeLines(text)
		}
		if d.quoted != "" && (text == null || strings.ContainsAny(text, d.quoted) || strings.Contains(text, separator)) {
			return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		return text
	}
	line := func(row result.Row) error {
		for i, cell := range row {
			if i > 0 {
				w.WriteString(separator)
			}
			w.WriteString(field(cell))
		}
		_, err := w.WriteString(cmp.Or(d.lineEnd, "\n"))
		return err
	}
	if !s.NoHeader {
		names := make(result.Row, len(r.Columns))
		for i, column := range r.Columns {
			names[i] = sql.NullString{String: column.Name, Valid: true}
		}
		line(names)
	}
	for row := range r.Rows {
		if line(row) != nil {
			return
		}
	}
}

func jsonArray(w *bufio.Writer, r result.Result, _ Style) {
	w.WriteString("[")
	jsonObjects(w, r, ",\n", "")
	w.WriteString("]\n")
}

func jsonLines(w *bufio.Writer, r result.Result, _ Style) { jsonObjects(w, r, "", "\n") }

func jsonObjects(w *bufio.Writer, r result.Result, between, after string) {
	keys, before := jsonKeys(r.Columns), ""
	for row := range r.Rows {
		w.WriteString(before + "{")
		for i, cell := range row {
			if i > 0 {
				w.WriteByte(',')
			}
			w.WriteString(keys[i])
			w.WriteString(jsonValue(cell, r.Columns[i].Kind))
		}
		if _, err := w.WriteString("}" + after); err != nil {
			return
		}
		before = between
	}
}

// jsonKeys numbers repeated names, as a reader would keep only one of their values.
func jsonKeys(columns []result.Column) (keys []string) {
	taken := map[string]bool{}
	for _, column := range columns {
		name := column.Name
		for n := 1; taken[name]; n++ {
			name = fmt.Sprintf("%s_%d", column.Name, n)
		}
		taken[name] = true
		keys = append(keys, jsonString(name)+":")
	}
	return keys
}

// stringOrNonFinite matches strings too, so that the words inside them are passed over.
var stringOrNonFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|(?i:-?(?:nan|inf(?:inity)?))`)

// jsonValue writes NaN and infinity as strings, because JSON has no such numbers.
func jsonValue(cell sql.NullString, kind result.Kind) string {
	switch text := cell.String; {
	case !cell.Valid:
		return "null"
	case kind == result.Number && strings.HasPrefix(strings.TrimPrefix(text, "-"), "."):
		return strings.Replace(text, ".", "0.", 1) // as DuckDB writes a DECIMAL with no whole digits
	case kind == result.Boolean, kind == result.Number && !strings.Contains(text, "n"):
		return text
	case kind == result.JSON:
		if !json.Valid([]byte(text)) {
			text = stringOrNonFinite.ReplaceAllStringFunc(text, quoteNonFinite)
		}
		var compact bytes.Buffer
		if json.Compact(&compact, []byte(text)) == nil {
			return escape(compact.String(), spellJSON)
		}
	}
	return jsonString(cell.String)
}

func quoteNonFinite(token string) string {
	if token[0] == '"' {
		return token
	}
	return `"` + strings.TrimSuffix(strings.ToLower(token), "inity") + `"`
}

var jsonEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

func jsonString(text string) string { return `"` + escape(jsonEscapes.Replace(text), spellJSON) + `"` }

func spellJSON(r rune) string { return fmt.Sprintf(`\u%04x`, r) }
