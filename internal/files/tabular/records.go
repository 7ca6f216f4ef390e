package tabular

import "bytes"

// spaces is the separator that stands for any run of spaces and tabs.
const spaces = " "

// records splits text into records, which end at CR or LF. Quotes follow
// RFC 4180, and quotes around part of a field are just characters.
type records struct {
	data      []byte
	separator string
	start, at int    // where the last record began, and the next one does
	cells     []cell // of the last record
	unclosed  bool   // the last record has a quote that is not closed
	ranOut    bool   // more data might close it
	escaped   []byte
	sheet     bool // quotes mark text, and the other cells are stored values
	comments  bool // a cell that starts with # ends the record
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// isPadding includes the NULs that fixed-width exports leave.
func (r *records) isPadding(b byte) bool {
	return b <= ' ' && (b == ' ' || b == 0 || b == '\t' && r.separator != "\t")
}

// next moves to the next record that has something in it.
func (r *records) next() bool {
	for r.at < len(r.data) {
		if r.split(); r.comments {
			r.cells = withoutComment(r.cells)
		}
		for i := 0; r.sheet && i < len(r.cells); i++ {
			r.cells[i].stored, r.cells[i].quoted = !r.cells[i].quoted, false
		}
		for _, c := range r.cells {
			if len(c.text) > 0 || r.unclosed {
				return true
			}
		}
	}
	return false
}

// split reads one record.
func (r *records) split() {
	data, at, first := r.data, r.at, r.separator[0]
	single := len(r.separator) == 1 && r.separator != spaces
	r.start, r.cells, r.escaped, r.unclosed, r.ranOut = at, r.cells[:0], r.escaped[:0], false, false
	for {
		// Most cells have no quotes or padding, and end in the separator or a newline.
		from := at
		if at < len(data) && data[at] > '"' {
			for at < len(data) && data[at] >= ' ' && data[at] != first {
				at++
			}
		}
		if at < len(data) && (data[at] == '\n' || data[at] == first && single) && (at == from || data[at-1] != ' ') {
			if r.cells = append(r.cells, cell{text: data[from:at]}); data[at] == '\n' {
				break
			}
			at++
			continue
		}
		at = r.addCell(from)
		if r.separator == spaces {
			at = r.skipPadding(at)
		}
		if at == len(data) || isLineEnd(data[at]) {
			break
		}
		if r.separator != spaces {
			at += len(r.separator)
		}
	}
	if at+1 < len(data) && data[at] == '\r' && data[at+1] == '\n' {
		at++
	}
	r.at = min(at+1, len(data))
}

// addCell reads a cell of any form, and gives its end.
func (r *records) addCell(at int) int {
	at = r.skipPadding(at)
	var c cell
	// MovieLens's files never quote, and have titles that start with a quote.
	if at < len(r.data) && r.data[at] == '"' && r.separator != "::" {
		c, at = r.quotedCell(at)
	}
	if !c.quoted {
		from := at
		at = r.cellEnd(at)
		to := at
		for to > from && r.isPadding(r.data[to-1]) {
			to--
		}
		c.text = r.data[from:to]
	}
	r.cells = append(r.cells, c)
	return at
}

func (r *records) skipPadding(at int) int {
	for at < len(r.data) && r.isPadding(r.data[at]) {
		at++
	}
	return at
}

// cellEnd finds the next separator or line end.
func (r *records) cellEnd(at int) int {
	data, first := r.data, r.separator[0]
	for ; at < len(data); at++ {
		if b := data[at]; b == first {
			if len(r.separator) == 1 || bytes.HasPrefix(data[at:], []byte(r.separator)) {
				break
			}
		} else if b <= '\r' && (isLineEnd(b) || b == '\t' && r.separator == spaces) {
			break
		}
	}
	return at
}

// quotedCell reads the cell whose quote is at open, and gives its end. If the
// quotes do not enclose the cell, it gives no cell and open.
func (r *records) quotedCell(open int) (cell, int) {
	data, at, doubled := r.data, open+1, false
	for {
		found := bytes.IndexByte(data[at:], '"')
		if found < 0 {
			r.unclosed, r.ranOut = true, true
			return cell{}, open
		}
		if at += found + 1; at == len(data) || data[at] != '"' {
			break
		}
		at, doubled = at+1, true
	}
	text := data[open+1 : at-1]
	if r.separator != spaces {
		at = r.skipPadding(at)
	}
	if r.cellEnd(at) != at {
		r.unclosed = r.unclosed || bytes.ContainsAny(text, "\r\n")
		return cell{}, open
	}
	if doubled {
		from := len(r.escaped)
		for i := 0; i < len(text); i++ {
			if r.escaped = append(r.escaped, text[i]); text[i] == '"' {
				i++
			}
		}
		text = r.escaped[from:]
	}
	return cell{text: text, quoted: true}, at
}

// line is the first line of the last record.
func (r *records) line() []byte { return firstLine(r.data[r.start:]) }

func firstLine(text []byte) []byte {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return text[:end]
	}
	return text
}

// wholeRecords is the length of the records that no further data can change.
func wholeRecords(data []byte, separator string) int {
	// A last CR may be half of a CRLF.
	end := bytes.LastIndexAny(bytes.TrimSuffix(data, []byte("\r")), "\r\n") + 1
	r := records{data: data[:end], separator: separator}
	for at := 0; ; {
		quote := bytes.IndexByte(r.data[at:], '"')
		if quote < 0 {
			return end
		}
		quote += at
		if at = r.plainQuoteEnd(quote); at < 0 {
			r.at += bytes.LastIndexAny(r.data[r.at:quote], "\r\n") + 1
			if r.split(); r.ranOut {
				return r.start
			}
			at = r.at
		}
	}
}

// plainQuoteEnd gives the end of a quoted cell that is on one line and has no
// padding or inner quote, and otherwise -1. It spares splitting most records.
func (r *records) plainQuoteEnd(open int) int {
	isBorder := func(at int) bool { return at < 0 || r.data[at] == r.separator[0] || isLineEnd(r.data[at]) }
	if len(r.separator) > 1 || !isBorder(open-1) {
		return -1
	}
	for at := open + 1; at < len(r.data)-1 && !isLineEnd(r.data[at]); at++ {
		if r.data[at] == '"' {
			if isBorder(at + 1) {
				return at + 1
			}
			break
		}
	}
	return -1
}

func countLines(data []byte) int {
	lines := bytes.Count(data, []byte("\n"))
	if bytes.IndexByte(data, '\r') >= 0 {
		lines += bytes.Count(data, []byte("\r")) - bytes.Count(data, []byte("\r\n"))
	}
	return lines
}
