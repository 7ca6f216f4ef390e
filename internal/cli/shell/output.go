package shell

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
	"github.com/duckwolfe/duckwolfe/internal/files/xlsx"
)

// terminalRows shows a selection of the usual size whole.
const terminalRows = 40

// out is where text goes. A workbook takes only results.
func (s *session) out() io.Writer {
	if s.file != nil && s.book == nil {
		return s.file
	}
	return s.stdout
}

// print fits a table to a terminal, and leaves nothing out of a file or pipe unless told to.
func (s *session) print(answer result.Result) error {
	if s.book != nil {
		return s.printed(render.AddSheet(s.book, answer, s.style))
	}
	style, used := s.style, &s.stdoutUsed
	if s.file != nil {
		used = &s.fileUsed
	}
	style.Continues, *used = *used, true
	style.MaxRows, style.MaxWidth = s.maxRows, s.maxWidth
	if style.Terminal = isTerminal(s.out()); style.Terminal {
		width, _ := screenSize(s.out())
		style.MaxRows, style.MaxWidth = cmp.Or(s.maxRows, terminalRows), cmp.Or(s.maxWidth, width)
	}
	style.MaxRows, style.MaxWidth = max(style.MaxRows, 0), max(style.MaxWidth, 0)
	return s.printed(render.Write(s.out(), answer, style))
}

func (s *session) printText(text string) error {
	_, err := io.WriteString(s.out(), text)
	if s.book != nil {
		return err
	}
	return s.printed(err)
}

// printed ends the effect of .once.
func (s *session) printed(err error) error {
	if s.once {
		return errors.Join(err, s.closeOutput())
	}
	return err
}

// redirect sends results to the file that args name, or back to standard output.
func (s *session) redirect(args []string, once bool) error {
	if err := s.closeOutput(); err != nil || len(args) == 0 || args[0] == "stdout" {
		return err
	}
	file, err := s.create(args[0])
	if s.file, s.once = file, once && err == nil; err == nil && extension(args[0]) == ".xlsx" {
		s.book = xlsx.NewWriter(file)
	}
	return err
}

func (s *session) create(path string) (*os.File, error) {
	path, err := s.permit(context.Background(), path)
	if err != nil {
		return nil, err
	}
	target, targetErr := os.Stat(path)
	if database, err := os.Stat(s.db.path); err == nil && targetErr == nil && os.SameFile(target, database) {
		return nil, fmt.Errorf("%s is the open database: name another file", path)
	}
	return os.Create(path)
}

func (s *session) closeOutput() error {
	file, book := s.file, s.book
	if s.file, s.book, s.once, s.fileUsed = nil, nil, false, false; file == nil {
		return nil
	} else if book != nil {
		return errors.Join(book.Close(), file.Close())
	}
	return file.Close()
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// isScreen reports whether a stream is a terminal that understands escape sequences.
func isScreen(stream any) bool { return isTerminal(stream) && os.Getenv("TERM") != "dumb" }

func hasColour(stream any) bool { return isScreen(stream) && os.Getenv("NO_COLOR") == "" }

func screenSize(stream any) (width, height int) {
	if file, ok := stream.(*os.File); ok {
		width, height, _ = term.GetSize(int(file.Fd()))
	}
	return cmp.Or(max(width, 0), 80), cmp.Or(max(height, 0), 24)
}

// utf8Text drops a byte-order mark, and decodes UTF-16 if that is what it marks.
func utf8Text(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder()))
}
