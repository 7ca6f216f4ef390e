package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"
)

// terminal is the command on a pseudo-terminal.
type terminal struct {
	t    *testing.T
	cmd  *exec.Cmd
	keys io.Writer

	mu     sync.Mutex
	output []byte
	seen   int
}

const (
	ctrlC, ctrlD, ctrlE = "\x03", "\x04", "\x05"
	up, left            = "\x1b[A", "\x1b[D"
	// ready turns bracketed paste on, which the editor does when it starts to read.
	ready = "\x1b[?2004h"
	// endless is a solve that would take hours.
	endless = "WITH r AS (SELECT i // 50, hash(i) % 500, i % 5 + 1 FROM range(50000) t(i)) " +
		"FROM scg_select(r, 20, 1000000, method := 'scg', batch := 1000);"
)

func openTerminal(t *testing.T, home, name string, args ...string) *terminal {
	cmd := exec.CommandContext(t.Context(), command, args...)
	cmd.Env = append(os.Environ(), "TERM="+name, "DUCKWOLFE_HISTORY="+filepath.Join(home, "history"), "INPUTRC="+os.DevNull)
	device, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 24, Cols: 60})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { cmd.Wait(); device.Close() })
	term := &terminal{t: t, cmd: cmd, keys: device}
	go io.Copy(term, device)
	return term
}

func (term *terminal) Write(output []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	term.output = append(term.output, output...)
	return len(output), nil
}

// press types keys, then waits for each text to be written in turn.
func (term *terminal) press(keys string, texts ...string) {
	term.t.Helper()
	io.WriteString(term.keys, keys)
	for deadline := time.Now().Add(30 * time.Second); len(texts) > 0; time.Sleep(5 * time.Millisecond) {
		term.mu.Lock()
		unseen := string(term.output[term.seen:])
		term.mu.Unlock()
		if at := strings.Index(unseen, texts[0]); at >= 0 {
			term.seen, texts = term.seen+at+len(texts[0]), texts[1:]
		} else if time.Now().After(deadline) {
			term.t.Fatalf("after %q, waited for %q and got %q", keys, texts[0], unseen[max(0, len(unseen)-2000):])
		}
	}
}

func (term *terminal) mustExit(status int) {
	term.t.Helper()
	if term.cmd.Wait(); term.cmd.ProcessState.ExitCode() != status {
		term.t.Errorf("%v, want status %d", term.cmd.ProcessState, status)
	}
}

func TestPrompt(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	term := openTerminal(t, home, "xterm")
	term.press("", ready)
	term.press("CREATE TABLE ratings AS SELECT 1 AS person, 'tea' AS drink;\r", ready)

	term.press("SELECT 6000\r+ 7\r;"+up+ctrlE+"00\r", "6700 │", ready)

	term.press("SELECT upper(item) FROM scg_sel\t", "scg_select(")
	term.press("rati\t", "scg_select(ratings")
	term.press(", 1, meth\t", "method := ")
	term.press("'gree\t", "'greedy'")
	term.press(", item_col := 'dr\t", "'drink'")
	term.press(");\r", "│ TEA", ready)

	term.press(endless+"\r", "% ▕")
	term.press(ctrlC, "interrupted", ready)
	term.press("SELECT 'abandoned"+ctrlC, ready)
	term.press("\x1b[200~SELECT\t1000 + 1;\r.mode duckbox\rSELECT\r2000 + 2;\x1b[201~\r", "1001 │", "2002 │", ready)
	term.press("FROM nowhere;\r", "Catalog Error", ready)
	term.press("SELECT upper('ab');"+strings.Repeat(left, 4)+"日本\r", "A日本B", ready)
	term.press(ctrlD)
	term.mustExit(0)

	term = openTerminal(t, home, "xterm")
	term.press("", ready)
	term.press(up+"\r", "A日本B", ready)
	term.press(".quit\r")
	term.mustExit(0)
}

func TestTerminalOutput(t *testing.T) {
	t.Parallel()
	term := openTerminal(t, t.TempDir(), "xterm",
		"-c", "SELECT repeat('x', 99) FROM range(99);\n.mode csv\nSELECT chr(27) || 'c' AS a;", "-c", endless, "-c", "SELECT 1")
	term.press("", "│ "+strings.Repeat("x", 55)+"… │", "99 rows (40 shown)", `\x1bc`, "% ▕")
	term.press(ctrlC, "interrupted")
	term.mustExit(130)
}

func TestDumbTerminal(t *testing.T) {
	t.Parallel()
	term := openTerminal(t, t.TempDir(), "dumb")
	term.press("SELECT 6000\n+ 7;\n", "6007", "W ")
	term.press(ctrlD)
	term.mustExit(0)
}
