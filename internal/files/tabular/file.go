package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
	"github.com/duckwolfe/duckwolfe/internal/files/xlsx"
)

// file is an open file, and how its table is laid out.
type file struct {
	files   Files
	options *Options
	path    string
	label   string // for messages
	closers []io.Closer
	text    io.Reader
	plain   sizedReaderAt // the same bytes as text, if they need no unpacking or decoding
	pending []byte        // read from text, and not yet in a block
	line    int           // of pending's first byte
	ended   bool          // text has no more

	separator  string
	names      []string // "" where the file gives none
	headed     bool
	sheetWidth int // 0 unless it is a workbook
	libsvm     bool
	lookahead  int // bytes held back, in which a footer may start
	notices    []string
	findings   []finding
}

// finding is a notice about rows that the sample may not have. One of each kind is given for a table.
type finding struct{ kind, text string }

func (f *file) recordsOf(data []byte, separator string) records {
	return records{data: data, separator: separator, sheet: f.sheetWidth > 0, comments: f.libsvm}
}

type sizedReaderAt interface {
	io.ReaderAt
	Size() int64
}

// headSize is how much of a file its layout is judged by, if that has enough rows.
const (
	headSize  = 64 << 10
	headLines = 8
)

// open opens a file at its first row of data.
func open(files Files, path string, options *Options) (*file, error) {
	handle, err := files.Open(path)
	if err != nil {
		return nil, err
	}
	f := &file{files: files, options: options, path: path, label: fmt.Sprintf("%q", path), closers: []io.Closer{handle}, line: 1,
		separator: options.Separator}
	if err = f.unwrap(handle, options); err == nil {
		err = f.readHead()
	}
	if err == nil {
		err = f.findTable()
	}
	if err != nil {
		f.close()
		return nil, err
	}
	switch footer := options.Footer; {
	case footer != nil && *footer > 0:
		f.lookahead = footerSize + *footer*footerRowSize
	case footer == nil && !f.libsvm:
		f.lookahead = footerSize
	}
	return f, nil
}

func (f *file) close() {
	for _, closer := range f.closers {
		closer.Close()
	}
	f.closers = nil
}

// unwrap sets text, going by what the file holds and not by its name.
func (f *file) unwrap(raw io.Reader, options *Options) error {
	buffered, head, err := peek(raw)
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case err != nil:
	case starts("PK\x03\x04"):
		return f.openWorkbook(buffered, options)
	case starts("\xd0\xcf\x11\xe0"):
		return fmt.Errorf("%s is an .xls or password-protected workbook: save it as a plain .xlsx or as CSV UTF-8", f.label)
	case starts(parquetMagic):
		return fmt.Errorf("%s is Parquet, and the first file is not: narrow the pattern to one kind of file", f.label)
	case starts("\x1f\x8b"):
		if raw, err = gzip.NewReader(buffered); err == nil {
			buffered, head, err = peek(raw)
		}
	case starts("\x28\xb5\x2f\xfd"):
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1)); err == nil {
			f.closers = append(f.closers, decoder.IOReadCloser())
			buffered, head, err = peek(decoder)
		}
	}
	if err != nil {
		return fmt.Errorf("reading %s: %w", f.label, err)
	}
	if options.Sheet != "" {
		return fmt.Errorf("sheet is for .xlsx workbooks, and %s is not one: leave it out", f.label)
	}
	f.text = buffered
	encoding, err := encodingOf(head, options.Encoding)
	if encoding != nil {
		f.text = encoding.NewDecoder().Reader(buffered)
	} else if len(f.closers) == 1 {
		f.plain, _ = raw.(sizedReaderAt)
	}
	return err
}

func peek(r io.Reader) (*bufio.Reader, []byte, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(4)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return buffered, head, err
}

func (f *file) openWorkbook(r io.Reader, options *Options) error {
	if options.Separator != "" || options.Encoding != "" {
		return fmt.Errorf("separator and encoding are for text files, and %s is a workbook: leave them out", f.label)
	}
	sheet, err := xlsx.Read(r, options.Sheet)
	if err != nil {
		return fmt.Errorf("%s: %w", f.label, err)
	}
	if options.Sheet == "" && len(sheet.Others) > 0 {
		f.notices = append(f.notices, fmt.Sprintf("%s has several sheets, and %q was read: for another, %s",
			f.label, sheet.Name, pass("sheet := "+statements.Quote(sheet.Others[0]))))
	}
	f.text, f.separator, f.sheetWidth = strings.NewReader(sheet.CSV), ",", sheet.Width
	return nil
}

func (f *file) readHead() (err error) {
	for size := headSize; err == nil && !f.ended && size <= maxRecord && countLines(f.pending) < headLines; size *= 2 {
		f.pending, err = f.fill(f.pending, size)
	}
	f.pending = bytes.TrimPrefix(f.pending, []byte(utf8Mark))
	controls := 0
	for _, b := range f.pending {
		if b > 0 && b < '\t' {
			controls++
		}
	}
	if controls > 1+len(f.pending)/100 && f.separator == "" {
		return fmt.Errorf("%s does not look like text: save it as CSV, .xlsx or Parquet", f.label)
	}
	return err
}

// advance passes over the first n bytes of pending.
func (f *file) advance(n int) {
	f.line += countLines(f.pending[:n])
	f.pending = f.pending[n:]
}

// skipLine passes over one line, and reports whether there was one.
func (f *file) skipLine() (bool, error) {
	end := len(firstLine(f.pending))
	for !f.ended && end+2 > len(f.pending) && end < maxRecord {
		var err error
		if f.pending, err = f.fill(f.pending, 2*end+headSize); err != nil {
			return false, err
		}
		end = len(firstLine(f.pending))
	}
	if bytes.HasPrefix(f.pending[end:], []byte("\r\n")) {
		end++
	}
	found := len(f.pending) > 0
	f.advance(min(end+1, len(f.pending)))
	return found, nil
}
