package statements

import (
	"iter"
	"strings"
)

// Kind is what a token is.
type Kind int

const (
	Space   Kind = iota
	Comment      // -- or /* */
	Word         // a keyword, a bare name or a run of digits
	Name         // a name in double quotes
	Literal      // text in single quotes or dollar quotes
	Symbol       // any other single byte
)

// Token is a piece of SQL text.
type Token struct {
	Kind Kind
	Text string
	Open bool // the text ended inside this quote or block comment
}

// Blank reports whether the token means nothing to the parser.
func (t Token) Blank() bool { return t.Kind == Space || t.Kind == Comment && !t.Open }

// Tokens yields each token with its offset. Together they are the whole text.
func Tokens(text string) iter.Seq2[int, Token] {
	return func(yield func(int, Token) bool) {
		for at := 0; at < len(text); {
			kind, size := measure(text[at:])
			open := size == unclosed
			if open {
				size = len(text) - at
			}
			if !yield(at, Token{kind, text[at : at+size], open}) {
				return
			}
			at += size
		}
	}
}

const unclosed = -1

// measure gives the kind and size of the first token of s.
func measure(s string) (Kind, int) {
	switch c := s[0]; {
	case isSpace(c):
		return Space, span(s, isSpace)
	case strings.HasPrefix(s, "--"):
		return Comment, span(s, func(c byte) bool { return c != '\n' && c != '\r' })
	case strings.HasPrefix(s, "/*"):
		return Comment, blockComment(s)
	case c == '"':
		return Name, quoted(s, 0, false)
	case c == '\'':
		return Literal, quoted(s, 0, false)
	case strings.HasPrefix(s, "e'") || strings.HasPrefix(s, "E'"):
		return Literal, quoted(s, 1, true)
	case c == '$':
		return dollar(s)
	case isDigit(c):
		return Word, span(s, isDigit)
	case isWord(c):
		return Word, span(s, func(c byte) bool { return isWord(c) || c == '$' })
	}
	return Symbol, 1
}

// quoted measures up to the partner of the quote at s[start]. A doubled quote is an escaped one.
func quoted(s string, start int, backslashes bool) int {
	for i := start + 1; i < len(s); i++ {
		switch {
		case backslashes && s[i] == '\\':
			i++
		case s[i] != s[start]:
		case i+1 < len(s) && s[i+1] == s[start]:
			i++
		default:
			return i + 1
		}
	}
	return unclosed
}

// blockComment measures a comment, in which others may nest.
func blockComment(s string) int {
	for i, depth := 0, 0; i+1 < len(s); i++ {
		switch s[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			if depth--; depth == 0 {
				return i + 2
			}
			i++
		}
	}
	return unclosed
}

// dollar measures $tag$ ... $tag$, or the lone sign that starts a parameter.
func dollar(s string) (Kind, int) {
	end := 1 + span(s[1:], isWord)
	if end == len(s) || s[end] != '$' || isDigit(s[1]) {
		return Symbol, 1
	}
	tag := s[:end+1]
	body := strings.Index(s[len(tag):], tag)
	if body < 0 {
		return Literal, unclosed
	}
	return Literal, body + 2*len(tag)
}

func span(s string, within func(byte) bool) int {
	n := 0
	for n < len(s) && within(s[n]) {
		n++
	}
	return n
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }
func isWord(c byte) bool {
	return isDigit(c) || c == '_' || c >= 0x80 || 'a' <= c|0x20 && c|0x20 <= 'z'
}
