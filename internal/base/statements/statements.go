// Package statements splits SQL text at the semicolons that stand outside
// quotes, dollar quotes and comments.
//
// A statement comes without its semicolon and without the spaces and comments
// at either end, so it can be put inside brackets. Empty ones are dropped.
package statements

import "strings"

// Split returns the statements of a script. The last needs no semicolon.
func Split(script string) []string {
	var s Splitter
	return append(s.Add(strings.TrimPrefix(script, "\ufeff")), s.Flush()...)
}

// Splitter splits text that arrives in whole lines. The zero value is ready.
type Splitter struct {
	pending strings.Builder // the text since the last semicolon
	scanned int             // how much of it is finished tokens
	begun   bool            // whether those are more than spaces and comments
}

// Add takes more lines and returns the statements that they complete.
func (s *Splitter) Add(lines string) (complete []string) {
	s.pending.WriteString(lines)
	text, start, base := s.pending.String(), 0, s.scanned
	for at, token := range Tokens(text[base:]) {
		if token.Open {
			break
		}
		s.scanned = base + at + len(token.Text)
		if token.Text == ";" {
			complete = appendTrimmed(complete, text[start:base+at])
			start, s.begun = s.scanned, false
		} else if !token.Blank() {
			s.begun = true
		}
	}
	if start > 0 {
		s.pending.Reset()
		s.pending.WriteString(text[start:])
		s.scanned -= start
	}
	return complete
}

// Pending reports whether a statement or a block comment is unfinished.
func (s *Splitter) Pending() bool { return s.begun || s.scanned < s.pending.Len() }

// Flush returns the unfinished statement, if there is one, and starts afresh.
func (s *Splitter) Flush() []string {
	text := s.pending.String()
	*s = Splitter{}
	return appendTrimmed(nil, text)
}

func appendTrimmed(list []string, text string) []string {
	start, end := 0, 0
	for at, token := range Tokens(text) {
		if token.Blank() {
			continue
		}
		if end == 0 {
			start = at
		}
		end = at + len(token.Text)
	}
	if end == 0 {
		return list
	}
	return append(list, text[start:end])
}

// Quote writes text as a SQL literal.
func Quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// QuoteName writes a name as a SQL identifier.
func QuoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
