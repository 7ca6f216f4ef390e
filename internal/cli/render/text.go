package render

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// Escape spells out whatever a terminal would act on rather than show, as in \n and \x1b.
func Escape(text string) string { return escape(text, spellGo) }

// EscapeLines is Escape for text whose line breaks are meant.
func EscapeLines(text string) string {
	return escape(text, func(r rune) string {
		if r == '\n' || r == '\t' {
			return string(r)
		}
		return spellGo(r)
	})
}

func spellGo(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") }

func escape(text string, spell func(rune) string) string {
	if !strings.ContainsFunc(text, isControl) && utf8.ValidString(text) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if isControl(r) {
			b.WriteString(spell(r))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// isControl includes the marks that reorder text, which could make one cell pass for another.
func isControl(r rune) bool {
	return unicode.IsControl(r) || '\u2028' <= r && r <= '\u202e' || '\u2066' <= r && r <= '\u2069' ||
		r == '\ufffe' || r == '\uffff'
}

// Width is the number of terminal cells that escaped text takes.
func Width(text string) int {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return uniseg.StringWidth(text)
		}
	}
	return len(text)
}

// Clip cuts escaped text to at most width cells, and marks the cut.
func Clip(text string, width int) string {
	if Width(text) <= width {
		return text
	}
	rest := text
	for state, used := -1, 0; ; {
		_, after, cells, next := uniseg.FirstGraphemeClusterInString(rest, state)
		if used += cells; used >= width || after == "" {
			return text[:len(text)-len(rest)] + "…"
		}
		rest, state = after, next
	}
}

type alignment int

const (
	left alignment = iota
	centre
	right
)

func pad(text string, width int, align alignment) string {
	spare := max(0, width-Width(text))
	before := spare * int(align) / 2
	return strings.Repeat(" ", before) + text + strings.Repeat(" ", spare-before)
}
