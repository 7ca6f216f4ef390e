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
	"github.com/duckwolfe/duckwolfe/internal/files/atomicfile"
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
	if err := s.clearOnce(); err != nil {
		return err
	}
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
	if s.book != nil {
		_, err := io.WriteString(s.out(), text)
		return err
	} else if err := s.clearOnce(); err != nil {
		return err
	}
	_, err := io.WriteString(s.out(), text)
	return s.printed(err)
}

// awaited is the state of .once, whose file keeps what it held until there is a result for it.
type awaited struct {
	created string // the file's full path, if it is new
	echoed  string
	cleared bool
}

// clearOnce empties the file of .once for its result.
func (s *session) clearOnce() error {
	if s.once == nil || s.once.cleared {
		return nil
	}
	s.once.cleared = true
	info, err := s.file.Stat()
	if err == nil && info.Mode().IsRegular() {
		err = s.file.Truncate(0)
	}
	if err == nil {
		_, err = io.WriteString(s.file, s.once.echoed)
	}
	return err
}

// abandonOnce ends the effect of .once after a failure, which is the error to report, and leaves the file as it was.
func (s *session) abandonOnce() {
	created := s.once.created
	s.once, s.book = nil, nil
	if _ = s.closeOutput(); created != "" {
		_ = os.Remove(created)
	}
}

// printed ends the effect of .once.
func (s *session) printed(err error) error {
	if s.once != nil {
		return errors.Join(err, s.closeOutput())
	}
	return err
}

// redirect sends results to the file that args name, or back to standard output.
func (s *session) redirect(args []string, once bool) error {
	if err := s.closeOutput(); err != nil || len(args) == 0 || args[0] == "stdout" {
		return err
	}
	flag := os.O_TRUNC
	if once {
		flag = 0
	}
	file, created, err := s.create(args[0], flag)
	if err != nil {
		return err
	}
	if s.file = file; once {
		s.once = &awaited{created: created}
	}
	if extension(args[0]) == ".xlsx" {
		s.book = xlsx.NewWriter(file)
	}
	return nil
}

// create opens a file for writing, and gives its full path too if it is new.
func (s *session) create(path string, flag int) (file *os.File, created string, err error) {
	if path, err = s.permit(context.Background(), path); err != nil {
		return nil, "", err
	}
	target, targetErr := os.Stat(path)
	if database, err := os.Stat(s.db.path); err == nil && targetErr == nil && os.SameFile(target, database) {
		return nil, "", fmt.Errorf("%s is the open database: name another file", path)
	}
	if errors.Is(targetErr, os.ErrNotExist) {
		created, _ = atomicfile.Resolve(path)
	}
	file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|flag, 0o666)
	return file, created, err
}

func (s *session) closeOutput() error {
	err := s.clearOnce()
	file, book := s.file, s.book
	if s.file, s.book, s.once, s.fileUsed = nil, nil, nil, false; file == nil {
		return nil
	} else if book != nil {
		return errors.Join(err, book.Close(), file.Close())
	}
	return errors.Join(err, file.Close())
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
