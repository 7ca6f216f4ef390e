package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/call"
)

const root = "../.."

// checkout is a new folder with what the manual's commands expect of a clone.
func checkout(t *testing.T) string {
	folder := t.TempDir()
	err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(root+"/examples"))
	if err := errors.Join(err, os.Symlink(command, filepath.Join(folder, "duckwolfe"))); err != nil {
		t.Fatal(err)
	}
	return folder
}

func eachFile(t *testing.T, test func(t *testing.T, name string), patterns ...string) {
	var paths []string
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(filepath.Join(root, pattern))
		paths = append(paths, matches...)
	}
	if len(paths) == 0 {
		t.Errorf("no file matches %s", patterns)
	}
	for _, path := range paths {
		name, _ := filepath.Rel(root, path)
		t.Run(filepath.Base(name), func(t *testing.T) {
			t.Parallel()
			test(t, name)
		})
	}
}

func TestExampleScripts(t *testing.T) {
	eachFile(t, func(t *testing.T, name string) {
		if succeed(t, checkout(t), "-f", name) == "" {
			t.Error("it printed nothing")
		}
	}, "examples/*.sql")
}

func TestFunctionExamples(t *testing.T) {
	for _, f := range call.Public() {
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			if succeed(t, t.TempDir(), "-jsonlines", "-c", f.Example) == "" && !strings.HasPrefix(f.Example, "PREPARE") {
				t.Error("it gave no rows")
			}
		})
	}
}

var (
	codeBlock    = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")
	callsCommand = regexp.MustCompile(`(?m)(^|[|&] *)(\./|go run \./cmd/)?duckwolfe `)
)

// TestManual goes through each page in a folder of its own. The sql blocks go
// to one shell in order, and between them run the sh blocks that call duckwolfe.
func TestManual(t *testing.T) {
	eachFile(t, func(t *testing.T, name string) {
		if name == "docs/reference.md" { // its examples have a test of their own
			return
		}
		folder := checkout(t)
		runSQL := startShell(t, folder)
		for _, block := range codeBlock.FindAllStringSubmatch(read(t, root, name), -1) {
			var err error
			if language, code := block[1], block[2]; language == "sql" {
				err = runSQL(code)
			} else if language == "sh" && callsCommand.MatchString(code) {
				err = runBash(t, folder, code)
			}
			if err != nil {
				t.Fatalf("%s\n%v", block[0], err)
			}
		}
	}, "*.md", "docs/*.md", "docs/recipes/*.md")
}

// startShell returns a function that runs a script in one shell, and waits for it.
func startShell(t *testing.T, folder string) func(script string) error {
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), command)
	cmd.Dir, cmd.Stderr = folder, &stderr
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { cmd.Wait() })
	lines := bufio.NewReader(stdout)
	return func(script string) error {
		const end = "end of block\n"
		go io.WriteString(stdin, script+";\n.print "+end)
		for {
			if line, err := lines.ReadString('\n'); line == end {
				return nil
			} else if err != nil {
				return fmt.Errorf("%v: %s", cmd.Wait(), &stderr)
			}
		}
	}
}

// skipInstalling passes over the lines that fetch, build or test the project.
const skipInstalling = `
go() { if [[ "$1 $2" == "run ./cmd/duckwolfe" ]]; then duckwolfe "${@:3}"; fi; }
git() { :; }
cd() { [[ $1 == duckwolfe ]] || builtin cd "$1"; }
`

func runBash(t *testing.T, folder, code string) error {
	cmd := exec.CommandContext(t.Context(), "bash", "-eo", "pipefail", "-c", skipInstalling+code)
	cmd.Dir, cmd.Env = folder, slices.Concat(os.Environ(), []string{"PATH=" + filepath.Dir(command) + ":" + os.Getenv("PATH")})
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}
