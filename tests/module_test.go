package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
)

// TestFromAnotherModule runs the program in docs/go.md as a user would: in a
// module of its own, which gets this one from a git URL.
func TestFromAnotherModule(t *testing.T) {
	if os.Getenv("DUCKWOLFE_LONG") == "" {
		t.Skip("set DUCKWOLFE_LONG=1 to run it")
	}
	const module = "github.com/duckwolfe/duckwolfe"
	folder, checkout := t.TempDir(), reference.Checkout()
	program := regexp.MustCompile("(?s)```go\n(package main\n.*?)```").FindSubmatch(readFile(t, filepath.Join(checkout, "docs", "go.md")))
	if program == nil {
		t.Fatal("docs/go.md has no program")
	}
	if err := os.WriteFile(filepath.Join(folder, "main.go"), program[1], 0o644); err != nil {
		t.Fatal(err)
	}
	run := func(name string, arguments ...string) string {
		command := exec.Command(name, arguments...)
		command.Dir = folder
		command.Env = append(os.Environ(), "GOPRIVATE="+module, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
			"GIT_CONFIG_KEY_0=url.file://"+checkout+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module)
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s %s: %v\n%s", name, arguments, err, output)
		}
		return strings.TrimSpace(string(output))
	}
	run("go", "mod", "init", "example.test/user")
	run("go", "mod", "edit", "-require="+module+"@"+run("git", "-C", checkout, "rev-parse", "HEAD"))
	if got, want := run("go", "run", "-mod=mod", "."), "Alien 2.5\nCars 5"; !strings.HasSuffix(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
