package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The command reaches --help only if it takes each flag before it.
func TestFlagsOfReleases(t *testing.T) {
	paths, err := filepath.Glob("../../../tests/releases/*/flags.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no releases: %v", err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			if flags, ours := strings.CutPrefix(line, "duckwolfe-cluster "); ours {
				if stdout, stderr, err := newFolder(t).command(flags + " --help"); err != nil || !strings.HasPrefix(stdout, "Usage") {
					t.Errorf("%s: %s%v: %s", path, line, err, stderr)
				}
			}
		}
	}
}
