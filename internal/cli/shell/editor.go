package shell

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/reeflective/readline"
	"github.com/reeflective/readline/inputrc"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

var editorSettings = map[string]any{
	"comment-begin":                "--",
	"completion-ignore-case":       true,
	"menu-complete-display-prefix": true,
	"enable-bracketed-paste":       true,
	"multiline-column":             false,
	// Keys are UTF-8.
	"input-meta":   true,
	"output-meta":  true,
	"convert-meta": false,
	// Asking where the cursor is loses the keys that arrive with the answer,
	// and waits for ever where nothing answers.
	"cursor-position-probe": false,
}

// roomBelow scrolls, if need be, to free two rows under the cursor. The editor
// needs them, and cannot tell that it is on the last row without asking.
const roomBelow = "\x1bD\x1bD\x1b[2A"

func (s *session) newEditor(ctx context.Context) *readline.Shell {
	editor := readline.NewShell(inputrc.WithApp("duckwolfe"))
	maps.Copy(editor.Config.Vars, editorSettings)
	editor.Prompt.Primary(func() string { return prompt })
	editor.SyntaxHighlighter = func(entry []rune) string { return string(entry) + roomBelow }
	editor.AcceptMultiline = func(entry []rune) bool { return isComplete(string(entry)) }
	editor.Completer = func(entry []rune, cursor int) readline.Completions {
		return s.complete(ctx, string(entry[:cursor]), string(entry[cursor:]))
	}
	editor.PasteTransformer = func(text string) string {
		return render.EscapeLines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text))
	}
	bindKeys(editor)
	if path := historyPath(); path != "" {
		editor.History.AddFromFile("history", path)
	}
	return editor
}

func bindKeys(editor *readline.Shell) {
	for _, keymap := range []string{"emacs", "vi-insert"} {
		keys := editor.Config.Binds[keymap]
		for key, bind := range keys {
			switch bind.Action {
			case "previous-history":
				keys[key] = inputrc.Bind{Action: "up-line-or-history"}
			case "next-history":
				keys[key] = inputrc.Bind{Action: "down-line-or-history"}
			}
		}
	}
	// The editor's own command steps two characters on after a wide one.
	insert := editor.Keymap.Commands()["self-insert"]
	editor.Keymap.Register(map[string]func(){"self-insert": func() {
		after := editor.Line().Len() - editor.Cursor().Pos()
		insert()
		editor.Cursor().Set(editor.Line().Len() - after)
	}})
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
