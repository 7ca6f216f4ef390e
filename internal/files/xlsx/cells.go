package xlsx

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// content is what a cell or a shared text holds.
type content struct {
	value, text string
	hasFormula  bool
}

// readContent reads to the end of the element that has just started.
func readContent(decoder *xml.Decoder) (c content, err error) {
	inner, phonetic := "", false
	for depth := 1; depth > 0; {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return c, io.ErrUnexpectedEOF
		} else if err != nil {
			return c, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			inner, depth = token.Name.Local, depth+1
			c.hasFormula, phonetic = c.hasFormula || inner == "f", phonetic || inner == "rPh"
		case xml.EndElement:
			inner, depth, phonetic = "", depth-1, phonetic && token.Name.Local != "rPh"
		case xml.CharData:
			if inner == "v" {
				c.value += string(token)
			} else if inner == "t" && !phonetic {
				c.text += string(token)
			}
		}
	}
	return c, nil
}

// field gives a cell as a CSV field.
func (w *workbook) field(start xml.StartElement, c content) (string, error) {
	kind, value := attribute(start, "t"), strings.TrimSpace(c.value)
	switch {
	case kind == "inlineStr" || kind == "str":
		return textField(cmp.Or(c.text, c.value)), nil
	case value == "" && c.hasFormula:
		return "", errors.New("a formula has no saved result")
	case value == "":
		return textField(c.text), nil
	case kind == "s":
		index, err := strconv.ParseUint(value, 10, 31)
		if err != nil || int(index) >= len(w.shared) {
			return "", errors.New("a text is missing from the workbook")
		}
		return w.shared[index], nil
	case kind == "b":
		return strconv.FormatBool(value != "0" && !strings.EqualFold(value, "false")), nil
	case strings.ContainsAny(value, ",\"\r\n"):
		return textField(value), nil
	case kind == "e":
		return "#" + strings.TrimPrefix(value, "#"), nil
	case kind == "d":
		return strings.TrimSuffix(strings.TrimSuffix(strings.TrimSuffix(value, "Z"), ".000"), "T00:00:00"), nil
	}
	style, _ := strconv.ParseUint(cmp.Or(attribute(start, "s"), "0"), 10, 31) // a bad one is the default style
	if int(style) < len(w.shows) && w.shows[style] != asNumber {
		return w.time(value, w.shows[style]), nil
	}
	return shortest(value), nil
}

// shortest undoes Excel's 17 digits, in which the id 1.1 is 1.1000000000000001.
func shortest(number string) string {
	const plainLength = 16
	if len(number) > plainLength && strings.Contains(number, ".") {
		if value, err := strconv.ParseFloat(number, 64); err == nil && value != float64(int64(value)) {
			return strconv.FormatFloat(value, 'g', -1, 64)
		}
	}
	return number
}

// escapes are how Excel stores the characters that XML forbids, in units of UTF-16.
var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

func unescape(run string) string {
	var units []uint16
	for ; run != ""; run = run[len("_xHHHH_"):] {
		unit, _ := strconv.ParseUint(run[2:6], 16, 16)
		units = append(units, uint16(unit))
	}
	return string(utf16.Decode(units))
}

func textField(text string) string {
	if strings.Contains(text, "_x") {
		text = escapes.ReplaceAllStringFunc(text, unescape)
	}
	if text = strings.Trim(text, " \t\r\n\x00"); text == "" {
		return ""
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}

func isText(field string) bool { return field[0] == '"' }
