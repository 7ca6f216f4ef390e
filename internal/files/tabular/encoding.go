package tabular

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const utf8Mark = "\ufeff"

var windowsNames = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1"}

// encodingOf gives the encoding of a file that starts with head, or nil if its
// bytes need no decoding ahead of decodeText. A byte-order mark beats the name.
func encodingOf(head []byte, name string) (encoding.Encoding, error) {
	var named encoding.Encoding
	if name != "" {
		if standard, ok := windowsNames[strings.ToLower(name)]; ok {
			name = standard
		}
		var err error
		if named, err = htmlindex.Get(name); err != nil || named == encoding.Replacement {
			return nil, fmt.Errorf("unknown encoding %q: use a name such as utf-8, utf-16le, windows-1251, gbk or shift_jis", name)
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case starts("\xff\xfe") || starts("\xfe\xff"):
		return utf.UTF16(utf.LittleEndian, utf.UseBOM), nil
	case starts(utf8Mark) || named == utf.UTF8:
		return nil, nil
	case named != nil || len(head) < 4:
		return named, nil
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), nil
	case head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM), nil
	}
	return nil, nil
}

// DecodeScript gives the text of a file in UTF-8, UTF-16 or Windows-1252. Its
// error continues a sentence about the file.
func DecodeScript(data []byte) (string, error) {
	if marked, _ := encodingOf(data, ""); marked != nil {
		return marked.NewDecoder().String(string(data))
	}
	if data = bytes.TrimPrefix(data, []byte(utf8Mark)); utf8.Valid(data) {
		return string(data), nil
	}
	decoded, ok := fromWindows1252(data)
	if !ok {
		return "", errors.New("is neither UTF-8 nor Windows-1252: save it as UTF-8")
	}
	return string(decoded), nil
}

func isASCII(text []byte) bool {
	var all uint64
	for ; len(text) >= 8; text = text[8:] {
		all |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		all |= uint64(b)
	}
	return all&0x8080808080808080 == 0
}

// decodeText gives a cell as composed UTF-8. Deciding cell by cell copes with
// a first accent that comes late, and with files joined from two systems.
func (o *Options) decodeText(text []byte) ([]byte, error) {
	if isASCII(text) {
		return text, nil
	}
	if utf8.Valid(text) {
		if o.Encoding != "" && bytes.ContainsRune(text, utf8.RuneError) {
			return nil, fmt.Errorf("is not valid %s: name another encoding", o.Encoding)
		}
		return norm.NFC.Bytes(text), nil
	}
	if o.Encoding != "" {
		return nil, fmt.Errorf("is not valid %s: name another encoding", o.Encoding)
	}
	decoded, ok := fromWindows1252(text)
	if !ok {
		return nil, fmt.Errorf("is neither UTF-8 nor Windows-1252: save the file as UTF-8, or %s",
			pass("encoding := 'windows-1251', 'gbk', 'shift_jis', 'euc-kr' or another"))
	}
	return decoded, nil
}

// fromWindows1252 decodes the bytes that are not UTF-8. Western text has few
// of them in a row, where other alphabets have whole words.
func fromWindows1252(text []byte) (decoded []byte, plausible bool) {
	run, symbols := 0, 0
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		switch {
		case r < utf8.RuneSelf || r == '\u00a0':
			run, symbols = 0, 0
		case r == utf8.RuneError || unicode.IsControl(r) || size > 1 && !unicode.In(r, unicode.Latin, unicode.Punct, unicode.Sc):
			return nil, false
		case unicode.IsLetter(r) || unicode.In(r, unicode.Pi, unicode.Pf, unicode.Pd):
			run++
		default:
			run, symbols = run+1, symbols+1
		}
		if run > 3 || symbols > 1 {
			return nil, false
		}
		decoded, text = utf8.AppendRune(decoded, r), text[size:]
	}
	return decoded, true
}
