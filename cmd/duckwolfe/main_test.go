package main

import (
	"errors"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// command is a link to the test binary, which under that name is the real command.
var command string

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "duckwolfe" {
		main()
	}
	folder, folderErr := os.MkdirTemp("", "duckwolfe")
	self, selfErr := os.Executable()
	command = filepath.Join(folder, "duckwolfe")
	if err := errors.Join(folderErr, selfErr, os.Symlink(self, command)); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	m.Run()
}

type outcome struct {
	stdout, stderr string
	status         int
}

// runIn runs the command in a folder.
func runIn(t *testing.T, folder, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), command, args...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = folder, strings.NewReader(stdin), &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// succeed returns what the command prints, and ends the test if it fails.
func succeed(t *testing.T, folder string, args ...string) string {
	t.Helper()
	got := runIn(t, folder, "", args...)
	if got.status != 0 {
		t.Fatalf("%q: status %d\n%s", args, got.status, got.stderr)
	}
	return got.stdout
}

func write(t *testing.T, folder, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func mustContain(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}
