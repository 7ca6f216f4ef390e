package shell

import (
	"errors"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/base/statements"
)

const stdinPath = "'/dev/stdin'"

// beforePath matches the words after which a text is a path to read.
var beforePath = regexp.MustCompile(`(?i)\b(from|join|(read_\w+|sniff_csv|scg_\w+|sfw_\w+|duckwolfe_read)\s*\()\s*$`)

// spoolStdin points a statement that reads /dev/stdin at a copy of standard
// input. The driver plans a statement twice, and the first plan would empty a pipe.
func (s *session) spoolStdin(statement string) (string, error) {
	if !strings.Contains(statement, stdinPath) {
		return statement, nil
	}
	var b strings.Builder
	for at, token := range statements.Tokens(statement) {
		if token.Text == stdinPath && beforePath.MatchString(statement[:at]) {
			if err := s.copyStdin(); err != nil {
				return "", err
			}
			token.Text = statements.Quote(s.stdinCopy)
		}
		b.WriteString(token.Text)
	}
	return b.String(), nil
}

func (s *session) copyStdin() error {
	if s.stdinCopy != "" {
		return nil
	} else if s.stdinIsScript {
		return errors.New("standard input holds the statements, so it cannot hold data too: give them with -c or -f")
	}
	file, err := os.CreateTemp("", "duckwolfe-stdin-*.csv")
	if err != nil {
		return err
	}
	_, err = io.Copy(file, s.stdin)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	s.stdinCopy = file.Name()
	return nil
}
