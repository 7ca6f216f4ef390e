package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/reeflective/readline"
	"github.com/reeflective/readline/inputrc"

	"github.com/duckwolfe/duckwolfe/internal/render"
	"github.com/duckwolfe/duckwolfe/internal/statements"
)

const prompt = "W "

// interact runs what is typed until the user leaves. An error only ends its own entry.
func (s *session) interact(ctx context.Context) error {
	// While this channel is registered, no Ctrl-C ends the process.
	ignored := make(chan os.Signal, 1)
	signal.Notify(ignored, os.Interrupt)
	defer signal.Stop(ignored)

	fmt.Fprintf(s.stdout, "%s\nEnter .help for the commands and functions, and .quit to leave.\n", version())
	read := plainReader(s.stdin, s.stdout)
	if isScreen(s.stdout) {
		read = s.newEditor(ctx).Readline
	}
	for {
		entry, err := read()
		switch {
		case errors.Is(err, readline.ErrInterrupt):
			continue
		case errors.Is(err, io.EOF):
			err = quit(0)
		case err != nil:
			return err
		default:
			err = s.script(ctx, "", strings.NewReader(entry))
		}
		if _, leaving := errors.AsType[quit](err); leaving {
			s.failed = false
			return err
		} else if err != nil {
			s.report(err)
		}
	}
}

// isComplete reports whether Enter should run the entry rather than start another line.
func isComplete(entry string) bool {
	var splitter statements.Splitter
	for line := range strings.Lines(entry + "\n") {
		if splitter.Pending() || !isCommand(line) {
			splitter.Add(line)
		}
	}
	return !splitter.Pending()
}

func (s *session) newEditor(ctx context.Context) *readline.Shell {
	editor := readline.NewShell(inputrc.WithApp("duckwolfe"))
	editor.Prompt.Primary(func() string { return prompt })
	editor.Prompt.Secondary(func() string { return "· " })
	editor.AcceptMultiline = func(entry []rune) bool { return isComplete(string(entry)) }
	editor.Completer = func(entry []rune, cursor int) readline.Completions { return s.complete(ctx, string(entry[:cursor])) }
	editor.PasteTransformer = func(text string) string {
		return render.EscapeLines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text))
	}
	for _, option := range []string{"enable-bracketed-paste", "completion-ignore-case", "menu-complete-display-prefix", "input-meta", "output-meta"} {
		editor.Config.Vars[option] = true
	}
	editor.Config.Vars["convert-meta"] = false
	if path := historyPath(); path != "" {
		editor.History.AddFromFile("history", path)
	}
	return editor
}

func historyPath() string {
	if path, set := os.LookupEnv("DUCKWOLFE_HISTORY"); set {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(home, ".duckwolfe_history")
}
